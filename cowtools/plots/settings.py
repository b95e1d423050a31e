"""What to draw. Nothing heavy is imported here."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

    from cowtools.tracks.zones import Barn

OF_COWS = ("track", "state", "graph", "heatmap", "scores", "intake")
OF_STUDIES = ("sweep", "rates", "measures", "lead", "ranks")
FIGURES = (*OF_COWS, *OF_STUDIES, "report")
REPORT_FORMS = ("html", "eml")


@dataclass(frozen=True)
class Drawing:
    barn: "Barn | None" = None
    sigma: float = 3.0
    column: str | None = None
    flags: "pl.DataFrame | None" = None  # days to mark
