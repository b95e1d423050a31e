"""When a moving cow has come to rest.

A window is still if its fixes' distances from their mean change little from one to the next. No
such distance changes by more than the cow moved, so only the steps in which she moved over the
limit are put to the test: few in a rest, and in a walk the first one usually fails.
"""

import numpy as np

from cowtools import arrays, clock
from cowtools.arrays import Bools, Floats, Ints
from cowtools.tracks.pieces import Pieces
from cowtools.tracks.settings import CusumSettings

FEWEST_FIXES = 3
PAPER_STEP = 8 * clock.SECOND
WINDOWS_AT_ONCE = 1 << 15  # few enough to stay in the processor's cache


class Settling:
    """Tests the window that begins at each fix."""

    def __init__(self, x: Floats, y: Floats, pieces: Pieces, settings: CusumSettings) -> None:
        self.x, self.y, self.pieces, self.settings = x, y, pieces, settings
        # Sums of whole units are exact, so a mean never depends on the fixes before its window.
        self.units = 1e9 / settings.sigma if settings.column else 1e6
        self.sums = [
            np.cumsum(np.rint(np.append(0, v) * self.units).astype(np.int64)) for v in (x, y)
        ]
        # limits[i] bounds the change in distance from fix i to the next. Positions come in
        # millimetres, so a change can equal its limit, which is not under it.
        share = np.minimum(pieces.held * (settings.tolerance / PAPER_STEP), 1)
        self.limits = share * (settings.sigma * (1 - 1e-8))
        self.moves = _length(np.diff(x, append=x[-1:]), np.diff(y, append=y[-1:]))
        self.ends, fits = self._windows()
        still = self._still(fits)
        if settings.settle_at == "start":
            waits = self._waits()
            still[waits], self.ends[waits] = True, waits + 1
        self.still = np.append(np.flatnonzero(still), len(x))

    def next_still(self, rows: Ints) -> Ints:
        """The first still window from each fix on. It may lie past the end of her piece."""
        return self.still[np.searchsorted(self.still, rows)]

    def begins(self, windows: Ints) -> Ints:
        """The first fix of the residency that each window starts."""
        middles = (windows + self.ends[windows]) // 2
        return middles if self.settings.settle_at == "middle" else windows

    def _windows(self) -> tuple[Ints, Bools]:
        """Each window's exclusive end, and whether it fits in its piece."""
        pieces, window = self.pieces, self.settings.settle
        rows = np.arange(len(self.x))
        ends, limit = rows + max(window.fixes, FEWEST_FIXES), pieces.per_fix(pieces.stops)
        if not (duration := window.duration.micros):
            return ends, ends <= limit
        axis = arrays.timeline(pieces.times, pieces.first, duration)
        ends = np.maximum(ends, np.searchsorted(axis, axis + duration))
        # The last fix stands for one more step, so that 11 fixes at 8 s fill 88 s.
        latest = pieces.times[pieces.stops - 1] + pieces.usual_step - duration
        return ends, (ends <= limit) & (pieces.times <= pieces.per_fix(latest))

    def _still(self, fits: Bools) -> Bools:
        restless = self.moves >= self.limits
        steps, before = np.flatnonzero(restless), np.append(0, np.cumsum(restless))
        still = fits.copy()
        for begin in range(0, len(fits), WINDOWS_AT_ONCE):
            starts = begin + np.flatnonzero(fits[begin : begin + WINDOWS_AT_ONCE])
            last = self.ends[starts] - 1
            # How many more of its changes may be too large.
            spare = np.maximum(last - starts - (self.settings.required or len(fits)), 0)
            doubtful = np.flatnonzero(before[last] - before[starts] > spare)
            starts, last, spare = starts[doubtful], last[doubtful], spare[doubtful]
            at, stop = before[starts], before[last]  # in `steps`
            x, y = self.means(starts)
            while len(starts):
                row = steps[at]
                here, there = (_length(self.x[r] - x, self.y[r] - y) for r in (row, row + 1))
                spare -= abs(there - here) >= self.limits[row]
                still[starts[spare < 0]] = False
                at += 1
                open_ = np.flatnonzero((spare >= 0) & (stop - at > spare))
                starts, at, stop, spare = starts[open_], at[open_], stop[open_], spare[open_]
                x, y = x[open_], y[open_]
        return still

    def means(self, starts: Ints) -> list[Floats]:
        ends = self.ends[starts]
        sizes = ends - starts
        means = []
        for sums in self.sums:  # from the window's first fix, so that overflow cancels
            first = sums[starts + 1] - sums[starts]
            means.append((first + (sums[ends] - sums[starts] - first * sizes) / sizes) / self.units)
        return means

    def _waits(self) -> Ints:
        """Fixes that are a stay alone: the next comes a window later, and she has not left."""
        pieces, settings = self.pieces, self.settings
        window = settings.settle.duration.micros or (
            float(settings.settle.fixes) * pieces.per_fix(pieces.usual_step + 1)
        )
        stays = np.flatnonzero((pieces.held >= window) & (self.moves < settings.reach))
        return np.append(stays, pieces.bridges - 1)


def _length(dx: Floats, dy: Floats) -> Floats:
    return np.asarray(np.sqrt(dx * dx + dy * dy))  # np.hypot is several times slower
