"""Placing times in a zone, through the hour that is skipped and the hour that happens twice."""

import polars as pl

from cowtools import clock
from cowtools.tables.columns import LINE


def second_pass(column: str) -> str:
    """The hidden column that holds a time's later instant, where it has two."""
    return f"{clock.offset(column)} again"


def localise(times: pl.DataFrame, column: str, zone: str | None) -> pl.DataFrame:
    """From `wall` and `offset` to instants. A time that the zone skips comes back null."""
    wall, minutes = pl.col("wall"), pl.col("offset")
    all_naive = times["offset"].null_count() == times.height
    written = wall if all_naive else wall - minutes.fill_null(0).cast(pl.Int64) * clock.MINUTE
    if zone is None:
        return times.select(
            written.cast(clock.INSTANT).alias(column), minutes.alias(clock.offset(column))
        )

    placed = times.select(written.alias(column), later=written).cast(clock.INSTANT)
    naive = times["offset"].is_null()
    if naive.any():
        earliest, latest = _instants(times["wall"], zone)
        placed = placed.select(
            earliest.zip_with(naive, placed[column]).alias(column),
            later=latest.zip_with(naive, placed[column]),
        )
    twice = placed["later"].set((placed["later"] == placed[column]).fill_null(True), None)
    placed = placed.select(column, clock.in_zone(column, zone))
    return placed.with_columns(twice.alias(second_pass(column))) if twice.count() else placed


def localise_loosely(times: pl.DataFrame, column: str, zone: str) -> pl.DataFrame:
    """As `localise`, for where only the clock matters: a time that happens twice is the earlier,
    and one that is skipped keeps the offset from before the change."""
    placed = localise(times, column, zone)
    before = clock.offsets_at(times["wall"] - clock.DAY, zone)
    instants = (times["wall"] - before.cast(pl.Int64) * clock.MINUTE).cast(clock.INSTANT)
    return placed.select(
        pl.col(column).fill_null(instants), pl.col(clock.offset(column)).fill_null(before)
    )


def _instants(wall: pl.Series, zone: str) -> tuple[pl.Series, pl.Series]:
    """The first and the last instant at which a zone's clock shows each time."""

    def with_offset_of(nearby: pl.Series) -> pl.Series:
        minutes = clock.offsets_at(nearby, zone)
        instant = wall - minutes.cast(pl.Int64) * clock.MINUTE
        holds = (clock.offsets_at(instant, zone) == minutes).fill_null(False)
        return (instant if holds.all() else instant.set(~holds, None)).cast(clock.INSTANT)

    before, after = with_offset_of(wall - clock.DAY), with_offset_of(wall + clock.DAY)
    return before.fill_null(after), after.fill_null(before)


def settle_repeated_hour(rows: pl.DataFrame, column: str, zone: str) -> pl.DataFrame:
    """Choose between each time's two instants by row order; null where that cannot be done.

    Around the change, a cow's rows must run through the hour, step back once, and run through it
    again: in the file's order, or in its reverse for a file with the newest row first.
    """
    later = second_pass(column)
    cow = pl.col("cow") if "cow" in rows else pl.lit("")
    rows = rows.with_row_index(f"{clock.HIDDEN}index")
    near = rows.select(
        index=f"{clock.HIDDEN}index", cow=cow, line=LINE, first=column, second=later
    ).drop_nulls("first")
    twice = pl.col("second").is_not_null()
    changes = near.filter(twice).select(change=pl.col("first").dt.truncate("1h")).unique()
    near = near.sort("first").join_asof(
        changes.sort("change"),
        left_on="first",
        right_on="change",
        strategy="nearest",
        tolerance="4h",
    )
    night = ["cow", pl.col("change").dt.round("1w")]
    steps_back = (twice & (pl.col("first") < pl.col("first").shift())).fill_null(False).over(night)
    stands = (twice & (pl.col("first") == pl.col("first").shift())).fill_null(False).over(night)
    chosen = rows[column].set(rows[later].is_not_null(), None)
    for newest_first in (True, False):
        tried = near.drop_nulls("change").sort("line", descending=newest_first)
        tried = tried.with_columns(back=steps_back, stands=stands)
        # Hourly rows do not step back: they repeat.
        turn = pl.when(pl.col("back").any().over(night)).then("back").otherwise("stands")
        tried = tried.with_columns(turn=turn).with_columns(
            time=pl.when(twice & (pl.col("turn").cum_sum().over(night) > 0))
            .then("second")
            .otherwise("first")
        )
        rises = (pl.col("time") >= pl.col("time").shift()).all()
        good = tried.filter(twice & (rises & (pl.col("turn").sum() == 1)).over(night))
        chosen = chosen.scatter(good["index"], good["time"])
    settled = rows.drop(f"{clock.HIDDEN}index", later).with_columns(chosen)
    return settled.with_columns(clock.in_zone(column, zone))
