"""A caller's frames, through the commands' own reader and back."""

import os

import polars as pl

from cowtools import clock
from cowtools.errors import require
from cowtools.reading import reader, sources
from cowtools.reading.formats import workbooks
from cowtools.reading.table import Table
from cowtools.tables.settings import Reading
from cowtools.tables.verbatim import as_text

Path = str | os.PathLike[str]


def checked(frame: pl.DataFrame, wanted: reader.Shapes) -> Table:
    in_zones = (dtype.time_zone for dtype in frame.dtypes if isinstance(dtype, pl.Datetime))
    reading = Reading(tz=next(filter(None, in_zones), None))
    require(not any(dtype.is_nested() for dtype in frame.dtypes), "drop the frame's nested columns")
    source = sources.from_bytes("the frame", iter([workbooks.frame_as_csv(frame)]), reading)
    return reader.read_sources([source], wanted, reading)


def apply(frame: pl.DataFrame, wanted: reader.Shapes, method: reader.Step) -> pl.DataFrame:
    table = checked(frame, wanted)
    return plain(method(table.whole()), table.reading.tz)


def plain(rows: pl.DataFrame, zone: str | None) -> pl.DataFrame:
    aware = [
        n
        for n in rows.columns
        if clock.offset(n) in rows and (zone or rows[clock.offset(n)].count())
    ]
    rows = rows.with_columns(
        pl.col(aware).dt.replace_time_zone("UTC").dt.convert_time_zone(zone or "UTC")
    )
    return as_text(rows.drop(name for name in rows.columns if name.startswith(clock.HIDDEN)))
