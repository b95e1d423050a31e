"""From flagged windows to flagged days (Guien et al., section 2.4)."""

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Floats
from cowtools.rhythm.settings import DayRule


def flag_days(windows: pl.DataFrame, rule: DayRule) -> pl.DataFrame:
    """`cow,date,hours,abnormal_hours,score,flag`, from windows sorted by cow and start.

    `hours` counts the day's hours that some window holds. `score` is the mean, over those hours, of
    the mean score of their windows.
    """
    start = clock.micros(windows, "start")
    lengths = np.maximum(-((start - clock.micros(windows, "end")) // clock.HOUR), 0)
    longest = int(lengths.max(initial=0))
    begin = arrays.timeline(start // clock.HOUR, arrays.changes(windows["cow"]), longest)
    size = int(begin.max(initial=0)) + longest + 1

    def over_hours(values: Floats) -> Floats:
        edges = np.bincount(begin, values, size) - np.bincount(begin + lengths, values, size)
        return np.cumsum(edges, dtype=np.float64)

    holding = over_hours(np.ones(len(begin)))
    hour = np.flatnonzero(holding)
    state = 1 - 2 * over_hours(arrays.floats(windows, "flag"))[hour] / holding[hour]
    scores = arrays.floats(windows, "score") if "score" in windows else np.full(len(begin), np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        score = (
            over_hours(np.nan_to_num(scores))[hour] / over_hours(np.isfinite(scores) * 1.0)[hour]
        )

    # An hour is told on the clock of whatever lies closest before it: a window's start, or its end.
    latest = np.searchsorted(begin, hour, "right") - 1
    ended = np.maximum(np.searchsorted(np.sort(begin + lengths), hour, "right") - 1, 0)
    by_end = (begin + lengths)[ended] > begin[latest]
    by_end &= (begin + lengths)[ended] <= hour
    shifts = windows.select(clock.shift("start"), clock.shift("end")).to_numpy()
    wall = start[latest] + (hour - begin[latest]) * clock.HOUR
    wall += np.where(by_end, shifts[ended, 1], shifts[latest, 0])

    hours = pl.DataFrame(
        [
            windows["cow"].gather(latest),
            clock.instants("date", wall).dt.date(),
            pl.Series("abnormal", state < rule.theta - 1e-12),
            arrays.nullable("score", np.where(np.isfinite(score), score.round(7), np.nan)),
        ]
    )
    days = hours.group_by("cow", "date", maintain_order=True).agg(
        hours=pl.len(), abnormal_hours=pl.col("abnormal").sum(), score=pl.col("score").mean()
    )
    return days.with_columns(flag=(pl.col("abnormal_hours") >= rule.hours).cast(pl.Int8))
