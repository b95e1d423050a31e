"""Where, within one residency, a cow moved to a zone of another use and stayed there.

Every crossing of a border starts a part. Then neighbouring parts are joined, the most alike first,
until each lasts the dwell and lies further from the next than noise could put it.
"""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Bools, Floats, Ints
from cowtools.tracks.noise import MEMORY, daily_wander
from cowtools.tracks.pieces import Pieces
from cowtools.units import Duration

if TYPE_CHECKING:  # shapely is slow to load, and only a barn needs it
    from cowtools.barn import Barn

LEAST_MOVE_M = 0.5  # a standing cow's head swings this far
STANDARD_ERRORS = 4.0


def changes_of_use(
    fixes: pl.DataFrame, pieces: Pieces, begins: Bools, moving: Bools, barn: "Barn", dwell: Duration
) -> Ints:
    """The fixes that start a new residency, besides those at which a bout `begins`."""
    x, y = arrays.floats(fixes, "x"), arrays.floats(fixes, "y")
    starts = np.flatnonzero(begins | (~moving & _differs(barn.uses_at(x, y))))
    if begins[starts].all():
        return starts[:0]
    seconds = np.maximum(pieces.held, 1) / clock.SECOND
    evidence = np.minimum(seconds / (MEMORY / clock.SECOND), 1)  # in independent fixes
    sums = [
        np.add.reduceat(values, starts)
        for values in (seconds, evidence, x * evidence, y * evidence)
    ]
    wander = np.zeros(len(starts))
    wander[~begins[starts]] = daily_wander(fixes, starts[~begins[starts]])

    while (join := _to_join(sums, wander, begins[starts], dwell, pieces.times[starts])).any():
        kept = np.flatnonzero(~join)
        starts, wander, sums = starts[kept], wander[kept], [np.add.reduceat(s, kept) for s in sums]
    _, evidence, x, y = sums
    return starts[_differs(barn.uses_at(x / evidence, y / evidence)) & ~begins[starts]]


def _to_join(sums: list[Floats], wander: Floats, begins: Bools, dwell: float, times: Ints) -> Bools:
    """The parts to join to the one before: of any two borders in a row, only the weaker goes."""
    seconds, evidence, x, y = sums
    x, y = x / evidence, y / evidence
    apart = np.hypot(x - np.roll(x, 1), y - np.roll(y, 1))
    strength = apart / np.sqrt(1 / evidence + 1 / np.roll(evidence, 1))
    brief = np.minimum(seconds, np.roll(seconds, 1)) < dwell - 1e-6
    weak = ~begins & (brief | (apart < LEAST_MOVE_M) | (strength < STANDARD_ERRORS * wander))
    # Equal strengths are put in a scattered order, so that a long row of them halves in each round.
    scattered = (times // 1000 * 0.6180339887) % 1
    rank = np.where(weak, strength.round(6) + scattered * 1e-6, np.inf)
    return np.asarray((rank < np.roll(rank, 1)) & (rank <= np.roll(rank, -1)))


def _differs(uses: Ints) -> Bools:
    return np.asarray(uses != np.roll(uses, 1))
