"""When a moving cow has come to rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cowtools import arrays, clock
from cowtools.arrays import Bools, Floats, Ints
from cowtools.tracks.pieces import Pieces
from cowtools.tracks.settings import CusumSettings

FEWEST_FIXES = 3
PAPER_STEP = 8 * clock.SECOND
CELLS = 1 << 17  # fixes examined at once: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Windows:
    """What the test found for each window."""

    fits: Bools
    settled: Bools
    begins: Ints  # the fix at which the residency would begin
    x: Floats
    y: Floats


class SettleTest:
    def __init__(self, x: Floats, y: Floats, pieces: Pieces, settings: CusumSettings) -> None:
        self.x, self.y, self.pieces, self.settings = x, y, pieces, settings
        self.duration = settings.settle.duration.micros
        self.axis = arrays.timeline(pieces.times, pieces.first, self.duration)
        # limits[i] bounds the change in distance from fix i - 1 to fix i. Positions come in
        # millimetres, so a change can equal its limit, which is not under it.
        share = np.minimum(arrays.steps(pieces.times) * (settings.tolerance / PAPER_STEP), 1)
        self.limits = share * (settings.sigma * (1 - 1e-8))

    def at(self, starts: Ints, piece: Ints) -> Windows:
        """Test the windows that begin at these fixes. A start may lie past its piece's end."""
        stop = self.pieces.stops[piece]
        inside = np.minimum(starts, stop - 1)
        if self.duration:
            sizes = np.searchsorted(self.axis, self.axis[inside] + self.duration) - inside
            # The last fix stands for one more step, so that 11 fixes at 8 s fill 88 s.
            until = self.pieces.times[stop - 1] + self.pieces.usual_step[piece]
            fits = self.pieces.times[inside] + self.duration <= until
        else:
            sizes = np.full(len(starts), self.settings.settle.fixes)
            fits = np.ones(len(starts), dtype=bool)
        sizes = np.maximum(sizes, FEWEST_FIXES)
        fits &= starts + sizes <= stop

        settled, x, y = np.zeros_like(fits), np.zeros(len(fits)), np.zeros(len(fits))
        todo = np.flatnonzero(fits)
        share = max(1, CELLS // sizes[todo].max(initial=1))
        for begin in range(0, len(todo), share):
            some = todo[begin : begin + share]
            settled[some], x[some], y[some] = self._test(starts[some], sizes[some])
        if self.settings.settle_at == "middle":
            return Windows(fits, settled, starts + sizes // 2, x, y)
        waits = self._waits[inside] & (starts < stop)
        x[waits], y[waits] = self.x[starts[waits]], self.y[starts[waits]]
        return Windows(fits | (starts <= self._last_wait[piece]), settled | waits, starts, x, y)

    @cached_property
    def _waits(self) -> Bools:
        """Fixes that are a stay alone: the next comes a window later, and she has not left."""
        pieces, waits = self.pieces, np.zeros(len(self.x), dtype=bool)
        window = self.duration or self.settings.settle.fixes * pieces.per_fix(pieces.usual_step + 1)
        rows = np.flatnonzero(pieces.held >= window)
        moved = np.hypot(self.x[rows + 1] - self.x[rows], self.y[rows + 1] - self.y[rows])
        reach = (self.settings.allowance + self.settings.limit) * self.settings.sigma
        waits[rows[moved < reach]] = waits[pieces.bridges - 1] = True
        return waits

    @cached_property
    def _last_wait(self) -> Ints:
        """For each piece, the last such fix before its end."""
        rows = np.append(-1, np.flatnonzero(self._waits))
        return rows[np.searchsorted(rows, self.pieces.stops) - 1]

    def _test(self, starts: Ints, sizes: Ints) -> tuple[Bools, Floats, Floats]:
        rank = np.arange(sizes.max())[:, None]
        held = rank < sizes
        rows = starts + rank * held  # a short window is padded with its first fix
        dx, dy = self.x[rows] - self.x[starts], self.y[rows] - self.y[starts]
        mean_x, mean_y = dx.sum(axis=0) / sizes, dy.sum(axis=0) / sizes
        dx -= mean_x
        dy -= mean_y
        distance = np.sqrt(dx * dx + dy * dy)
        close = abs(distance[1:] - distance[:-1]) < self.limits[rows[1:]]
        needed = np.minimum(sizes - 1, self.settings.required or sizes)
        return (
            (close & held[1:]).sum(axis=0) >= needed,
            self.x[starts] + mean_x,
            self.y[starts] + mean_y,
        )
