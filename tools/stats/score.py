"""Score flags against labels.

Fuzzy and excluded rows are left out, and so are rows with an empty flag. With --by event, each
kind of event is scored against all the normal rows.

Input:
  Any table with flag and label. Optionally score and event.

Output:
  tp, fn, fp, tn, accuracy, precision, recall, specificity, f1, tss (recall + specificity - 1) and
  npv (the negative class's precision). auc, if there is a score. With cows and times, also events
  (runs of one cow's abnormal days of one kind), caught (those with a flag) and
  false_alerts_per_100 (flagged days in 100 normal cow-days). A window counts on its last day. What
  would divide by zero is empty.

Examples:
  cow-label --events events.csv hours.csv | cow-fbat | cow-stats score
  cow-intake-vote intake.csv | cow-label --events events.csv | cow-stats score --by event
"""

from typing import Annotated

from cowtools.shell.options import Piped, option


def main(
    pipe: Piped,
    by: Annotated[str | None, option("A row for each value of a column.", value="NAME")] = None,
) -> None:
    from cowtools.studies.scores import score
    from cowtools.tables.shapes import flags_and_labels

    pipe.show(score(pipe.read(flags_and_labels(by)).whole(), by))
