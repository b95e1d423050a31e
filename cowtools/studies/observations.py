"""Any table of cows, as rows in which each measure is a column."""

import math
from collections.abc import Callable, Sequence

import polars as pl
import polars.selectors as cs

from cowtools import clock, notes
from cowtools.errors import DataError
from cowtools.studies.scores import KIND
from cowtools.tables import shapes
from cowtools.tables.shapes import COW, DATE, Column, Shape
from cowtools.tracks import network

CLOCK_HOURS = ("acrophase",)  # measures on a circle, where 23 and 1 are close
WHOLE_DAY = 0.9  # a smaller coverage is worth a note

_OTHER, _SECONDS = Column("other", "text"), Column("seconds", "amount")
# These have several rows for a cow and a time, which the reader must not average.
CONTACTS = Shape("contacts", (COW, _OTHER, shapes.START, shapes.END))
EDGES = Shape("an edge list", (COW, _OTHER, DATE, _SECONDS, Column("contacts", "count")))
BY_ZONE = Shape(
    "a budget by zone",
    (COW, DATE, shapes.ZONE, shapes.USE, _SECONDS, Column("residencies", "count", "nothing")),
)
ALERTS = Shape("alerts", (COW, DATE, KIND, shapes.SCORE.optional, shapes.FLAG.may_be_empty))
_KEYS = {
    CONTACTS.name: ("cow", "other", "start"),
    EDGES.name: ("cow", "other", "date"),
    BY_ZONE.name: ("cow", "date", "zone", "use"),
}


def shapes_for(measures: Sequence[str], covariates: Sequence[str]) -> list[Shape]:
    """The tables that can be compared. A covariate is read as text, since it may be a category."""
    beside = _as_text([name for name in covariates if name != "coverage"])
    plain = shapes.measures_of(measures)
    if "coverage" not in measures:
        beside.append(Column("coverage").optional)
    return [CONTACTS, EDGES, BY_ZONE, ALERTS, *(shape.plus(*beside) for shape in plain)]


def groups_with(by: str, covariates: Sequence[str]) -> Shape:
    return shapes.groups_by(by).plus(*_as_text(covariates))


def observations(
    rows: pl.DataFrame, shape: Shape, wanted: Sequence[str]
) -> tuple[pl.DataFrame, list[str]]:
    """The rows to compare, and the names of their measures: those wanted, or else all."""
    if rows.is_empty():
        return rows, []
    if shape.name in _KEYS:
        rows = _once_each(rows, _KEYS[shape.name])
    if shape in (CONTACTS, EDGES):
        rows = _of_pairs(network.edges(rows) if shape == CONTACTS else rows)
    elif shape == BY_ZONE:
        rows = _spread(rows, "zone", ("seconds", "residencies"), pl.Expr.sum)
    elif shape == ALERTS:
        rows = _spread(rows, "kind", ("score", "flag"), pl.Expr.max)
    elif "date" not in rows and (
        timed := [n for n in ("time", "start") if clock.offset(n) in rows]
    ):
        rows = rows.with_columns(clock.date(timed[0]))

    found = rows.select(cs.float()).columns
    if not wanted:
        return rows, [name for name in found if name != "coverage"]
    return rows, list(dict.fromkeys(m for name in wanted for m in _matching(name, found)))


def well_covered(rows: pl.DataFrame, min_coverage: float | None) -> pl.DataFrame:
    """The rows with enough coverage. With no limit that is all, and the thin ones are counted."""
    if "coverage" not in rows:
        if min_coverage is not None and rows.height:
            raise DataError("the input has no column coverage, so leave out --min-coverage")
        return rows
    if min_coverage is None:
        notes.count(
            f"used {{n}} row{{s}} with a coverage under {WHOLE_DAY} like any other; "
            "see --min-coverage",
            int((rows["coverage"] < WHOLE_DAY).sum()),
        )
        return rows
    kept = rows.filter(pl.col("coverage").fill_null(0) >= min_coverage - 1e-9)
    notes.count("left out {n} row{s} under --min-coverage", rows.height - kept.height)
    return kept


def unwound(hour: pl.Expr) -> pl.Expr:
    """Clock hours on a line: each cow's about her own mean, and her mean about the herd's."""

    def centre(hours: pl.Expr) -> pl.Expr:
        angle = hours * math.pi / 12
        return pl.arctan2(angle.sin().mean(), angle.cos().mean()) * 12 / math.pi % 24

    def near(hours: pl.Expr, middle: pl.Expr) -> pl.Expr:
        return hours - 24 * ((hours - middle) / 24).round()

    return near(hour, near(centre(hour).over("cow"), centre(hour)))


def _as_text(covariates: Sequence[str]) -> list[Column]:
    return [Column(name, "text", "nothing") for name in covariates if name != "date"]


def _matching(name: str, measures: list[str]) -> list[str]:
    """A measure, or those that were spread out from it: `seconds` finds `bunk_seconds`."""
    found = [name] if name in measures else [m for m in measures if m.endswith(f"_{name}")]
    if not found:
        raise DataError(f"--measures: {name!r} is none of {', '.join(measures)}")
    return found


def _once_each(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    if "other" in rows:
        pair = ("cow", "other")
        rows = rows.with_columns(cow=pl.min_horizontal(pair), other=pl.max_horizontal(pair))
    distinct = rows.unique([n for n in rows.columns if not n.startswith(clock.HIDDEN)]).sort(keys)
    notes.count("left out {n} row{s} given twice", rows.height - distinct.height)
    if (clashes := distinct.filter(pl.struct(keys).is_duplicated())).height:
        key = ", ".join(f"{name} {clashes[name][0]}" for name in keys)
        raise DataError(f"two different rows have {key}; keep the results of one run only")
    return distinct


def _of_pairs(edges: pl.DataFrame) -> pl.DataFrame:
    """A contact counts for both its cows."""
    met = network.per_cow(edges)
    days = met.select("cow").unique().join(met.select("date").unique(), how="cross")
    notes.count(
        "took {n} cow-day{s} with no contact for 0; cow-contacts --by cow knows who was seen",
        days.height - met.height,
    )
    sums = days.join(met, on=["cow", "date"], how="left").fill_null(0)
    return sums.cast({cs.numeric(): pl.Float64}).sort("cow", "date")


def _spread(
    rows: pl.DataFrame, by: str, measures: Sequence[str], combine: Callable[[pl.Expr], pl.Expr]
) -> pl.DataFrame:
    """A row for each cow and day, with a column for each measure in each zone or kind."""
    columns = {
        f"{value}_{name}": combine(pl.col(name).filter(pl.col(by) == value)).cast(pl.Float64)
        for name in measures
        if name in rows
        for value in rows[by].unique().sort()
    }
    return rows.group_by("cow", "date").agg(**columns).sort("cow", "date")
