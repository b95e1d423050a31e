"""Times inside the library.

A time column holds instants as naive microsecond datetimes. A hidden companion column holds the
offset, in minutes, with which each was written (null if it had none). So elapsed time is a plain
difference, and days and hours can still follow the clock as written.
"""

import datetime as dt
import re
from bisect import bisect_left
from functools import cache
from itertools import pairwise

import numpy as np
import polars as pl

from cowtools.arrays import Ints
from cowtools.errors import UsageError

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

INSTANT = pl.Datetime("us")
HIDDEN = "\N{MIDDLE DOT}"  # starts the name of each column that is never written
FIXED_OFFSET = re.compile(r"([+-]?)(0[0-9]|1[0-4]):?([0-5][0-9])")

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_ERA = 256 * DAY  # a zone's rules are worked out for this long at a time
_CALENDAR = (-62_000_000_000, 253_000_000_000)  # the Unix seconds that Python's dates can hold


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


@cache
def zone(name: str) -> dt.tzinfo:
    """A zone by its IANA name, or a fixed offset such as +02:00.

    The rules are the tzdata package's. The host's and those compiled into polars may be stale.
    """
    import zoneinfo
    from importlib import resources

    if fixed := FIXED_OFFSET.fullmatch(name):
        ahead = dt.timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return dt.timezone(-ahead if fixed[1] == "-" else ahead)
    if name.upper() == "UTC":
        return dt.UTC
    tzdata = resources.files("tzdata")
    if name not in tzdata.joinpath("zones").read_text().split():
        raise UsageError(f"--tz: {name!r} is not a zone such as Europe/Paris or UTC")
    with tzdata.joinpath(f"zoneinfo/{name}").open("rb") as rules:
        return zoneinfo.ZoneInfo.from_file(rules, key=name)


def in_zone(column: str, name: str) -> pl.Expr:
    """The companion that shows a column's instants on the clock of a zone."""
    minutes = pl.col(column).map_batches(lambda times: offsets_at(times, name), pl.Int16)
    return minutes.alias(offset(column))


def offsets_at(times: pl.Series, name: str) -> pl.Series:
    """The minutes by which a zone's clock is ahead at each instant."""
    times = times.to_physical()
    known = times.drop_nulls().to_numpy()
    if not len(known):
        return times.cast(pl.Int16)
    eras = range(int(known.min()) // _ERA, int(known.max()) // _ERA + 1)
    needed = eras if len(eras) < 10 else np.unique(known // _ERA).tolist()  # a stray year is cheap
    since, minutes = np.array([rule for era in needed for rule in _rules(name, era)]).T
    rule = np.searchsorted(since, times.fill_null(known[0]).to_numpy(), side="right") - 1
    found = pl.Series(times.name, minutes.astype(np.int16)[rule])
    return found.set(times.is_null(), None) if times.has_nulls() else found


@cache
def _rules(name: str, era: int) -> list[tuple[int, int]]:
    """Each offset that a zone has in an era, after the instant from which it holds."""

    def minutes_at(second: int) -> int:
        instant = _EPOCH + dt.timedelta(seconds=min(max(second, _CALENDAR[0]), _CALENDAR[1]))
        ahead = instant.astimezone(zone(name)).utcoffset() or dt.timedelta()
        return int(ahead.total_seconds() / 60)

    days = range(era * _ERA // SECOND, (era + 1) * _ERA // SECOND + 1, DAY // SECOND)
    daily = [(day, minutes_at(day)) for day in days]
    rules = [(era * _ERA, daily[0][1])]
    for (day, before), (next_day, after) in pairwise(daily):
        if before != after:
            seconds = range(day, next_day)
            change = day + bisect_left(seconds, True, key=lambda at: minutes_at(at) == after)
            rules.append((change * SECOND, after))
    return rules
