"""Rank the forest's features by their SHAP values.

Splits as the forest study does, and ranks the features within each forest by their mean absolute
SHAP value on the test windows. A pruned feature ties for last. Needs the study extra.

As in Guien et al., each forest is one block of Friedman's test. Forests of one split share their
data, so the test and the critical difference are optimistic.

Input:
  Hours, labelled by cow-label.

Output:
  feature, mean_rank, mean_abs_shap (in levels of a tree), kept (the share of forests that had it),
  and on every row critical_difference (Nemenyi's, at 5%), friedman_chi2 and friedman_p.

Examples:
  cow-label --events events.csv hours.csv |
    cow-study importance --splits 2 --forests 2 | cow-plot -o ranks.png
"""

from cowtools import extras
from cowtools.shell.methods import Forest
from cowtools.shell.options import Fill, Forests, HourlyMeasure, Jobs, Piped, Splits


def main(
    pipe: Piped,
    settings: Forest,
    splits: Splits = 10,
    forests: Forests = 50,
    column: HourlyMeasure = "activity",
    fill: Fill = 0,
    jobs: Jobs = None,
) -> None:
    extras.need("shap")
    from cowtools.studies.forest_trial import draw_trials
    from cowtools.studies.importance import study
    from cowtools.tables.shapes import LABEL, hours_of

    hours = pipe.read(hours_of(column).plus(LABEL)).whole()
    pipe.write(study(draw_trials(hours, column, fill, settings, splits), forests, jobs))
