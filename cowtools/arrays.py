"""Index arithmetic on arrays that hold many cows one after another."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def floats(frame: pl.DataFrame, column: str) -> Floats:
    """A column as an array, with NaN for an empty cell."""
    return frame[column].cast(pl.Float64).to_numpy()


def nullable(name: str, values: Floats) -> pl.Series:
    return pl.Series(name, values, nan_to_null=True)


def changes(values: pl.Series) -> Bools:
    """True at the first row, and wherever the value differs from the one before."""
    first = np.ones(len(values), dtype=bool)
    if len(values) > 1:
        first[1:] = values[1:].ne_missing(values[:-1]).to_numpy()
    return first


def runs(first: Bools) -> tuple[Ints, Ints]:
    """The start and the exclusive end of each run, given the rows that start one."""
    starts = np.flatnonzero(first)
    return starts, np.append(starts[1:], len(first))[: len(starts)]


def ranges(counts: Ints) -> tuple[Ints, Ints]:
    """For counts of [2, 3]: the owners [0, 0, 1, 1, 1] and their ranks [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def steps(values: Ints) -> Ints:
    """Each value minus the one before; 0 for the first."""
    return np.diff(values, prepend=values[:1])


def timeline(times: Ints, first: Bools, reach: int) -> Ints:
    """Lay runs of times end to end on one rising axis.

    Distances up to `reach` are kept. Longer steps, and the joins between runs, become just longer
    than `reach`: no window of that size spans one, and a stray date costs nothing.
    """
    step = np.minimum(steps(times), reach + 1)
    step[first] = reach + 1
    return np.cumsum(step)
