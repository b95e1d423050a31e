"""When a moving cow has come to rest."""

from dataclasses import dataclass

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
    middle: Ints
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
        return Windows(fits, settled, starts + sizes // 2, x, y)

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
