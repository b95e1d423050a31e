"""Sum zoned bouts into each cow's daily time budget.

A bout across midnight gives each day its seconds, and counts on the day that it starts.

Input:
  Zoned bouts, from cow-zones.

Output:
  Days: cow, date, coverage (the share of the day that lies in any bout), residencies, transitions;
  rest_seconds and rest_residencies, and the same for eat and alley; and rest_to_eat and the other
  eight pairs. Seconds are those of residencies: time in transition is only in the coverage. A
  transition that starts or ends at a gap is in no pair. With --by zone: cow, date, zone, use,
  seconds and residencies.

Differences from the paper:
  Partner's tables give durations in fixes, and call our alley milking. The thesis drops each day's
  first 15 min and 20 min around a tag change: see --skip-first and --settle in cow-read(1).

Examples:
  cow-stats budget zoned.csv
  cow-stats budget --by zone zoned.csv
"""

from typing import Annotated, Literal

from cowtools.shell.options import Piped, option


def main(
    pipe: Piped,
    by: Annotated[
        Literal["use", "zone"], option("Columns by use, or a row for each zone.")
    ] = "use",
) -> None:
    from cowtools.tables.shapes import ZONE, ZONED_BOUTS
    from cowtools.tracks.budget import daily_budget, zone_budget

    table = pipe.read(ZONED_BOUTS.plus(ZONE) if by == "zone" else ZONED_BOUTS)
    pipe.show(map(zone_budget if by == "zone" else daily_budget, table))
