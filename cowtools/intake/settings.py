"""The intake methods' settings and defaults. Nothing heavy is imported here."""

from dataclasses import dataclass

from cowtools.errors import require

VOTERS = ("tukey", "sd", "moving", "seasonal")


@dataclass(frozen=True)
class VoteSettings:
    column: str = "intake"
    voters: tuple[str, ...] = VOTERS
    votes: int = 2
    causal: bool = False
    tukey_iqr: float = 1.5
    sd_limit: float = 1.0
    moving_days: int = 3
    moving_limit: float = 1.0
    seasonal_days: int = 7
    seasonal_limit: float = 2.0

    def __post_init__(self) -> None:
        count = len(self.voters)
        require(1 <= self.votes <= count, f"votes must be from 1 to {count}, the number of voters")
        require(self.moving_days % 2, "moving-days must be odd, so that a day is in the middle")


@dataclass(frozen=True)
class AutoencoderSettings:
    days: int = 14
    epochs: int = 50
    batch: int = 30
    limit: float = 0.9
    seed: int = 0
