"""How to convert an export. Nothing heavy is imported here."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from cowtools.errors import require
from cowtools.units import Duration

Unit = Literal["m", "cm", "mm", "ft", "kg", "g", "lb"]
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
KILOGRAMS = {"kg": 1.0, "g": 0.001, "lb": 0.45359237}
PAPER_STEP = Duration(8)


@dataclass(frozen=True)
class Naming:
    """What a file's rows lack, and its name or an option supplies."""

    cow: str | None = None
    cow_from_name: bool = False
    name_pattern: str | None = None
    date: dt.date | None = None


@dataclass(frozen=True)
class Conversion:
    unit: Unit | None = None
    crs: str | None = None
    every: Duration = PAPER_STEP
    max_speed: float | None = None  # metres a second
    max_visit_kg: float = 30.0

    def __post_init__(self) -> None:
        require(self.every >= 1, "--every must be at least 1s")
        require(self.max_speed is None or self.max_speed > 0, "--max-speed must be above 0")
