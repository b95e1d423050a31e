"""Bouts against an observer's sightings (Partner, section 5.1)."""

import polars as pl

from cowtools import clock, notes
from cowtools.errors import DataError
from cowtools.units import Duration


def agree(
    bouts: pl.DataFrame, sightings: pl.DataFrame, rounds: Duration, radius_m: float
) -> pl.DataFrame:
    """Counts and shares for each cow and day. Both tables come sorted by cow and time."""
    naive = {sightings[clock.offset("time")].has_nulls(), bouts[clock.offset("start")].has_nulls()}
    if len(naive) > 1 and bouts.height and sightings.height:
        raise DataError("only one of the bouts and the sightings has offsets; give --tz")
    one_round = pl.duration(microseconds=rounds.micros)
    moved = (pl.col("x").diff(-1) ** 2 + pl.col("y").diff(-1) ** 2).sqrt() > radius_m + 1e-9
    following = pl.col("time").shift(-1)
    pairs = sightings.with_columns(moved=moved, until=following + one_round).filter(
        (pl.col("cow").shift(-1) == pl.col("cow")) & (following < pl.col("time") + 2 * one_round)
    )
    tracked = _overlapped(pairs, bouts)
    notes.count(
        "left out {n} pair{s} of sightings with no bout at that time", int((~tracked).sum())
    )
    detected = _overlapped(pairs, _moves(bouts, radius_m))
    pairs = pairs.with_columns(agrees=detected == pairs["moved"]).filter(tracked)

    measures: dict[str, pl.Expr] = {}
    for plural, state, seen in (
        ("transitions", "transition", pl.col("moved")),
        ("residencies", "residency", ~pl.col("moved")),
    ):
        agreed = (seen & pl.col("agrees")).sum()
        measures |= {f"observed_{plural}": seen.sum(), f"agreed_{plural}": agreed}
        measures[f"{state}_share"] = (agreed / seen.sum()).fill_nan(None)
    return pairs.group_by("cow", clock.date("time"), maintain_order=True).agg(**measures)


def _moves(bouts: pl.DataFrame, radius_m: float) -> pl.DataFrame:
    """Transitions, and the instants at which one residency follows another beyond the radius."""
    moving = pl.col("state") == "transition"
    if not {"x", "y"} <= {*bouts.columns}:
        return bouts.filter(moving)
    at_once = (pl.col("cow") == pl.col("cow").shift()) & (pl.col("start") == pl.col("end").shift())
    far = (pl.col("x").diff() ** 2 + pl.col("y").diff() ** 2).sqrt() > radius_m + 1e-9
    moves = bouts.filter(moving | (at_once & far & ~moving.shift()))
    return moves.with_columns(end=pl.when(moving).then("end").otherwise("start"))


def _overlapped(pairs: pl.DataFrame, bouts: pl.DataFrame) -> pl.Series:
    """Bouts do not overlap, so only the last that starts before a span ends can matter."""
    last = pairs.join_asof(
        bouts.select("cow", "start", "end"),
        left_on="until",
        right_on="start",
        by="cow",
        allow_exact_matches=False,
        check_sortedness=False,
    )
    return (last["end"] > last["time"]).fill_null(False)
