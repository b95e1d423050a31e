"""Correct a table's p-values for their number.

Give it several results of compare to correct them together.

Input:
  Any table with a column p. An empty p is not counted as a test.

Output:
  The same rows in the same order, plus p_adjusted and significant, which replace any that were
  there.

Examples:
  cow-stats budget zoned.csv | cow-stats compare --groups groups.csv --by gait > budget_tests.csv
  cow-stats compare --groups groups.csv --by gait intake.csv > intake_tests.csv
  cow-stats adjust budget_tests.csv intake_tests.csv
"""

from typing import Annotated, Literal

from cowtools.shell.options import Alpha, Piped, option


def main(
    pipe: Piped,
    method: Annotated[
        Literal["bh", "by", "holm", "bonferroni"],
        option("bh is Benjamini-Hochberg, and by Benjamini-Yekutieli."),
    ] = "bh",
    alpha: Alpha = 0.05,
) -> None:
    from cowtools.studies.groups import adjust
    from cowtools.tables.shapes import P_VALUES

    pipe.show(adjust(pipe.read(P_VALUES).whole(), method, alpha))
