"""Rank the forest's features by their SHAP values.

Splits as the forest study does, and ranks the features within each forest by their mean absolute
SHAP value on the test windows. A pruned feature ties for last. Needs the study extra.

As in Guien et al., each forest is one block of Friedman's test. If that finds a difference, every
pair of features is tested at 5%: by Wilcoxon's signed-rank test on their SHAP values, with Holm's
correction, or else by Nemenyi's on their mean ranks. Forests of one split share their data, so all
these tests are optimistic. Holm's correction over 1,225 pairs needs 16 forests to part any.

Input:
  Hours, labelled by cow-label.

Output:
  For each of the 50: feature, mean_rank, mean_abs_shap (in levels of a tree) and kept (the share
  of forests that had it). On every row: critical_difference (Nemenyi's), friedman_chi2, friedman_p
  and test. Last, alike: the features from which the test cannot tell it, parted by spaces.

Differences from the paper:
  The program that drew the paper's diagrams (Ismail Fawaz et al. 2019) stretches a bar over any
  set of alike features, even past one that differs from them. cow-plot's bars join only unbroken
  runs.

Examples:
  cow-label --events events.csv hours.csv |
    cow-study importance --splits 2 --forests 2 | cow-plot -o ranks.png
"""

from typing import Annotated

from cowtools import extras
from cowtools.shell.methods import Forest
from cowtools.shell.options import Fill, Forests, HourlyMeasure, Jobs, Piped, Splits, option
from cowtools.studies.settings import PairTest


def main(
    pipe: Piped,
    settings: Forest,
    splits: Splits = 10,
    forests: Forests = 50,
    test: Annotated[PairTest, option("What tells two features apart.")] = "wilcoxon-holm",
    column: HourlyMeasure = "activity",
    fill: Fill = 0,
    jobs: Jobs = None,
) -> None:
    extras.need("shap")
    from cowtools.studies.forest_trial import draw_trials
    from cowtools.studies.importance import study
    from cowtools.tables.shapes import LABEL, hours_of

    hours = pipe.read(hours_of(column).plus(LABEL)).whole()
    pipe.write(study(draw_trials(hours, column, fill, settings, splits), forests, test, jobs))
