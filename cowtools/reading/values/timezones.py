"""Placing times in a zone, through the hour that is skipped and the hour that happens twice."""

import polars as pl

from cowtools import clock
from cowtools.reading.cells import LINE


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

    def instant(which: str) -> pl.Expr:
        local = wall.cast(clock.INSTANT).dt.replace_time_zone(
            zone, ambiguous=pl.lit(which), non_existent="null"
        )
        chosen = pl.when(minutes.is_null()).then(local.cast(pl.Int64)).otherwise(written)
        return chosen.cast(clock.INSTANT)

    placed = times.select(instant("earliest").alias(column), later=instant("latest"))
    twice = placed["later"].set((placed["later"] == placed[column]).fill_null(True), None)
    placed = placed.select(column, clock.in_zone(column, zone))
    return placed.with_columns(twice.alias(second_pass(column))) if twice.count() else placed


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
