"""Times inside the library.

A time column holds instants as naive microsecond datetimes. A hidden companion column holds the
offset, in minutes, with which each was written (null if it had none). So elapsed time is a plain
difference, and days and hours can still follow the clock as written.
"""

import polars as pl

from cowtools.arrays import Ints

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

INSTANT = pl.Datetime("us")
HIDDEN = "\N{MIDDLE DOT}"  # starts the name of each column that is never written


def offset(column: str) -> str:
    """The name of a time column's companion."""
    return f"{HIDDEN}{column}"


def carry(column: str, to: str | None = None) -> list[pl.Expr]:
    """Select a time column with its companion, perhaps under another name."""
    to = to or column
    return [pl.col(column).alias(to), pl.col(offset(column)).alias(offset(to))]


def shift(column: str) -> pl.Expr:
    """Microseconds by which the clock as written is ahead of the instant."""
    return pl.col(offset(column)).fill_null(0).cast(pl.Int64) * MINUTE


def wall(column: str) -> pl.Expr:
    """The clock as written."""
    return (pl.col(column).cast(pl.Int64) + shift(column)).cast(INSTANT)


def date(column: str) -> pl.Expr:
    return wall(column).dt.date().alias("date")


def micros(frame: pl.DataFrame, column: str) -> Ints:
    return frame[column].to_physical().to_numpy()


def wall_micros(frame: pl.DataFrame, column: str) -> Ints:
    return frame.select(wall(column).cast(pl.Int64)).to_series().to_numpy()


def instants(name: str, values: Ints) -> pl.Series:
    return pl.Series(name, values, pl.Int64).cast(INSTANT)


def in_zone(column: str, zone: str) -> pl.Expr:
    """The companion that shows a column's instants on the clock of a zone."""
    local = pl.col(column).dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    ahead = local.dt.replace_time_zone(None) - pl.col(column)
    return ahead.dt.total_minutes().cast(pl.Int16).alias(offset(column))
