"""Test each measure for a difference between two groups of cows.

Runs Shapiro-Wilk, Welch's t and the Wilcoxon rank-sum test, and adjusts the p-values over all the
measures by Benjamini and Hochberg. Each cow's days are averaged first, and a part day counts like
any other, so leave those out beforehand.

Input:
  Days, hours, or any table with a cow. The measures are its numeric columns, except coverage. The
  groups file has cow and the column that --by names.

Output:
  measure, group_a, group_b, n_a, n_b, mean_a, mean_b, shapiro_p_a, shapiro_p_b; the effect sizes
  hedges_g and rank_biserial, positive where a is higher; welch_t, welch_p and welch_p_adjusted; and
  for the rank-sum test u, p, p_adjusted and significant. A measure that never varies has no tests.

Differences from the paper:
  Partner says "signed rank", but the groups are independent, so the test is the rank-sum one. The
  thesis treats each cow-day as independent, which overstates significance: that is --unit row.

Examples:
  cow-stats budget zoned.csv | cow-stats compare --groups groups.csv --by gait
  cow-stats compare --groups groups.csv --by gait --levels lame,sound --unit row intake.csv
"""

from typing import Annotated, Literal

from cowtools.errors import require
from cowtools.shell.options import Alpha, Piped, file, listed, option


def main(
    pipe: Piped,
    groups: Annotated[str, file("Which group each cow is in.")],
    by: Annotated[str, option("The column of that file to group by.", value="NAME")],
    levels: Annotated[
        str | None, option("The two groups, and their order. [by name]", value="A,B")
    ] = None,
    measures: Annotated[str | None, option("The columns to test. [all]", value="LIST")] = None,
    unit: Annotated[Literal["cow", "row"], option("What counts as one observation.")] = "cow",
    alpha: Alpha = 0.05,
) -> None:
    from cowtools.studies.groups import compare, membership
    from cowtools.tables.shapes import groups_by, measures_of

    require(by != "cow", "--by names the column of groups, not of cows")
    members = pipe.input.read_side("groups", groups, groups_by(by))
    cows = membership(members, by, listed("--levels", levels, str) if levels else ())
    wanted = listed("--measures", measures, str) if measures else []
    rows = pipe.read(measures_of(wanted)).whole()
    pipe.show(compare(rows.drop(by, strict=False), wanted, cows, unit == "cow", alpha))
