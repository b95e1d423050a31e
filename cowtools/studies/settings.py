"""The studies' settings and defaults. Nothing heavy is imported here."""

from dataclasses import dataclass
from typing import Literal

from cowtools.errors import require
from cowtools.rhythm.settings import FourierSettings
from cowtools.units import Duration

Split = Literal["runs", "cow", "paper"]
PairTest = Literal["wilcoxon-holm", "nemenyi"]

# Each method, and the package that it needs.
CLASSIFIERS = {
    "fbat": None,
    **dict.fromkeys(("dtw", "boss", "hive-cote"), "aeon"),
    **dict.fromkeys(("fcn", "resnet"), "torch"),
}
EPOCHS = {"fcn": 2000, "resnet": 1500}  # of Fawaz et al. (2019), whose code the paper ran
LIMITED = ("hive-cote", *EPOCHS)
TEN_MINUTES = Duration(600)


@dataclass(frozen=True)
class Contest:
    methods: tuple[str, ...]
    fourier: FourierSettings
    split: Split = "runs"
    repeats: int = 1
    time_limit: Duration = TEN_MINUTES
    epochs: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require(self.time_limit > 0, "the time limit must be above 0")
