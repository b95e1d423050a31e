"""The layouts of exports. Each module here lists its own as LAYOUTS, and is found by being here."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl

from cowtools.reading.names import plain
from cowtools.reading.sources import Source
from cowtools.tables.shapes import Shape

# What a layout's rows are once converted. All have `cow`, and all but days have `time`.
#   fixes    x, y, and an `end` if the position held for a while
#   degrees  longitude, latitude
#   samples  measures over an interval: `span` seconds, or else the usual step
#   visits   intake, and any of seconds, end and bin
#   days     date, intake
Records = Literal["fixes", "degrees", "samples", "visits", "days"]


@dataclass(frozen=True)
class Layout:
    name: str
    records: Records
    shapes: tuple[Shape, ...]
    recognises: Callable[[Source], bool] | None = None  # None: any file that has the columns
    header: tuple[str, ...] | None = None  # the names of a headerless file's columns
    unit: str | None = None  # of positions or intake, if not metres or kilograms
    convert: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows
    from_name: Callable[[str], Mapping[str, str]] = lambda _: {}  # cells that a file's name holds
    one_animal: bool = False  # a file may have no animal column
    counts: tuple[str, ...] = ()  # measures of samples that add up over an hour, like steps


def layouts() -> list[Layout]:
    """Vendors' layouts first, and then those that any table may fit."""
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    found = [layout for module in modules for layout in module.LAYOUTS]
    return sorted(found, key=lambda layout: layout.recognises is None)


def mentions(*words: str) -> Callable[[Source], bool]:
    """Recognises a file by a line near its top that holds all these words."""
    return lambda source: any(
        all(plain(word) in line for word in words) for line in map(plain, source.head[:50])
    )
