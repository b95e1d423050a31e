"""Comparing two groups of cows, and correcting for many comparisons."""

import warnings
from collections.abc import Sequence

import numpy as np
import polars as pl
import polars.selectors as cs

from cowtools import arrays, notes
from cowtools.arrays import Floats
from cowtools.errors import DataError

FEWEST = 2  # in each group
RESULTS = {
    **dict.fromkeys(("measure", "group_a", "group_b"), pl.String),
    **dict.fromkeys(("n_a", "n_b"), pl.Int64),
    **dict.fromkeys(("mean_a", "mean_b", "shapiro_p_a", "shapiro_p_b"), pl.Float64),
    **dict.fromkeys(("hedges_g", "rank_biserial", "welch_t", "welch_p", "u", "p"), pl.Float64),
}
METHODS = {"bh": "fdr_bh", "by": "fdr_by", "holm": "holm", "bonferroni": "bonferroni"}


def membership(groups: pl.DataFrame, by: str, levels: Sequence[str]) -> dict[str, list[str]]:
    """The cows of each of the two groups."""
    groups = groups.select("cow", by).drop_nulls().unique()
    if torn := sorted(groups.filter(pl.col("cow").is_duplicated())["cow"]):
        raise DataError(f"cow {torn[0]} is in two groups; keep one row for her")
    found = sorted(groups[by].unique())
    if len(levels or found) != 2 or not set(levels) <= set(found):
        raise DataError(
            f"{by} holds {', '.join(found[:10]) or 'nothing'}; choose two with --levels A,B"
        )
    return {level: groups.filter(pl.col(by) == level)["cow"].to_list() for level in levels or found}


def compare(
    rows: pl.DataFrame,
    measures: Sequence[str],
    cows: dict[str, list[str]],
    per_cow: bool,
    alpha: float,
) -> pl.DataFrame:
    """A row for each measure. Effects are positive where the first group is higher."""
    measures = measures or rows.drop("coverage", strict=False).select(cs.float()).columns
    if rows.height and not measures:
        raise DataError("the input has no numeric columns; give it days from cow-stats budget")
    (name_a, cows_a), (name_b, cows_b) = cows.items()
    notes.name("left out, as in neither group", set(rows["cow"].unique()) - {*cows_a, *cows_b})
    if per_cow:
        rows = rows.group_by("cow", maintain_order=True).agg(pl.col(m).mean() for m in measures)
    sides = [rows.filter(pl.col("cow").is_in(group)) for group in (cows_a, cows_b)]
    if rows.height and min(side.height for side in sides) < FEWEST:
        raise DataError(
            f"the input has {sides[0].height} for group {name_a} and {sides[1].height} for group "
            f"{name_b}, and a test needs {FEWEST} in each; check that the cows' IDs match"
        )
    results = []
    for measure in measures if rows.height else ():
        a, b = (np.sort(side[measure].drop_nulls().cast(pl.Float64).to_numpy()) for side in sides)
        results.append({"measure": measure, "group_a": name_a, "group_b": name_b, **_tests(a, b)})
    table = pl.DataFrame(results, RESULTS).fill_nan(None)
    welch = _adjusted(table["welch_p"], "bh").alias("welch_p_adjusted")
    return adjust(table.insert_column(table.columns.index("u"), welch), "bh", alpha)


def adjust(rows: pl.DataFrame, method: str, alpha: float) -> pl.DataFrame:
    """The same rows plus `p_adjusted` and `significant`. An empty `p` is no test."""
    adjusted = _adjusted(rows["p"], method)
    return rows.with_columns(p_adjusted=adjusted, significant=(adjusted <= alpha).cast(pl.Int8))


def _adjusted(p: pl.Series, method: str) -> pl.Series:
    from statsmodels.stats.multitest import multipletests

    values = p.to_numpy().copy()
    if (known := ~np.isnan(values)).any():
        values[known] = multipletests(values[known], method=METHODS[method])[1]
    return arrays.nullable("p", values)


def _tests(a: Floats, b: Floats) -> dict[str, float]:
    from scipy import stats

    found: dict[str, float] = {"n_a": len(a), "n_b": len(b)}
    for side, values in (("a", a), ("b", b)):
        if len(values):
            found[f"mean_{side}"] = values.mean()
        if len(values) >= 3 and np.ptp(values) > 0:
            found[f"shapiro_p_{side}"] = stats.shapiro(values).pvalue
    if min(len(a), len(b)) < FEWEST or np.ptp(np.append(a, b)) == 0:
        return found
    rank_sum = stats.mannwhitneyu(a, b)
    found |= {"u": rank_sum.statistic, "p": rank_sum.pvalue}
    found["rank_biserial"] = 2 * rank_sum.statistic / (len(a) * len(b)) - 1
    if np.ptp(a) > 0 or np.ptp(b) > 0:
        with warnings.catch_warnings(action="ignore"):  # about precision, where one group is flat
            welch = stats.ttest_ind(a, b, equal_var=False)
        freedom = len(a) + len(b) - 2
        pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / freedom)
        found |= {"welch_t": welch.statistic, "welch_p": welch.pvalue}
        found["hedges_g"] = (a.mean() - b.mean()) / pooled * (1 - 3 / (4 * freedom - 1))
    return found
