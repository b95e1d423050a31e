"""GrowSafe (Vytelle) feed nodes: a row a visit, in grams."""

from dataclasses import replace

import polars as pl

from cowtools.exports.vendors import Layout, mentions
from cowtools.exports.vendors.generic import ARRIVES
from cowtools.measures import GRAMS
from cowtools.tables.shapes import COW, Column, Shape

COLUMNS = (
    COW,
    replace(ARRIVES, spellings=("in",)),
    Column("intake", spellings=("consumptiong",)),
    Column("seconds", "duration", spellings=("durations",)),
    Column("bin", "text", "nothing", spellings=("equipid",)),
)


def _unread_tags(visits: pl.DataFrame) -> pl.DataFrame:
    """A tag that was not read comes as the herd's prefix and NA."""
    return visits.with_columns(pl.col("cow").str.replace(r"^\d*NA$", "0"))


LAYOUTS = (
    Layout(
        "growsafe",
        "visits",
        (Shape("GrowSafe", COLUMNS, "time"),),
        mentions("animal_id", "consumption (g)"),
        units=lambda _: {"intake": GRAMS},
        convert=_unread_tags,
    ),
)
