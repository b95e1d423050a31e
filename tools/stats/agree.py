"""Check bouts against an observer's sightings.

Two successive sightings further apart than --radius mean a transition, and otherwise a residency. A
transition agrees if a transition bout overlaps the two rounds, and a residency agrees if none does.
Where one residency follows another at once and beyond --radius, that instant is a transition.

Input:
  Bouts. The sightings file has cow, time (the round's start), x and y in metres.

Output:
  cow, date, observed_transitions, agreed_transitions, transition_share, observed_residencies,
  agreed_residencies and residency_share.

Differences from the paper:
  Sightings two or more rounds apart are not paired. A pair that no bout overlaps is left out, where
  Partner's rule would count a silent tag as an agreed residency.

Examples:
  cow-stats agree --sightings sightings.csv zoned.csv
"""

from typing import Annotated

from cowtools.shell.options import Piped, duration, file, option
from cowtools.units import Duration

TWENTY_MINUTES = Duration(1200)


def main(
    pipe: Piped,
    sightings: Annotated[str, file("Where the observer saw each cow.")],
    every: Annotated[Duration, duration("The length of a round.")] = TWENTY_MINUTES,
    radius: Annotated[float, option("How far a resident cow may move.", value="METRES", min=0)] = 3,
) -> None:
    from cowtools.studies.agreement import agree
    from cowtools.tables.shapes import BOUTS, SIGHTINGS

    seen = pipe.input.read_side("sightings", sightings, SIGHTINGS)
    pipe.show(agree(pipe.read(BOUTS).whole(), seen, every, radius))
