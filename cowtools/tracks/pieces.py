"""The one gap rule: where tracks are cut into pieces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from cowtools import arrays, clock, notes
from cowtools.arrays import Bools, Ints
from cowtools.tracks.settings import GapRule

SHORTEST_GAP = 5 * clock.MINUTE
# Two fixes a year apart have a median step of a year. That is still a gap.
LONGEST_STEP = clock.DAY


@dataclass(frozen=True)
class Pieces:
    times: Ints
    first: Bools  # the fixes that start a piece
    starts: Ints
    stops: Ints
    usual_step: Ints  # for each piece, its cow's median step

    @cached_property
    def sizes(self) -> Ints:
        return self.stops - self.starts

    def per_fix(self, of_each_piece: Ints) -> Ints:
        return np.repeat(of_each_piece, self.sizes)

    def end_rows(self, stops: Ints) -> Ints:
        """What ends before row `stop` lasts until that fix, or at a piece's end until its last."""
        return np.asarray(stops - np.append(self.first, True)[stops])


def cut(fixes: pl.DataFrame, rule: GapRule) -> Pieces:
    """Cut fixes, sorted by cow and time, at each new cow and each gap."""
    times = clock.micros(fixes, "time")
    step = arrays.steps(times)
    first = arrays.changes(fixes["cow"])
    cow_starts, cow_stops = arrays.runs(first)
    steps = pl.Series(step)  # numpy's median is slow when most values are equal
    medians = np.array(
        [steps[a + 1 : b].median() or 0 for a, b in zip(cow_starts, cow_stops, strict=True)],
        dtype=np.int64,
    )
    longest = np.clip(3 * medians, SHORTEST_GAP, LONGEST_STEP)
    if rule.max_gap is not None:
        longest[:] = rule.max_gap.micros

    long = np.flatnonzero((step > np.repeat(longest, cow_stops - cow_starts)) & ~first)
    bridged = step[long] < rule.bridge.micros
    if "x" in fixes and "y" in fixes:
        x, y = arrays.floats(fixes, "x"), arrays.floats(fixes, "y")
        moved = np.hypot(x[long] - x[long - 1], y[long] - y[long - 1])
        bridged &= moved <= rule.bridge_radius_m + 1e-9
    else:
        bridged[:] = False
    first[long[~bridged]] = True
    hours = step[long] / clock.HOUR
    notes.count("bridged {n} h in which a tag was silent and had not moved", hours[bridged].sum())
    notes.count("left out {n} h of gaps", hours[~bridged].sum())

    starts, stops = arrays.runs(first)
    return Pieces(times, first, starts, stops, medians[np.searchsorted(cow_stops, starts, "right")])
