"""Measure how far each cow walks in a day, and how much ground she uses.

Fixes that stay within --radius of their own mean are one place, and she walks straight from place
to place. So a still cow's noise adds nothing, and nor does a shuffle within the radius, a jump to
one other place and back within 2 minutes, which is taken for a reflection, or what she did in a
gap. Give it raw fixes: smoothing cuts corners.

The default radius is 2 m, or five SDs of a tag's noise from fix to fix if that is more. An error
that drifts, as that of GPS does, is not seen in this way: set the radius so that a tag on a post
walks nowhere. Distance falls as the radius and the step between fixes grow, so compare like with
like.

Input:
  Fixes: cow, time, x and y in metres.

Output:
  Days: cow, date, coverage (the share of the day outside gaps), metres, and range_m2: the area of
  the convex hull of the 95% of her time that she spent nearest her mean position. Neither is scaled
  up for a part day.

Examples:
  cow-stats movement fixes.csv
  cow-stats movement --radius 3 fixes.csv | cow-stats compare --groups groups.csv --by gait
"""

from typing import Annotated

from cowtools.shell.options import Gaps, Piped, option


def main(
    pipe: Piped,
    radius: Annotated[
        float | None,
        option("How far a still cow's fixes stray. [by the tag's noise]", value="METRES", min=0),
    ] = None,
    *,
    gaps: Gaps,
) -> None:
    from cowtools.tables.shapes import FIXES
    from cowtools.tracks.movement import daily_movement

    table = pipe.read(FIXES)
    pipe.show(daily_movement(fixes, radius, gaps, table.reading.tz) for fixes in table)
