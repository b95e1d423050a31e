"""Residencies and transitions, as bouts or fix by fix."""

import numpy as np
import polars as pl

from cowtools import arrays, clock, notes
from cowtools.arrays import Bools
from cowtools.tracks.cusum import Scan
from cowtools.tracks.pieces import Pieces, cut
from cowtools.tracks.settings import CusumSettings, GapRule
from cowtools.tracks.settling import FEWEST_FIXES

STATES = pl.Series("state", ["residency", "transition"])


def find_bouts(fixes: pl.DataFrame, settings: CusumSettings, gaps: GapRule) -> pl.DataFrame:
    """Bouts that tile each piece of track, from fixes sorted by cow and time.

    A bout ends where the next begins, and a piece's last one at its last fix. Its position, and its
    signal if the chart ran on one, is the mean of its fixes.
    """
    pieces = _pieces(fixes, gaps)
    moving = Scan(fixes, pieces, settings).in_transition
    starts, stops = arrays.runs(pieces.first | (moving != np.roll(moving, 1)))
    ends = pieces.end_rows(stops)

    def mean(name: str) -> pl.Series:
        if name not in fixes or fixes.is_empty():
            return pl.repeat(None, len(starts), dtype=pl.Float64, eager=True).alias(name)
        values = arrays.floats(fixes, name)
        return arrays.nullable(name, np.add.reduceat(values, starts) / (stops - starts))

    signal = [mean(settings.column)] if settings.column not in (None, "x", "y") else []
    times = fixes.select("cow", *clock.carry("time"))
    return (
        times[starts]
        .select("cow", *clock.carry("time", "start"))
        .hstack(times[ends].select(clock.carry("time", "end")))
        .with_columns(
            pl.Series("seconds", (pieces.times[ends] - pieces.times[starts]) / clock.SECOND),
            _states(moving[starts]),
            *(mean("x"), mean("y"), pl.Series("fixes", stops - starts), *signal),
        )
    )


def trace_states(fixes: pl.DataFrame, settings: CusumSettings, gaps: GapRule) -> pl.DataFrame:
    """The same fixes plus `state`, `distance`, `upper` and `lower`."""
    scan = Scan(fixes, _pieces(fixes, gaps), settings, trace=True)
    return fixes.with_columns(_states(scan.in_transition), *scan.trace())


def _states(moving: Bools) -> pl.Series:
    return STATES.gather(moving.astype(np.uint32))


def _pieces(fixes: pl.DataFrame, gaps: GapRule) -> Pieces:
    pieces = cut(fixes, gaps)
    cows = fixes["cow"].gather(pieces.starts)
    too_few = set(cows) - set(cows.filter(pieces.sizes >= FEWEST_FIXES))
    notes.name("too few fixes in a row to tell a move from a stay", too_few)
    return pieces
