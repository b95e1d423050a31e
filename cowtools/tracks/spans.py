"""Cutting stretches of time at the hours or days of the clock."""

import numpy as np
import polars as pl

from cowtools import arrays, clock

A_SUNDAY_AT_TWO = 3 * clock.DAY + 2 * clock.HOUR  # 4 January 1970


def split(spans: pl.DataFrame, period: int) -> pl.DataFrame:
    """Cut spans, which have `start` and `end`, into the periods of their clock.

    Each part has `time` (its period's start), `seconds`, and `first` (it starts its span).
    """
    spans = _on_one_clock(spans)
    start, end = clock.micros(spans, "start"), clock.micros(spans, "end")
    floor = start - clock.wall_micros(spans, "start") % period
    span, rank = arrays.ranges(np.maximum(-((floor - end) // period), 1))
    time = floor[span] + rank * period
    micros = np.minimum(end[span], time + period) - np.maximum(start[span], time)
    return spans[span].with_columns(
        clock.instants("time", time),
        pl.col(clock.offset("start")).alias(clock.offset("time")),
        seconds=micros / clock.SECOND,
        first=pl.col("first") & pl.Series(rank == 0),
    )


def _on_one_clock(spans: pl.DataFrame) -> pl.DataFrame:
    """Cut in two each span during which the clocks changed.

    Its offsets say that they did, but not when. Nearly everywhere it is on a Sunday at about
    02:00 standard time; failing that, take the span's last full hour. No second is lost either way.
    """
    before, after = spans.select(clock.shift("start"), clock.shift("end")).to_numpy().T
    if (before == after).all():
        return spans.with_columns(first=True)
    start, end = clock.micros(spans, "start"), clock.micros(spans, "end")
    sunday = start + (A_SUNDAY_AT_TWO - np.minimum(before, after) - start) % (7 * clock.DAY)
    change = np.where(sunday <= end, sunday, np.maximum(end - (end + after) % clock.HOUR, start))
    span, rank = arrays.ranges(1 + ((before != after) & (change < end)))
    cut, later = np.append(rank[1:] == 1, False), rank == 1
    offset = pl.when(pl.Series(later)).then(clock.offset("end")).otherwise(clock.offset("start"))
    return spans[span].with_columns(
        clock.instants("start", np.where(later, change[span], start[span])),
        clock.instants("end", np.where(cut, change[span], end[span])),
        offset.alias(clock.offset("start")),
        first=~later,
    )
