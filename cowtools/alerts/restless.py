"""A possible heat: twelve hours of more standing and less rest, or else of more activity."""

import numpy as np
import polars as pl

from cowtools.alerts import baselines, findings
from cowtools.alerts.grid import Grid
from cowtools.arrays import Floats, Ints

HOURS = 12
CHANCES = 4  # a day's 24 overlapping windows are about as good as this many separate ones
MATTERS_SECONDS = 5400  # alley time gained plus rest lost
MATTERS_SWING = 0.3  # for activity: the mean rise, in her usual SDs from hour to hour


def find(grid: Grid, budget: float) -> list[pl.DataFrame]:
    measures = grid.measures
    least: float | Floats = MATTERS_SECONDS
    if "alley" in measures:
        name, signal = "alley", measures["alley"] - measures.get("rest", 0)
    elif "activity" in measures:
        name, signal = "activity", measures["activity"]
        least = HOURS * MATTERS_SWING * baselines.usual_swing(signal)[..., None]
    elif "rest" in measures:
        name, signal, least = "rest", -measures["rest"], MATTERS_SECONDS / 2
    else:
        return []
    change = baselines.depart(_window_sums(signal), grid.groups, least / 4)
    hour = _best_hours(np.nan_to_num(change.z, nan=-np.inf))[..., None]

    def then(values: Floats) -> Floats:
        return np.take_along_axis(np.broadcast_to(values, signal.shape), hour, 2)[..., 0]

    shown = _window_sums(measures[name])
    now = then(shown)
    past = np.take_along_axis(baselines.earlier(shown, baselines.USUAL_DAYS), hour[..., None], 2)
    scale = HOURS if name == "activity" else 1
    return [
        findings.to_rows(
            grid,
            "restless",
            name,
            then(change.z),
            then(np.minimum(change.net, change.own) - least) >= 0,
            findings.following(then(change.z), findings.threshold(budget, CHANCES), budget),
            now=now / scale,
            usual=baselines.median(past[:, :, 0]) / scale,
            herd=then(change.herd / least),
            bare=then(change.net / change.spread),
            hours=hour[..., 0] + 1,
        )
    ]


def _window_sums(values: Floats) -> Floats:
    """Over the 12 hours up to each hour in which she was seen, if she was seen in half of them."""

    def rolling(terms: Floats) -> Floats:
        running = terms.reshape(len(terms), -1).cumsum(axis=1)
        running[:, HOURS:] -= running[:, :-HOURS].copy()
        return running.reshape(terms.shape)

    filled = baselines.fill_with_usual(values)
    seen, known = values == values, filled == filled
    enough = seen & (rolling(seen) >= HOURS / 2) & (rolling(known) == HOURS)
    return np.where(enough, rolling(np.where(known, filled, 0)), np.nan).astype(np.float32)


def _best_hours(z: Floats) -> Ints:
    """The last hour of each day's highest window.

    One that lies mostly in yesterday counts only if it beats all of yesterday's. Otherwise each
    restless evening would be listed twice.
    """
    yesterday = np.roll(z.max(axis=2, keepdims=True), 1, axis=1)
    yesterday[:, 0] = -np.inf
    stale = (np.arange(24) < HOURS / 2) & (z <= yesterday)
    return np.asarray(23 - np.where(stale, -np.inf, z)[:, :, ::-1].argmax(axis=2))
