"""The morning list's settings and defaults. Nothing heavy is imported here."""

import datetime as dt
from dataclasses import dataclass

from cowtools.errors import require
from cowtools.units import Duration


@dataclass(frozen=True)
class AlertSettings:
    budget: float = 2.0  # flagged cow-days in 100, for each kind
    group: str | None = None
    gone_after: int = 3  # days
    date: dt.date | None = None
    max_age: Duration | None = None

    def __post_init__(self) -> None:
        require(0 < self.budget <= 25, "the budget must be above 0 and at most 25")
