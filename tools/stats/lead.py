"""Count flagged days by their distance from a recorded event.

The distance is the number of days to the cow's nearest abnormal day: negative is early, and a day
midway between two counts as early. Stderr gives the share from -3 to +1.

Input:
  Flagged days, with labels or else --events. Prefer --events where an event's own day may have no
  row. Excluded days, and cows with no record, are left out.

Output:
  distance, flagged, cow_days (all the days at that distance), rate (flagged / cow_days) and share
  (of all the flagged days).

Examples:
  cow-fbat hours.csv | cow-stats days | cow-stats lead --events events.csv
  cow-intake-vote intake.csv | cow-label --events events.csv | cow-stats lead
"""

from typing import Annotated

from cowtools.shell.options import Piped, file


def main(
    pipe: Piped,
    events: Annotated[str | None, file("Recorded events, as for cow-label.")] = None,
) -> None:
    from cowtools.studies.lead import histogram
    from cowtools.tables.shapes import DAYS, EVENTS, FLAG, LABEL

    recorded = pipe.input.read_side("events", events, EVENTS) if events else None
    days = pipe.read(DAYS.plus(FLAG.may_be_empty, LABEL.optional if events else LABEL))
    pipe.show(histogram(days.whole(), recorded))
