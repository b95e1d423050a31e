"""Off her feed: less intake, eating, rumination or drinking, suddenly or little by little."""

from dataclasses import dataclass

from cowtools.alerts import changes
from cowtools.alerts.changes import DailyReason, HerdChanges
from cowtools.alerts.farm import Farm
from cowtools.alerts.findings import Findings

KIND = "off-feed"


@dataclass(frozen=True)
class OffFeed(DailyReason):
    heading = "off feed"


def find(farm: Farm, herd: HerdChanges) -> list[Findings]:
    if not (streams := farm.worrying(KIND)):
        return []
    days = changes.judge(farm, KIND, streams, herd)
    return [days.findings(lambda row: OffFeed(days, row))]
