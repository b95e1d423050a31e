"""Insentec (Hokofarm RIC) feed bins: a headerless .DAT file a day, dated only by its name."""

import re

import polars as pl

from cowtools.exports.vendors import Layout
from cowtools.tables.shapes import COW, TIME, Column, Shape

HEADER = (
    *("transponder", "cow", "bin", "time", "leaves", "seconds"),
    *("before", "after", "diet", "intake"),
    *(f"nutrient_{number}" for number in range(1, 7)),
)
ROW = re.compile(r"(\s*\d+[,;\t]){3}(\s*\d+:\d\d:\d\d[,;\t]){2}")
MOST_BINS = 99  # the field has two digits, so a longer number is a fault


def _date(name: str) -> dict[str, str]:
    found = re.search(r"(?<!\d)(?:20)?(\d\d)-?(\d\d)-?(\d\d)(?!\d)", name)
    return {"date": "20{}-{}-{}".format(*found.groups()) if found else ""}


def _check_bins(visits: pl.DataFrame) -> pl.DataFrame:
    return visits.with_columns(absurd_bin=~pl.col("bin").is_between(1, MOST_BINS))


LAYOUTS = (
    Layout(
        "insentec",
        "visits",
        (
            Shape(
                "Insentec", (COW, TIME, Column("intake"), Column("seconds"), Column("bin")), "time"
            ),
        ),
        lambda source: bool(ROW.match(source.first_line.replace('"', ""))),
        HEADER,
        convert=_check_bins,
        from_name=_date,
    ),
)
