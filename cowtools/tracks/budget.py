"""Daily time budgets from zoned bouts."""

import polars as pl

from cowtools import clock
from cowtools.tracks import spans
from cowtools.tracks.zones import neighbour

USES = ("rest", "eat", "alley")

_resident = pl.col("state") == "residency"


def daily_budget(bouts: pl.DataFrame) -> pl.DataFrame:
    """A row for each cow and day: `coverage` and the 17 measures of Partner's tables.

    A bout across midnight gives each day its seconds, and counts on the day that it starts. A
    transition that begins or ends at a gap is in `transitions` but in none of the nine pairs.
    """
    parts = _by_day(bouts.with_columns(left=neighbour("use", 1), reached=neighbour("use", -1)))
    first = pl.col("first")
    stays = {}
    for use in USES:
        here = _resident & (pl.col("use") == use)
        stays[f"{use}_seconds"] = pl.col("seconds").filter(here).sum()
        stays[f"{use}_residencies"] = (here & first).sum()
    moves = {
        f"{a}_to_{b}": (first & (pl.col("left") == a) & (pl.col("reached") == b)).sum()
        for a in USES
        for b in USES
    }
    # A day on which the clocks go forward is that much shorter.
    lost = (clock.shift("time").last() - clock.shift("time").first()) / clock.SECOND
    return parts.group_by("cow", "date", maintain_order=True).agg(
        coverage=pl.col("seconds").sum() / (86400 - lost),
        residencies=(_resident & first).sum(),
        transitions=(~_resident & first).sum(),
        **stays,
        **moves,
    )


def zone_budget(bouts: pl.DataFrame) -> pl.DataFrame:
    """A row for each cow, day and zone in which she stayed."""
    keys = ("cow", "date", "zone", "use")
    stays = _by_day(bouts).filter(_resident).group_by(keys)
    return stays.agg(pl.col("seconds").sum(), residencies=pl.col("first").sum()).sort(keys)


def _by_day(bouts: pl.DataFrame) -> pl.DataFrame:
    return spans.split(bouts, clock.DAY).with_columns(date=clock.date("time"))
