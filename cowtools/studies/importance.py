"""Features ranked by SHAP, with Friedman's test and Nemenyi's critical difference (Demsar 2006)."""

from functools import partial
from itertools import islice

import numpy as np
import polars as pl
from scipy import stats

from cowtools.arrays import Floats
from cowtools.rhythm import explain
from cowtools.rhythm.settings import FEATURE_SETS
from cowtools.studies import parallel
from cowtools.studies.forest_trial import Trial

NAMES = FEATURE_SETS["all"]
ALPHA = 0.05
MEASURES = (
    "mean_rank",
    "mean_abs_shap",
    "kept",
    "critical_difference",
    "friedman_chi2",
    "friedman_p",
)


def study(trials: list[Trial], forests: int, workers: int | None) -> pl.DataFrame:
    if not trials:
        return pl.DataFrame(schema={"feature": pl.String, **dict.fromkeys(MEASURES, pl.Float64)})
    return rank(np.vstack(parallel.run(partial(_weigh, forests), trials, workers)), NAMES)


def rank(weights: Floats, names: tuple[str, ...]) -> pl.DataFrame:
    """From a row for each forest, with NaN for a pruned feature, which then ties for last."""
    kept = (~np.isnan(weights)).mean(axis=0)
    weights = np.nan_to_num(weights[:, kept > 0])
    forests, count = weights.shape
    friedman = stats.friedmanchisquare(*weights.T) if count >= 3 else (np.nan, np.nan)
    reach = stats.studentized_range.ppf(1 - ALPHA, count, np.inf) / np.sqrt(2)
    values = (
        *(stats.rankdata(-weights, axis=1).mean(axis=0), weights.mean(axis=0), kept[kept > 0]),
        *(reach * np.sqrt(count * (count + 1) / (6 * forests)), *friedman),
    )
    table = pl.DataFrame(
        {"feature": np.array(names)[kept > 0], **dict(zip(MEASURES, values, strict=True))}
    )
    return table.sort("mean_rank", "feature")


def _weigh(forests: int, trial: Trial) -> Floats:
    weights = np.full((forests, len(NAMES)), np.nan)
    for row, (model, test) in zip(weights, islice(trial.forests(NAMES), forests), strict=True):
        mean = abs(explain.contributions(model, test)).mean(axis=0)
        row[[NAMES.index(name) for name in model.features]] = mean
    return weights
