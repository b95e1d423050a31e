"""A command's two ends: the table that it reads and the one that it writes."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cowtools.errors import UsageError
from cowtools.tables.settings import Format, Reading, Writing

if TYPE_CHECKING:
    import polars as pl

    from cowtools.reading.reader import Shapes, Step
    from cowtools.reading.table import Table


@dataclass
class Input:
    names: list[str]
    reading: Reading
    was_json: bool = False

    @property
    def files(self) -> list[str]:
        if not self.names and (sys.stdin is None or sys.stdin.isatty()):
            raise UsageError("no input; name a file or pipe one in (see --help)")
        return self.names or ["-"]

    def read(self, shapes: "Shapes", each: "Step | None" = None) -> "Table":
        from cowtools.reading import reader

        table = reader.read(self.files, shapes, self.reading, each)
        self.was_json = table.is_json
        return table

    def read_side(self, role: str, file: str, shapes: "Shapes") -> "pl.DataFrame":
        from cowtools.reading import reader

        return reader.read_side(file, role, shapes, self.reading)


@dataclass(frozen=True)
class Output:
    to: Format | None
    file: str | None

    def __post_init__(self) -> None:
        if self.to == "xlsx" and self.on_terminal:
            raise UsageError("a spreadsheet cannot go to a terminal; add -o FILE.xlsx")

    @property
    def on_terminal(self) -> bool:
        return self.file is None and sys.stdout.isatty()

    def write_bytes(self, data: bytes) -> None:
        from cowtools.writing import outputs

        outputs.write(self.file, [data])

    def write(
        self,
        frames: "pl.DataFrame | Iterable[pl.DataFrame]",
        like: Input | None = None,
        for_people: bool = False,
    ) -> None:
        """Write as --to says, else in the input's format. `for_people`: a table on a terminal."""
        from cowtools.writing import writer

        to: Format = "ndjson" if like and like.was_json else "csv"
        if (self.file or "").lower().endswith(".xlsx"):
            to = "xlsx"
        elif for_people and self.on_terminal:
            to = "table"
        writer.write(frames, Writing(self.to or to, self.file, like.reading.tz if like else None))


@dataclass(frozen=True)
class Pipe:
    input: Input
    output: Output

    def read(self, shapes: "Shapes", each: "Step | None" = None) -> "Table":
        return self.input.read(shapes, each)

    def write(self, frames: "pl.DataFrame | Iterable[pl.DataFrame]") -> None:
        self.output.write(frames, self.input)

    def show(self, frames: "pl.DataFrame | Iterable[pl.DataFrame]") -> None:
        """Write results that people often read directly."""
        self.output.write(frames, self.input, for_people=True)
