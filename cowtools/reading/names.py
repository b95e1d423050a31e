"""Which of a file's columns are ours."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass

import polars as pl

from cowtools import notes
from cowtools.errors import DataError, UsageError
from cowtools.reading.cells import Role, quoted, tidy
from cowtools.rhythm.settings import FEATURE_SETS
from cowtools.tables.settings import Reading
from cowtools.tables.shapes import DATE, NUMERIC, Column, Shape

# Compared without case, spaces or punctuation. A spelling never hides a unit other than ours.
SPELLINGS = {
    "cow": "cowid cowno cownumber animal animalid animalno animalnumber calf calfid calftag steer "
    "tag tagid eartag id",
    "time": "timestamp datetime ts timeutc utc unixtime epoch timeofday",
    "date": "day",
    "hour": "hr hourofday",
    "start": "starttime begin from",
    "end": "endtime stop to until",
    "x": "xm posx xpos xcoord easting",
    "y": "ym posy ypos ycoord northing",
    "rest": "resting restseconds",
    "alley": "alleys inalley inalleys alleyseconds",
    "eat": "eating eatseconds",
    "activity": "activitylevel",
    "intake": "intakekg feedintake feedintakekg feedingintakekg dmi dmikg",
    "latitude": "lat",
    "longitude": "lon long lng",
}
HOUR = Column("hour")
NUMBER = r"^[+-]?[\d.,]+([eE][+-]?\d+)?$"
CLOCK_ALONE = r"(?i)^\d{1,2}(:\d\d|\s*[ap]\.?m|\.\d\d(\.\d\d)?$)"
# A time may be put together from these. They are read beside the time column itself.
TIME_DATE, TIME_HOUR = "time (date)", "time (hour)"


class Mismatch(DataError):
    """A file lacks columns that a shape needs."""


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def spellings(column: Column) -> set[str]:
    return {plain(column.name), *SPELLINGS.get(column.name, "").split(), *column.spellings}


def known_names(shapes: Sequence[Shape], reading: Reading) -> set[str]:
    columns = [DATE, HOUR, *(column for shape in shapes for column in shape.columns)]
    names = {plain(name) for name in (*reading.columns.values(), *SPELLINGS)}
    return names.union(*map(spellings, columns)) - {""}


@dataclass(frozen=True)
class Match:
    """A file's columns, fitted to a shape."""

    shape: Shape
    theirs: dict[str, str]  # our name -> the file's name
    others: tuple[str, ...]
    header: tuple[str, ...]

    @property
    def roles(self) -> dict[str, Role]:
        numeric = {c.name for c in self.shape.columns if c.kind in NUMERIC and c.kind != "duration"}
        roles: dict[str, Role] = {
            theirs: "number" if ours in numeric else "text" for ours, theirs in self.theirs.items()
        }
        if self.shape.others != "drop":
            role: Role = "verbatim" if self.shape.others == "keep" else "number"
            roles |= dict.fromkeys(self.others, role)
        return roles


@dataclass(frozen=True)
class Header:
    file: str
    names: Sequence[str]
    sample: pl.DataFrame
    reading: Reading

    @property
    def shown(self) -> str:
        more = ", ..." * (len(self.names) > 12)
        return (", ".join(name[:30] for name in self.names[:12]) or "none") + more

    def match(self, shapes: Sequence[Shape]) -> Match:
        """Fit the first shape that has all it needs, or explain what the nearest one lacks."""
        self.check_named(shapes)
        attempts = []
        for shape in shapes:
            theirs = self._fit(shape)
            found = {*theirs, *(["time"] if TIME_HOUR in theirs else [])}
            lacks = [c.name for c in shape.columns if c.needs != "nothing" and c.name not in found]
            if shape.any_of and not found & set(shape.any_of):
                lacks.append(" or ".join(shape.any_of))
            if not lacks:
                return Match(shape, theirs, self._others(shape, theirs), tuple(self.names))
            attempts.append((lacks, shape))
        lacks, shape = min(attempts, key=lambda attempt: len(attempt[0]))
        raise Mismatch(
            f"{self.file} has no column {', '.join(lacks)}, needed for {shape.name} "
            f"(it has {self.shown}); {self._advice(lacks)}"
        )

    def _others(self, shape: Shape, theirs: dict[str, str]) -> tuple[str, ...]:
        others = [name for name in self.names if name not in theirs.values()]
        if shape.others not in ("features", "measures"):
            return tuple(others)
        text = [name for name in others if self._holds(name, ".") and not self._holds(name, NUMBER)]
        notes.name("left out columns that hold no numbers", text)
        return tuple(name for name in others if name not in text)

    def check_named(self, shapes: Sequence[Shape]) -> None:
        usable = {name for shape in shapes for name in shape.names}
        for ours in self.reading.named_columns.keys() - usable:
            raise UsageError(f"--col: {ours!r} is none of {', '.join(sorted(usable))}")

    def _fit(self, shape: Shape) -> dict[str, str]:
        theirs: dict[str, str] = {}
        for column in shape.columns:
            if column.name == "time":
                theirs |= self._time(column)
            elif name := self._find(column, taken={plain(c.name) for c in shape.columns}):
                theirs[column.name] = name
        return theirs

    def _time(self, column: Column) -> dict[str, str]:
        time = self._find(column)
        if time and not self._holds(time, CLOCK_ALONE):
            return {"time": time}
        date = self._find(DATE)
        if time:
            return {"time": time} | ({TIME_DATE: date} if date else {})
        if date and (hour := self._find(HOUR)):
            return {TIME_DATE: date, "time" if self._holds(hour, CLOCK_ALONE) else TIME_HOUR: hour}
        # A spreadsheet shows a bare date as its midnight.
        return {"time": date} if date and self._holds(date, r"[ T](0?[1-9]|[12]\d):\d\d") else {}

    def _holds(self, name: str, pattern: str) -> bool:
        return name in self.sample and tidy(self.sample[name]).str.contains(pattern).any()

    def _find(self, column: Column, taken: Set[str] = frozenset()) -> str | None:
        named = self.reading.named_columns
        wanted = named.get(column.name, column.name)
        free = [n for n in self.names if column.name in named or n not in named.values()]
        found = [name for name in free if name == wanted]
        found = found or [name for name in free if plain(name) == plain(wanted) != ""]
        if column.name not in named:
            found = found or [name for name in free if plain(name) in spellings(column) - taken]
        elif not found:
            raise DataError(
                f"{self.file} has no column {quoted(wanted)}, which --col names for {column.name}; "
                f"it has {self.shown}"
            )
        if len(found) > 1:
            raise DataError(
                f"{self.file}: {' and '.join(map(quoted, found))} could both be the {column.name}; "
                f"choose with {self.reading.col_option(column.name)}"
            )
        return found[0] if found else None

    def _advice(self, lacks: list[str]) -> str:
        if "x" in lacks and spellings(Column("latitude")) & set(map(plain, self.names)):
            return "these are degrees, which cow-read turns into metres"
        option = self.reading.col_option(lacks[0].partition(" ")[0])
        step = {"use": "cow-zones", "label": "cow-label", "activity": "cow-activity"}.get(lacks[0])
        step = "cow-wavefeat" if lacks[0] in FEATURE_SETS["all"] else step
        step = "cow-cusum" if "state" in lacks else step
        if self.reading.role or lacks[0] in ("flag", "p"):
            return f"name it with {option}"
        return f"name it with {option}, or run {step or 'cow-read'} first"
