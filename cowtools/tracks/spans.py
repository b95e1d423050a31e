"""Cutting stretches of time at the hours or days of the clock."""

import numpy as np
import polars as pl

from cowtools import arrays, clock


def split(spans: pl.DataFrame, period: int) -> pl.DataFrame:
    """Each span's parts, with `time` (the period's start), `seconds` and `first` (part of its span).

    Spans have `start` and `end`. Periods follow the start's clock. If the clocks changed on the way,
    we know only that it happened before the end: so the last part is named by the end's clock.
    """
    start, end = clock.micros(spans, "start"), clock.micros(spans, "end")
    floor = start - clock.wall_micros(spans, "start") % period
    counts = np.maximum(-((floor - end) // period), 1)
    span, rank = arrays.ranges(counts)
    time = floor[span] + rank * period
    micros = np.minimum(end[span], time + period) - np.maximum(start[span], time)
    parts = spans[span].with_columns(
        clock.instants("time", time), seconds=micros / clock.SECOND, first=rank == 0
    )
    whole_periods = (clock.shift("end") - clock.shift("start")) % period == 0
    by_end = pl.Series((rank > 0) & (rank == counts[span] - 1)) & whole_periods
    offset = pl.when(by_end).then(clock.offset("end")).otherwise(clock.offset("start"))
    return parts.with_columns(offset.alias(clock.offset("time")))
