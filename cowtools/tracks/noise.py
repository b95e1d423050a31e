"""How often a tag reports, and how far it seems to move while the cow does not."""

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Floats, Ints
from cowtools.tracks.pieces import longest_step

SAMPLE = 1000  # fixes, spread over the track
# A quarter of the distances between two points, each with an SD of 1 in x and in y, are under this.
QUARTILE_IN_SDS = 1.0727
QUICKEST_SHARE = 0.2
MEMORY = clock.MINUTE  # errors this far apart count as independent, after smoothing too


def noise_by_cow(fixes: pl.DataFrame) -> pl.DataFrame:
    """A row for each cow of fixes sorted by cow and time, with nulls if she has only one fix.

    `step` is in seconds: she spends a fifth of her time in steps no longer than it, so neither a
    burst nor a silence decides it. `noise` is the SD in x and y, in metres, that would explain the
    shortest quarter of her moves from fix to fix. `wander` is the same over a minute, or over
    three steps if that is longer.
    """
    times, x, y = clock.micros(fixes, "time"), arrays.floats(fixes, "x"), arrays.floats(fixes, "y")
    starts, stops = arrays.runs(arrays.changes(fixes["cow"]))
    found = [_measure(times[a:b], x[a:b], y[a:b]) for a, b in zip(starts, stops, strict=True)]
    step, noise, wander = np.reshape(found, (-1, 3)).T
    measures = {"step": step, "noise": noise, "wander": wander}
    return fixes.select("cow")[starts].with_columns(
        pl.Series("fixes", stops - starts), *(arrays.nullable(*item) for item in measures.items())
    )


def daily_wander(fixes: pl.DataFrame, rows: Ints) -> Floats:
    """For each of these fixes, its cow's wander on its day: no other day can change that."""
    times, x, y = clock.micros(fixes, "time"), arrays.floats(fixes, "x"), arrays.floats(fixes, "y")
    new_day = arrays.steps(clock.wall_micros(fixes, "time") // clock.DAY) != 0
    starts, stops = arrays.runs(arrays.changes(fixes["cow"]) | new_day)
    days, day = np.unique(np.searchsorted(stops, rows, "right"), return_inverse=True)
    spans = map(slice, starts[days], stops[days])
    return np.nan_to_num([_measure(times[s], x[s], y[s])[2] for s in spans])[day]


def _measure(times: Ints, x: Floats, y: Floats) -> tuple[float, float, float]:
    if len(times) < 2:
        return np.nan, np.nan, np.nan
    rows = np.linspace(0, len(times) - 2, min(SAMPLE, len(times) - 1)).round().astype(np.int64)
    steps = np.sort(times[rows + 1] - times[rows])
    steps = steps[steps <= max(longest_step(steps[len(steps) // 2]), steps[0])]
    step = steps[np.searchsorted(np.cumsum(steps), QUICKEST_SHARE * steps.sum())]

    def spread(later: Ints) -> float:
        moves = np.sort(np.hypot(x[later] - x[rows], y[later] - y[rows]))
        return float(moves[len(moves) // 4] / QUARTILE_IN_SDS)

    afar = np.searchsorted(times, times[rows] + max(MEMORY, 3 * step))
    return step / clock.SECOND, spread(rows + 1), spread(np.minimum(afar, len(times) - 1))
