"""A cow who should be there, and has no data or a stuck tag."""

from dataclasses import replace

import numpy as np
import polars as pl

from cowtools.alerts import baselines, findings
from cowtools.alerts.grid import SECONDS, Grid
from cowtools.arrays import Bools, Ints
from cowtools.rhythm.settings import ActivitySettings

LIMIT_HOURS = 12
HOURS_A_POINT = 4  # puts the score on the scale of the others: 3 at the limit, 6 for a day


def find(grid: Grid, gone_after: int) -> tuple[pl.DataFrame, Grid]:
    """The findings, and the grid without the days of stuck tags."""
    known = np.logical_or.reduce([values == values for values in grid.measures.values()])
    stuck_hours = (
        _stuck_hours(grid) if grid.is_hourly else np.zeros(grid.groups.shape, dtype=np.int64)
    )
    stuck = stuck_hours > LIMIT_HOURS
    present = grid.present if grid.is_hourly else known.any(axis=2)
    arrived = np.logical_or.accumulate(
        (grid.listed & present[..., None]).reshape(len(known), -1), axis=1
    )
    passed = np.logical_or.accumulate(grid.listed.any(axis=0).ravel()[::-1])[::-1]
    missing = (arrived & passed).reshape(known.shape) & ~known

    # At the day's end, or at the latest hour: how long the silence has lasted, yesterday included.
    run = _run_lengths(missing.reshape(len(known), -1)).reshape(known.shape)
    last = passed.reshape(known.shape[1:]).sum(axis=1) - 1
    lasting = run[:, np.arange(len(last)), last]
    hours = np.maximum(missing.sum(axis=2), lasting) * (24 // known.shape[2])

    absent_days = _run_lengths(~present)
    expected = np.logical_or.accumulate(present, axis=1) & (absent_days <= gone_after)
    worst = np.maximum(hours, stuck_hours)
    score = np.where(expected, np.minimum(worst, 24) / HOURS_A_POINT, np.nan)
    good_days = (known.any(axis=2) & ~stuck) * 1.0
    rows = findings.to_rows(
        grid,
        "silent",
        "hours" if grid.is_hourly else "days",
        score,
        expected,
        LIMIT_HOURS / HOURS_A_POINT,
        hours=worst,
        now=stuck,
        usual=baselines.earlier_sum(good_days, baselines.USUAL_DAYS)[0],
        herd=absent_days == gone_after,
        bare=score,
    )
    measures = {name: np.where(stuck[..., None], np.nan, v) for name, v in grid.measures.items()}
    return rows, replace(grid, measures=measures)


def _stuck_hours(grid: Grid) -> Ints:
    """The day's longest run of hours that repeat themselves; 24 if its activity is impossible."""
    same = np.ones(grid.listed.shape, dtype=bool)
    any_known = np.zeros_like(same)
    for name, values in grid.measures.items():
        step = np.diff(values.reshape(len(values), -1), prepend=np.nan).reshape(values.shape)
        same &= np.isnan(values) | (abs(step) <= (1 if name in SECONDS else 1e-3))
        any_known |= values == values
    run = _run_lengths((same & any_known).reshape(len(same), -1)).reshape(same.shape)
    # A run from yesterday counts while it lasts, but not on the morning that it ends.
    ongoing = np.take_along_axis(run, any_known.cumsum(axis=2).argmax(axis=2)[..., None], 2)[..., 0]
    longest = np.maximum(np.minimum(run, np.arange(24)).max(axis=2), ongoing)
    hours = np.where(longest > 0, longest + 1, 0)
    if all(name in grid.measures for name in SECONDS):
        activity = sum(
            w * grid.measures[n] for w, n in zip(ActivitySettings.weights, SECONDS, strict=True)
        )
        seen = np.isfinite(activity).sum(axis=2)
        impossible = (np.nansum(activity, axis=2) > ActivitySettings.stuck_above * seen) & (
            seen > LIMIT_HOURS
        )
        hours = np.where(impossible, np.maximum(hours, seen), hours)
    return np.where(hours > LIMIT_HOURS, hours, 0)


def _run_lengths(holds: Bools) -> Ints:
    """Along each row: for how many cells, up to this one, it has held."""
    count = holds.cumsum(axis=1)
    return np.asarray(count - np.maximum.accumulate(count * ~holds, axis=1))
