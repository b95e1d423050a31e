"""Feeder visits, as daily intake."""

import polars as pl

from cowtools import clock, notes
from cowtools.errors import DataError


def possible(visits: pl.DataFrame, max_kg: float) -> pl.DataFrame:
    """Drop and count the visits that cannot have happened."""
    if "seconds" not in visits:
        length = pl.col("end") - pl.col("time") if "end" in visits else pl.lit(None, pl.Duration)
        seconds = length.dt.total_microseconds() / clock.SECOND
        # An end given as a clock time lies on the next day if the visit crossed midnight.
        visits = visits.with_columns(seconds=seconds + 86400 * (seconds < -20 * 3600))
    too_much = pl.col("intake") > max_kg
    if visits.select(too_much.sum() > pl.len() / 2).item():
        raise DataError(f"most visits are over {max_kg:g} kg; give --units g, or raise --max-visit")
    faults = {
        "with no animal": pl.col("cow").str.contains("^0+$"),
        "at an impossible bin": pl.col("absurd_bin") if "absurd_bin" in visits else pl.lit(False),
        "with a negative intake": pl.col("intake") < 0,
        f"of over {max_kg:g} kg": too_much,
        "that end before they start": (pl.col("seconds") < 0).fill_null(False),
    }
    for fault, found in faults.items():
        kept = visits.filter(~found)
        notes.count(f"dropped {{n}} visit{{s}} {fault}", visits.height - kept.height)
        visits = kept
    return visits


def to_days(visits: pl.DataFrame) -> pl.DataFrame:
    """A visit counts on the day that it starts. A day without one has no row: it is not a zero."""
    seconds = pl.col("seconds")
    days = visits.group_by("cow", clock.date("time")).agg(
        pl.col("intake").sort().sum(),
        visits=pl.len(),
        seconds=pl.when(~seconds.has_nulls()).then(seconds.sum()),
    )
    return days.sort("cow", "date")
