"""A fever: her day's highest hours, which a cold drink does not move, are above her usual."""

from dataclasses import dataclass

from cowtools.alerts import changes
from cowtools.alerts.changes import DailyReason, HerdChanges
from cowtools.alerts.farm import Farm
from cowtools.alerts.findings import Findings

KIND = "fever"


@dataclass(frozen=True)
class Fever(DailyReason):
    heading = "fever"


def find(farm: Farm, herd: HerdChanges) -> list[Findings]:
    if not (streams := farm.worrying(KIND)):
        return []
    days = changes.judge(farm, KIND, streams, herd)
    return [days.findings(lambda row: Fever(days, row))]
