"""What counts as a contact. Nothing heavy is imported here."""

from dataclasses import dataclass
from typing import Literal, get_args

from cowtools.errors import require
from cowtools.units import Duration

Per = Literal["contact", "day", "cow"]
HALF_A_MINUTE = Duration(30)


@dataclass(frozen=True)
class ContactRule:
    within_m: float = 1.0
    join: Duration = HALF_A_MINUTE
    least: Duration = HALF_A_MINUTE
    per: Per = "contact"

    def __post_init__(self) -> None:
        require(0 < self.within_m <= 1e8, "within must be above 0, and at most 1e8 m")
        require(self.join >= 0 and self.least >= 0, "join and least cannot be negative")
        require(self.per in get_args(Per), "by is contact, day or cow")
