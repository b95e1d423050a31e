"""Any table with the right columns, under common names or by --col."""

from dataclasses import replace

import polars as pl

from cowtools import clock
from cowtools.exports.vendors import Layout
from cowtools.tables.shapes import COW, DATE, END, START, TIME, USES, Column, Shape, X, Y

DEGREES = Shape(
    "degrees", (COW, TIME, Column("latitude", most=90), Column("longitude", most=180)), "time"
)
AMOUNT = Column("intake", spellings=("kg", "eaten", "eatenkg", "consumption", "amount"))
SECONDS = Column("seconds", "duration", "nothing", spellings=("duration", "durations"))
BIN = Column("bin", "text", "nothing", spellings=("feeder", "trough"))
LEAVES = replace(END, needs="nothing", spellings=("out",))
MEASURES = ("activity", *USES)


def _timed(visits: pl.DataFrame) -> pl.DataFrame:
    if "start" in visits:
        return visits.with_columns(clock.carry("start", "time")).drop(
            "start", clock.offset("start")
        )
    return visits


def _visits(*when: Column) -> Shape:
    return Shape("visits", (COW, *when, AMOUNT, SECONDS, BIN), "time")


LAYOUTS = (
    Layout("gps", "degrees", (DEGREES,), one_animal=True),
    Layout("fixes", "fixes", (Shape("fixes", (COW, TIME, X, Y), "time"),), one_animal=True),
    Layout(
        "visits",
        "visits",
        (
            _visits(replace(TIME, spellings=("start", "starttime", "begin", "in")), LEAVES),
            _visits(START, LEAVES),
        ),
        convert=_timed,
    ),
    Layout(
        "hours",
        "samples",
        (
            Shape(
                "samples",
                (
                    COW,
                    TIME,
                    *(Column(name).optional for name in ("rest", "alley", "eat", "activity")),
                ),
                "time",
                any_of=MEASURES,
            ),
        ),
        one_animal=True,
    ),
    Layout("days", "days", (Shape("days", (COW, DATE, AMOUNT.may_be_empty), "date"),)),
)
