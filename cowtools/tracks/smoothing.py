"""Moving averages of positions."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from cowtools import arrays, clock
from cowtools.arrays import Floats, Ints
from cowtools.tracks.pieces import BRIDGED, Pieces, cut, marks_last
from cowtools.tracks.settings import GapRule, SmoothSettings
from cowtools.units import Duration

WEIGHT_BITS = 16  # a weight shares one integer with a position in micrometres
CELLS = 1 << 16  # sorted at once: few enough to stay in the processor's cache


def smooth(fixes: pl.DataFrame, settings: SmoothSettings, gaps: GapRule) -> pl.DataFrame:
    """The same fixes with x and y averaged, and the decision on their gaps.

    A window shrinks at the ends of a piece.
    """
    if settings.every:
        fixes = thin(fixes, settings.every, gaps)
    pieces = cut(fixes, GapRule(), quietly=True) if settings.every else cut(fixes, gaps)
    size = settings.window.fixes or settings.window.duration.micros
    ticks = np.arange(fixes.height) if settings.window.fixes else pieces.times
    # A window is `size` whole ticks long, and starts `lead` ticks before its own fix.
    lead = {"forward": 0, "centre": size // 2, "trailing": size - 1}[settings.align]
    axis = _axis(ticks, pieces, size)
    low = np.searchsorted(axis, axis - lead) if lead else np.arange(fixes.height)
    high = np.searchsorted(axis, axis + (size - lead))
    weights = _weights(pieces, settings) if settings.weigh == "time" else None
    average = _medians if settings.average == "median" else _means
    with ThreadPoolExecutor(min(2, pl.thread_pool_size())) as pool:
        x, y = pool.map(lambda name: average(_micrometres(fixes, name), low, high, weights), "xy")
    return marks_last(fixes.with_columns(pieces.decision(), x=x, y=y))


def thin(fixes: pl.DataFrame, every: Duration, gaps: GapRule) -> pl.DataFrame:
    """One fix for each bin of the clock: the mean position, at the bin's start.

    Other cells are those of the bin's first fix. The step to a bin is a gap if it was one among the
    fixes, or if it passes over time that an earlier command had left out.
    """
    pieces = cut(fixes, gaps)
    start = pieces.times - clock.wall_micros(fixes, "time") % every.micros
    binned = fixes.with_columns(clock.instants("time", start))
    starts, stops = arrays.runs(arrays.changes(binned["cow"]) | arrays.changes(binned["time"]))
    gap = pieces.first[starts]
    if BRIDGED in fixes:
        following = np.searchsorted(starts, np.flatnonzero(arrays.floats(fixes, BRIDGED) == 0))
        gap[following[following < len(starts)]] = True
    seconds = np.where(gap, 0, arrays.steps(start[starts]) / clock.SECOND)
    means = {name: _means(_micrometres(fixes, name), starts, stops, None) for name in "xy"}
    return binned[starts].with_columns(pl.Series(BRIDGED, seconds), **means)


def _axis(ticks: Ints, pieces: Pieces, size: int) -> Ints:
    longest = int((ticks[pieces.stops - 1] - ticks[pieces.starts]).max(initial=0))
    if (size + longest + 1) * len(pieces.starts) > 2**62:
        raise MemoryError
    return arrays.timeline(ticks, pieces.first, size)


def _weights(pieces: Pieces, settings: SmoothSettings) -> Ints:
    """The time for which each fix holds, up to half a window. The last is as the one before."""
    window = settings.window
    length = window.duration.micros or float(window.fixes) * pieces.per_fix(pieces.usual_step + 1)
    held = pieces.held.copy()
    held[pieces.stops - 1] = held[np.maximum(pieces.stops - 2, pieces.starts)]
    most = 2 ** (WEIGHT_BITS - 1)
    return np.asarray((held * (2 * most / length)).clip(1, most).astype(np.int64))


def _micrometres(fixes: pl.DataFrame, name: str) -> Ints:
    """Sums of these are exact, so an average never depends on the fixes before its window."""
    return np.rint(arrays.floats(fixes, name) * 1e6).astype(np.int64)


def _sums(values: Ints, low: Ints, high: Ints) -> Ints:
    running = np.zeros(len(values) + 1, dtype=np.int64)
    np.cumsum(values, out=running[1:])  # overflow cancels below
    return running[high] - running[low]


def _means(values: Ints, low: Ints, high: Ints, weights: Ints | None) -> Floats:
    if weights is None:
        return np.asarray(_sums(values, low, high) / ((high - low) * 1e6))
    total = _sums(weights, low, high)
    from_own = _sums(values * weights, low, high) - values * total  # small enough not to overflow
    return np.asarray((values + from_own / total) / 1e6)


def _medians(values: Ints, low: Ints, high: Ints, weights: Ints | None) -> Floats:
    """Sort the windows of each size as the rows of one array. A value takes its weight along."""
    keys = values << WEIGHT_BITS | (1 if weights is None else weights)
    twice_the_median = np.empty(len(values), dtype=np.int64)
    sizes = high - low
    by_size = np.argsort(sizes.astype(np.min_scalar_type(sizes.max(initial=0))), kind="stable")
    stops = np.cumsum(counts := np.bincount(sizes))
    for size in np.flatnonzero(counts).tolist():
        every_window, at_once = sliding_window_view(keys, size), max(1, CELLS // size)
        alike = by_size[stops[size] - counts[size] : stops[size]]
        for begin in range(0, len(alike), at_once):
            rows = alike[begin : begin + at_once]
            windows = every_window[low[rows]]
            windows.sort(axis=1)
            twice_the_median[rows] = _middle_two(windows)
    return twice_the_median / 2e6


def _middle_two(windows: Ints) -> Ints:
    """The sum of the values just below and just above half of each sorted window's weight."""
    size = windows.shape[1]
    found = (windows[:, (size - 1) // 2] >> WEIGHT_BITS) + (windows[:, size // 2] >> WEIGHT_BITS)
    weights = windows.astype(np.uint16)  # the low bits
    uneven = np.flatnonzero(weights != weights[:, :1]) // size
    uneven = uneven[np.diff(uneven, prepend=-1) > 0]
    so_far = weights[uneven].cumsum(axis=1, dtype=np.int64)
    half = so_far[:, -1:] / 2
    below, above = (so_far >= half).argmax(axis=1), (so_far > half).argmax(axis=1)
    found[uneven] = (windows[uneven, below] >> WEIGHT_BITS) + (
        windows[uneven, above] >> WEIGHT_BITS
    )
    return found
