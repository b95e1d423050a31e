"""Dividing labelled windows into a training and a test set."""

import numpy as np
import polars as pl

from cowtools import arrays, clock
from cowtools.arrays import Bools, Ints
from cowtools.errors import DataError
from cowtools.studies.settings import Split


def has_label(windows: pl.DataFrame, label: str) -> Bools:
    return windows["label"].eq_missing(label).to_numpy()


def check(windows: pl.DataFrame) -> None:
    for label in ("normal", "abnormal"):
        if not has_label(windows, label).any():
            raise DataError(f"no window is {label}; check the events that cow-label was given")


def run_numbers(windows: pl.DataFrame) -> Ints:
    """Windows an hour apart, of one cow and label, share a number."""
    first = arrays.changes(windows["cow"]) | arrays.changes(windows["label"])
    return np.cumsum(first | (arrays.steps(clock.micros(windows, "start")) != clock.HOUR))


def one_class(windows: pl.DataFrame, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Algorithm 1 of Guien et al.: normal windows to train on, and both kinds to test."""
    normal, abnormal = has_label(windows, "normal"), has_label(windows, "abnormal")
    runs = run_numbers(windows)
    numbers, sizes = np.unique(runs[normal], return_counts=True)
    order = rng.permutation(len(numbers))
    taken = order[: np.searchsorted(np.cumsum(sizes[order]), abnormal.sum()) + 1]
    test = abnormal | np.isin(runs, numbers[taken])
    if (normal & ~test).sum() < 2:
        raise DataError("no normal windows are left to train on; give more cows or days")
    return np.flatnonzero(normal & ~test), np.flatnonzero(test)


def two_class(windows: pl.DataFrame, how: Split, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The split of Wagner et al.: half of the abnormal windows train, and as many normal ones.

    Acidosis was induced in their trial, so it never trains. `paper` halves single windows, whose
    neighbours then leak into the test. `runs` and `cow` halve whole runs or cows, and leave out any
    test window that shares an hour with a training one.
    """
    normal, abnormal = has_label(windows, "normal"), has_label(windows, "abnormal")
    induced = (
        windows["event"].eq_missing("acidosis").to_numpy()
        if "event" in windows
        else abnormal & False
    )
    cows = np.cumsum(arrays.changes(windows["cow"]))
    unit = {"paper": np.arange(windows.height), "runs": run_numbers(windows), "cow": cows}[how]
    ill = np.unique(unit[abnormal & ~induced])
    well = np.setdiff1d(unit[normal], ill)
    learns = np.isin(
        unit, [u for units in (ill, well) for u in rng.permutation(units)[: len(units) // 2]]
    )

    def balanced(side: Bools) -> Ints:
        sick, sound = np.flatnonzero(side & abnormal), np.flatnonzero(side & normal)
        if not len(sick) or not len(sound):
            raise DataError("too few events or cows to put both labels on both sides of a split")
        wanted = int((~induced[sick]).sum()) or len(sick)
        return np.sort(np.append(sick, rng.permutation(sound)[:wanted]))

    train = balanced(learns & ~induced)
    tested = ~learns if how == "cow" else ~learns | induced
    return train, balanced(tested if how == "paper" else tested & ~_touches(windows, train))


def _touches(windows: pl.DataFrame, rows: Ints) -> Bools:
    start = clock.micros(windows, "start")
    length = int((clock.micros(windows, "end") - start).max())
    axis = arrays.timeline(start, arrays.changes(windows["cow"]), length)
    before, until = (
        np.searchsorted(axis[rows], axis - length, "right"),
        np.searchsorted(axis[rows], axis + length),
    )
    return np.asarray(until > before)
