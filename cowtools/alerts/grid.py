"""Hours or days, laid out as arrays with a row for each cow and a column for each day."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Bools, Floats, Ints
from cowtools.rhythm.settings import ActivitySettings

SECONDS = ("rest", "alley", "eat")
HOURLY = (*SECONDS, "activity")
DAILY = ("intake", "seconds")
# A longer break in the whole input is cut to this, so that a stray date costs nothing.
LONGEST_BREAK_DAYS = 32
NO_GROUP = ""


@dataclass(frozen=True)
class Grid:
    cows: pl.Series
    days: Ints  # since 1970
    measures: dict[str, Floats]  # [cow, day, slot], NaN where unknown; a day has 24 slots or one
    listed: Bools  # [cow, day, slot]: there was a row, if only an empty one
    present: Bools  # [cow, day]: there was a row that does not say that she went unseen
    group_names: pl.Series
    groups: Ints  # [cow, day]

    @property
    def is_hourly(self) -> bool:
        return bool(self.listed.shape[2] > 1)

    def date(self, day: int) -> dt.date:
        return dt.date(1970, 1, 1) + dt.timedelta(int(self.days[day]))


def lay_out(rows: pl.DataFrame, memberships: pl.DataFrame | None) -> Grid:
    """From hours or days sorted by cow and time. An hour that the clock repeats is averaged."""
    hourly = "time" in rows
    slots = 24 if hourly else 1
    if hourly:
        day, slot = np.divmod(clock.wall_micros(rows, "time") // clock.HOUR, slots)
        rows = _whole_hours(rows)
    else:
        day, slot = rows["date"].to_physical().to_numpy().astype(np.int64), np.zeros(1, np.int64)
    first = arrays.changes(rows["cow"])
    cows, days = rows["cow"].filter(first), _calendar(day)
    shape = (len(cows), len(days), slots)
    cell = ((np.cumsum(first) - 1) * len(days) + np.searchsorted(days, day)) * slots + slot
    size = int(np.prod(shape))

    def spread(values: Floats) -> Floats:
        known = ~np.isnan(values)
        total, count = (
            np.bincount(cell[known], values[known], size),
            np.bincount(cell[known], None, size),
        )
        means = np.divide(total, count, out=np.full(size, np.nan), where=count > 0)
        return np.reshape(means, shape)

    names = [name for name in (HOURLY if hourly else DAILY) if name in rows]
    measures = {name: spread(arrays.floats(rows, name)) for name in names}
    listed = np.bincount(cell, None, size).reshape(shape) > 0
    claimed = arrays.floats(rows, "coverage") != 0 if "coverage" in rows else slice(None)
    present = np.bincount(cell[claimed] // slots, None, size // slots).reshape(shape[:2]) > 0
    return Grid(cows, days, measures, listed, present, *_groups(cows, days, memberships))


def memberships(tables: Sequence[pl.DataFrame], column: str) -> pl.DataFrame:
    """`cow,day,group` from whichever tables have the column: the last value of each day."""
    found = (
        rows.select(
            "cow",
            day=(clock.date("time") if "time" in rows else pl.col("date")).cast(pl.Int64),
            group=column,
        )
        for rows in tables
        if column in rows
    )
    return (
        pl.concat(found)
        .drop_nulls()
        .unique(["cow", "day"], keep="last", maintain_order=True)
        .sort("day")
    )


def _calendar(day: Ints) -> Ints:
    present = pl.Series(day).unique().sort().to_numpy()
    counts = np.minimum(np.diff(present, append=present[-1] + 1), LONGEST_BREAK_DAYS)
    owner, rank = arrays.ranges(counts)
    return np.asarray(present[owner] + rank)


def _whole_hours(hours: pl.DataFrame) -> pl.DataFrame:
    """Seconds as if each hour had been seen whole. One that was mostly unseen is unknown."""
    seconds = [name for name in SECONDS if name in hours]
    coverage = pl.col("coverage") if "coverage" in hours else pl.lit(1.0)
    if len(seconds) == len(SECONDS):
        coverage = pl.sum_horizontal(seconds) / 3600
    enough = coverage.fill_null(1) >= ActivitySettings.min_coverage
    return hours.with_columns(
        (
            pl.when(enough).then(pl.col(name) / coverage.fill_null(1) if name in seconds else name)
        ).alias(name)
        for name in HOURLY
        if name in hours
    )


def _groups(cows: pl.Series, days: Ints, known: pl.DataFrame | None) -> tuple[pl.Series, Ints]:
    """A cow stays in her group until she is listed in another."""
    if known is None:
        return pl.Series([NO_GROUP]), np.zeros((len(cows), len(days)), dtype=np.int64)
    cells = cows.to_frame().join(
        pl.DataFrame({"day": days}), how="cross", maintain_order="left_right"
    )
    group = cells.join_asof(known, on="day", by="cow", check_sortedness=False)["group"].fill_null(
        NO_GROUP
    )
    codes = group.rank("dense").cast(pl.Int64).to_numpy() - 1
    return group.unique().sort(), codes.reshape(len(cows), len(days))
