"""SCR Heatime neck tags: an activity index every two hours."""

import polars as pl

from cowtools.exports.vendors import Layout, mentions
from cowtools.tables.shapes import COW, TIME, Column, Shape

ACTIVITY = Column("activity", needs="column", spellings=("rawactivitydata",))

LAYOUTS = (
    Layout(
        "heatime",
        "samples",
        (Shape("Heatime", (COW, TIME, ACTIVITY), "time"),),
        mentions("raw activity data"),
        convert=lambda rows: rows.with_columns(span=pl.lit(7200.0)),
    ),
)
