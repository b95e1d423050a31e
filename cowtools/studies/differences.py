"""Tests and intervals for samples of independent values. What cannot be had is left out."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import stats

from cowtools.arrays import Floats

FEWEST = 2  # in each group
Found = dict[str, float]


def interval(name: str, estimate: float, error: float, freedom: float, alpha: float) -> Found:
    """An estimate between its confidence limits, by Student's t."""
    margin = stats.t.isf(alpha / 2, freedom) * error
    return {name: estimate, f"{name}_low": estimate - margin, f"{name}_high": estimate + margin}


def describe(side: str, values: Floats, alpha: float) -> Found:
    found: Found = {f"n_{side}": len(values)}
    if len(values) == 1:
        found[f"mean_{side}"] = values[0]
    elif len(values):
        error = values.std(ddof=1) / np.sqrt(len(values))
        found |= interval(f"mean_{side}", values.mean(), error, len(values) - 1, alpha)
    if len(values) >= 3 and np.ptp(values) > 0:
        found[f"shapiro_p_{side}"] = stats.shapiro(values).pvalue
    return found


def effect_sizes(a: Floats, b: Floats, alpha: float) -> Found:
    """Hedges' g has the large-sample variance of Hedges and Olkin (1985)."""
    if not _testable(a, b):
        return {}
    above = stats.rankdata(np.append(a, b))[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    found = {"rank_biserial": 2 * above / (len(a) * len(b)) - 1}
    if np.ptp(a) > 0 or np.ptp(b) > 0:
        freedom = len(a) + len(b) - 2
        pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / freedom)
        g = (a.mean() - b.mean()) / pooled * (1 - 3 / (4 * freedom - 1))
        error = np.sqrt(1 / len(a) + 1 / len(b) + g**2 / (2 * (len(a) + len(b))))
        found |= interval("hedges_g", g, error, np.inf, alpha)
    return found


def two_samples(a: Floats, b: Floats, alpha: float) -> Found:
    """The rank-sum test, and Welch's t with its interval for the difference of the means."""
    found = {"difference": a.mean() - b.mean()} if len(a) and len(b) else {}
    if not _testable(a, b):
        return found
    rank_sum = stats.mannwhitneyu(a, b)
    found |= {"u": rank_sum.statistic, "p": rank_sum.pvalue}
    if np.ptp(a) > 0 or np.ptp(b) > 0:
        with warnings.catch_warnings(action="ignore"):  # about precision, where one group is flat
            welch = stats.ttest_ind(a, b, equal_var=False)
        low, high = welch.confidence_interval(1 - alpha)
        found |= {"welch_t": welch.statistic, "welch_p": welch.pvalue}
        found |= {"difference_low": low, "difference_high": high}
    return found


def many_samples(samples: Sequence[Floats]) -> Found:
    """Whether three or more groups differ at all: Kruskal and Wallis, and Welch's ANOVA."""
    from statsmodels.stats.oneway import anova_oneway

    samples = [values for values in samples if len(values) >= FEWEST]
    if len(samples) < 3 or not _testable(*samples):
        return {}
    found = {"kruskal_p": stats.kruskal(*samples).pvalue}
    if all(np.ptp(values) > 0 for values in samples):
        found["anova_p"] = anova_oneway(samples, use_var="unequal").pvalue
    return found


def _testable(*samples: Floats) -> bool:
    return min(map(len, samples)) >= FEWEST and bool(np.ptp(np.concatenate(samples)) > 0)
