"""Off her feed: a day, or two in a row, of less eating time or intake."""

import numpy as np
import polars as pl

from cowtools.alerts import baselines, findings
from cowtools.alerts.grid import Grid
from cowtools.arrays import Floats

MEASURES = ("eat", "intake", "seconds")
MATTERS = 0.10  # the smallest drop, as a share
LEEWAY = 1.3  # a few sick cows widen the day's scatter themselves, and must not hide in it
FLOOR = 0.1  # of her usual amount, so that a day of nothing has a logarithm


def find(grid: Grid, budget: float) -> list[pl.DataFrame]:
    names = [name for name in MEASURES if name in grid.measures]
    return [_find(grid, name, budget / len(names)) for name in names]


def logarithm(totals: Floats) -> Floats:
    least = np.fmax(FLOOR * baselines.usual(totals, 1), 1e-3)
    return np.asarray(np.log(np.maximum(totals, least)))


def _find(grid: Grid, name: str, budget: float) -> pl.DataFrame:
    values = grid.measures[name]
    totals = baselines.daily_totals(values)
    change = baselines.depart(logarithm(totals), grid.groups, MATTERS / 4, LEEWAY)
    today = -change.z
    yesterday = np.roll(today, 1, axis=1)  # the last day lands on the first, which has no score
    # Yesterday adds weight, but cannot list a cow who has recovered.
    both = (today + np.minimum(yesterday, 2 * today)) / np.sqrt(2)
    score = np.where(today > 0, np.fmax(today, both), today)
    # Show only the hours that were seen, beside what is usual in those.
    now = np.nansum(values, axis=2)
    return findings.to_rows(
        *(grid, "off-feed", name, score),
        np.maximum(change.net, change.own) <= np.log(1 - MATTERS),
        findings.following(score, findings.threshold(budget, 1), budget),
        now=now,
        usual=np.maximum(baselines.usual(totals) - (totals - now), 0),
        herd=np.expm1(change.herd),
        bare=-change.net / change.spread,
        hours=(values == values).sum(axis=2),
    )
