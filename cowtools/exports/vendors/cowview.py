"""GEA CowView: headerless rows that start with their type. Unix milliseconds and centimetres."""

import re
from collections.abc import Callable

import polars as pl

from cowtools.exports.vendors import Layout
from cowtools.reading.sources import Source
from cowtools.tables.shapes import COW, END, TIME, Column, Shape, X, Y

# Standing, walking, in a cubicle, at the feed, at the drinker, and outside. Code 0 is unknown.
USES = {"rest": [3], "alley": [1, 2, 5, 998, 999], "eat": [4]}
LEAD = ("type", "cow", "hex", "time")


def _shape(kind: str, *columns: Column) -> tuple[Shape]:
    typed = Column("type", "choice", choices=(kind.lower(),))
    return (Shape(f"CowView {kind}", (typed, COW, TIME, *columns), "time"),)


def _starts_with(kind: str) -> Callable[[Source], bool]:
    return lambda source: bool(re.match(rf'"?{kind}"? *[,;\t]', source.first_line, re.IGNORECASE))


def _positions(kind: str, *header: str) -> Layout:
    shape = _shape(kind, X, Y, *([END] if "end" in header else []))
    return Layout(
        f"cowview-{kind.lower()}",
        "fixes",
        shape,
        _starts_with(kind),
        header=lambda _: LEAD + header,
        length_unit="cm",
    )


def _seconds_by_use(bins: pl.DataFrame) -> pl.DataFrame:
    seconds = pl.col("milliseconds") / 1000
    return bins.with_columns(
        span=pl.col("length") / 1000,
        **{use: seconds * pl.col("code").is_in(codes) for use, codes in USES.items()},
    ).drop("length", "milliseconds", "type")


LAYOUTS = (
    _positions("FA", "x", "y", "z"),
    _positions("PC", "end", "x", "y", "z"),
    _positions("PA", "end", "x", "y", "z", "code", "distance"),
    Layout(
        "cowview-paa",
        "samples",
        _shape(
            "PAA",
            Column("length", "amount", most=86_400_000),
            Column("code", "count"),
            Column("milliseconds", "amount"),
        ),
        _starts_with("PAA"),
        header=lambda _: (*LEAD, "length", "code", "distance", "periods", "milliseconds"),
        convert=_seconds_by_use,
    ),
)
