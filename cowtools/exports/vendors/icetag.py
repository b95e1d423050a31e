"""IceTag and IceQube leg sensors: a file an animal, and a row a minute or a quarter of an hour."""

import polars as pl

from cowtools.exports.vendors import Layout, mentions
from cowtools.tables.shapes import COW, TIME, Column, Shape

COLUMNS = (
    COW,
    TIME,
    Column("rest", "duration", spellings=("lying",)),
    Column("standing", "duration"),
    Column("steps", "amount"),
    Column("activity", "amount", spellings=("motionindex",)),
    Column("lying_bouts", "amount", "nothing", lenient=True),
)

LAYOUTS = (
    Layout(
        "icetag",
        "samples",
        (Shape("IceTag", COLUMNS, "time"),),
        mentions("motion index", "lying"),
        convert=lambda rows: rows.with_columns(span=pl.col("rest") + pl.col("standing")),
        one_animal=True,
        counts=("steps", "activity"),
    ),
)
