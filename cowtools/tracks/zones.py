"""Which zone of the barn a position is in, and what that zone is for."""

import polars as pl

from cowtools import arrays, notes
from cowtools.barn import Barn

OUTSIDE = "outside"


def add_zones(rows: pl.DataFrame, barn: Barn, routes: bool) -> pl.DataFrame:
    """The same rows plus `zone` and `use`. `routes`, for bouts by cow and time, adds each
    transition's `from_zone` and `to_zone`."""
    found = barn.locate(arrays.floats(rows, "x"), arrays.floats(rows, "y"))
    outside = int((found == len(barn.zones)).sum())
    notes.name("no use is known for these zones, so they count as alley", barn.assumed_alley)
    notes.count(
        f"{{n}} row{{s}} in no zone of the barn: called {OUTSIDE}, counted as alley", outside
    )
    rows = rows.with_columns(
        pl.Series("zone", [*(zone.name for zone in barn.zones), OUTSIDE]).gather(found),
        pl.Series("use", [*(zone.use for zone in barn.zones), "alley"]).gather(found),
    )
    if not routes:
        return rows
    return rows.with_columns(from_zone=neighbour("zone", 1), to_zone=neighbour("zone", -1))


def neighbour(column: str, back: int) -> pl.Expr:
    """For a transition, a value of the residency just before (1) or after (-1); null at a gap."""
    mine, theirs = ("start", "end") if back == 1 else ("end", "start")
    joined = (
        (pl.col("state") == "transition")
        & (pl.col("state").shift(back) == "residency")
        & (pl.col("cow").shift(back) == pl.col("cow"))
        & (pl.col(theirs).shift(back) == pl.col(mine))
    )
    return pl.when(joined).then(pl.col(column).shift(back))
