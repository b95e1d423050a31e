"""Moving averages of positions."""

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Floats, Ints
from cowtools.tracks.pieces import Pieces, cut
from cowtools.tracks.settings import GapRule, SmoothSettings
from cowtools.units import Duration


def smooth(fixes: pl.DataFrame, settings: SmoothSettings, gaps: GapRule) -> pl.DataFrame:
    """The same fixes with x and y averaged. A window shrinks at the ends of a piece."""
    pieces = cut(fixes, gaps)
    size = settings.window.fixes or settings.window.duration.micros
    ticks = np.arange(fixes.height) if settings.window.fixes else pieces.times
    # A window is `size` whole ticks long, and starts `lead` ticks before its own fix.
    lead = {"forward": 0, "centre": size // 2, "trailing": size - 1}[settings.align]
    axis = _axis(ticks, pieces, size)
    if settings.average == "median":
        return fixes.with_columns(_medians(fixes, axis, lead, size))
    low = np.searchsorted(axis, axis - lead) if lead else np.arange(fixes.height)
    high = np.searchsorted(axis, axis + (size - lead))
    return fixes.with_columns(
        pl.Series(name, _means(arrays.floats(fixes, name), low, high)) for name in ("x", "y")
    )


def thin(fixes: pl.DataFrame, every: Duration) -> pl.DataFrame:
    """One fix for each bin of the clock: the mean position, at the bin's start.

    Other cells are those of the bin's first fix.
    """
    start = clock.micros(fixes, "time") - clock.wall_micros(fixes, "time") % every.micros
    binned = fixes.with_columns(clock.instants("time", start))
    starts, stops = arrays.runs(arrays.changes(binned["cow"]) | arrays.changes(binned["time"]))
    return binned[starts].with_columns(
        pl.Series(name, _means(arrays.floats(fixes, name), starts, stops)) for name in ("x", "y")
    )


def _axis(ticks: Ints, pieces: Pieces, size: int) -> Ints:
    longest = int((ticks[pieces.stops - 1] - ticks[pieces.starts]).max(initial=0))
    if (size + longest + 1) * len(pieces.starts) > 2**62:
        raise MemoryError
    return arrays.timeline(ticks, pieces.first, size)


def _means(metres: Floats, low: Ints, high: Ints) -> Floats:
    """Sums in whole micrometres are exact, so a mean never depends on the fixes before it."""
    sums = np.zeros(len(metres) + 1, dtype=np.int64)
    np.cumsum(np.rint(metres * 1e6).astype(np.int64), out=sums[1:])  # overflow cancels below
    return np.asarray((sums[high] - sums[low]) / ((high - low) * 1e6))


def _medians(fixes: pl.DataFrame, axis: Ints, lead: int, size: int) -> pl.DataFrame:
    track = fixes.select("x", "y", axis=axis)
    windows = track.rolling("axis", period=f"{size}i", offset=f"{-lead}i", closed="left")
    return windows.agg(pl.col("x", "y").median()).drop("axis")
