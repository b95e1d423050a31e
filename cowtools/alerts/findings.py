"""What a detector found, as rows that the rest of the package can weigh and put into words."""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cowtools.alerts.grid import Grid
from cowtools.arrays import Bools, Floats

# On ordinary days our z-scores have the tails of a logistic distribution of this scale, which is
# close to Student's t with 8 degrees of freedom.
TAIL_SCALE = 0.63
FOLLOWED_DAYS = 28
BOUNDS = (0.8, 1.4)
# `now` and `usual` are in the measure's units, and `herd` is the share by which the herd changed.
# `bare` is the score before allowing for a scattered herd. `hours` is what the kind makes of it.
NUMBERS = ("now", "usual", "herd", "bare", "hours")


def threshold(budget: float, chances: float) -> float:
    """The score that the best of so many chances passes on `budget` ordinary days in 100."""
    return TAIL_SCALE * math.log(100 * chances / budget - 1)


def following(scores: Floats, start: float, budget: float) -> Floats:
    """Each day's threshold: what the herd's last four weeks passed `budget` times in 100.

    It stays near where it starts, so that neither a quiet spell nor an outbreak can move it far.
    """
    limits = np.full(scores.shape[1], start)
    for day in range(len(limits)):
        past = scores[:, max(day - FOLLOWED_DAYS, 0) : day]
        if len(past := past[~np.isnan(past)]) >= 100 / budget:
            limits[day] = np.clip(np.quantile(past, 1 - budget / 100), *np.multiply(BOUNDS, start))
    return limits


def to_rows(
    grid: Grid,
    kind: str,
    measure: str,
    score: Floats,
    matters: Bools,
    limit: float | Floats,
    **numbers: NDArray[Any],
) -> pl.DataFrame:
    """A row for each cow and day that has a score."""
    cow, day = np.nonzero(~np.isnan(score))
    columns = {
        "cow": grid.cows.gather(cow),
        "date": pl.Series(grid.days[day]).cast(pl.Date),
        "group": grid.group_names.gather(grid.groups[cow, day]),
        "score": score[cow, day].astype(float).round(4),
        "matters": matters[cow, day],
        "limit": np.broadcast_to(limit, score.shape)[cow, day],
        **{
            name: numbers[name][cow, day].astype(float)
            if name in numbers
            else np.full(len(cow), np.nan)
            for name in NUMBERS
        },
    }
    return pl.DataFrame(columns, nan_to_null=True).with_columns(
        kind=pl.lit(kind),
        measure=pl.lit(measure),
        flag=pl.col("matters") & (pl.col("score") > pl.col("limit")),
    )
