"""Measures over any interval, as hours."""

from collections.abc import Collection

import polars as pl

from cowtools import clock
from cowtools.errors import DataError
from cowtools.rhythm.activity import USES, add_activity
from cowtools.rhythm.settings import ActivitySettings
from cowtools.tracks import spans

DURATIONS = (*USES, "standing")
MEASURES = (*DURATIONS, "steps", "activity")
LONGEST_SAMPLE_SECONDS = 12 * 3600


def to_hours(samples: pl.DataFrame, counts: Collection[str]) -> pl.DataFrame:
    """Hours from samples sorted by cow and time, each timed at its start.

    Durations are shared among the hours that a sample covers. Counts are too, and are then scaled
    to a whole hour. Any other measure is a level, which holds throughout its sample.
    """
    measures = [name for name in MEASURES if name in samples]
    if "span" not in samples:
        step = pl.col("time").diff().dt.total_microseconds().over("cow") / clock.SECOND
        until_next = step.shift(-1)
        usual = step.median().over("cow").fill_null(3600).clip(upper_bound=LONGEST_SAMPLE_SECONDS)
        samples = samples.with_columns(span=pl.min_horizontal(usual, until_next))
    lasting = (pl.col("span").clip(1e-6, 86400) * clock.SECOND).round().cast(pl.Int64)
    stretches = samples.select(
        "cow",
        *clock.carry("time", "start"),
        pl.col(clock.offset("time")).alias(clock.offset("end")),
        *measures,
        span=lasting / clock.SECOND,
        end=pl.col("time") + pl.duration(microseconds=lasting),
    )
    parts = spans.split(stretches, clock.HOUR)

    def hourly(name: str) -> pl.Expr:
        value, seconds = pl.col(name), pl.col("seconds")
        seen = seconds.filter(value.is_not_null()).sum()
        if name in DURATIONS:
            return pl.when(seen > 0).then((value * seconds / pl.col("span")).sum()).alias(name)
        rate = value * 3600 / pl.col("span") if name in counts else value
        enough = seen >= 3600 * ActivitySettings.min_coverage
        return pl.when(enough).then((rate * seconds).sum() / seen).alias(name)

    measured = pl.any_horizontal(pl.col(measures).is_not_null())
    hours = parts.group_by("cow", "time").agg(
        pl.col(clock.offset("time")).last(),
        *map(hourly, measures),
        coverage=(pl.col("seconds").filter(measured).sum() / 3600).clip(upper_bound=1),
    )
    hours = hours.sort("cow", "time")
    for name in set(measures) & set(DURATIONS):
        for cow, time in (
            hours.filter(pl.col(name) > 3601).select("cow", clock.wall("time")).iter_rows()
        ):
            raise DataError(
                f"cow {cow} has over an hour of {name} in the hour from {time}; "
                "check --tags and the units"
            )
    if set(USES) <= set(measures):
        return add_activity(hours, ActivitySettings())
    return hours.select(pl.exclude("activity"), *(name for name in measures if name == "activity"))
