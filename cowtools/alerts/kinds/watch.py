"""Any other column that the user asked to have watched."""

from dataclasses import dataclass

from cowtools.alerts import changes
from cowtools.alerts.changes import DailyReason, HerdChanges
from cowtools.alerts.farm import Farm
from cowtools.alerts.findings import Findings

KIND = "watch"


@dataclass(frozen=True)
class Watch(DailyReason):
    heading = "watch"


def find(farm: Farm, herd: HerdChanges) -> list[Findings]:
    if not (streams := farm.worrying(KIND)):
        return []
    days = changes.judge(farm, KIND, streams, herd)
    return [days.findings(lambda row: Watch(days, row))]
