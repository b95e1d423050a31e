"""The rhythm measures' settings and defaults. Nothing heavy is imported here."""

from dataclasses import dataclass

from cowtools.errors import require

MOST_DAYS = 366


@dataclass(frozen=True)
class RhythmSettings:
    column: str = "activity"
    days: int = 7
    min_coverage: float = 0.5

    def __post_init__(self) -> None:
        require(1 <= self.days <= MOST_DAYS, f"days must be from 1 to {MOST_DAYS}")
        require(0 <= self.min_coverage <= 1, "min-coverage must be from 0 to 1")
