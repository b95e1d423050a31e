"""Telling an export's layout, and reading its rows."""

import itertools
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from cowtools import notes
from cowtools.errors import DataError, UsageError
from cowtools.exports import vendors
from cowtools.exports.settings import Naming
from cowtools.exports.vendors import Layout
from cowtools.reading import names, reader
from cowtools.reading.cells import Cells, Faults, Role, Roles
from cowtools.reading.formats.csv_cells import CsvCells
from cowtools.reading.sources import STDIN, Source, open_source
from cowtools.reading.table import Table
from cowtools.tables.settings import Reading
from cowtools.tables.shapes import COW


@dataclass(frozen=True)
class Export:
    layout: Layout
    table: Table
    named_by_file: bool


def read(
    files: Sequence[str], wanted: str | None, reading: Reading, naming: Naming, each: reader.Step
) -> Export:
    """Read files of one layout. `each` is applied to their converted rows as they arrive."""
    first = open_source(files[0], reading)
    layout = _named(wanted) if wanted else recognise(first, reading, naming)
    named: set[str] = set()

    def opener(source: Source, faults: Faults, is_known: Callable[[str], bool]) -> Cells:
        if not wanted and layout.recognises and not layout.recognises(source):
            raise DataError(
                f"{source.name} is not {layout.name}, as {first.name} is; read it apart"
            )
        cells: Cells
        if layout.header:
            cells = CsvCells(source, faults, is_known, layout.header)
        else:
            cells = reader.open_cells(source, faults, is_known)
        constants = _constants(source.name, cells, layout, reading, naming)
        named.update(constants.keys() & {"cow"})
        return _WithConstants(cells, constants)

    sources = itertools.chain([first], (open_source(file, reading) for file in files[1:]))
    shapes = [replace(shape, repeats="keep") for shape in layout.shapes]
    table = reader.read_sources(
        sources, shapes, reading, opener, lambda rows: each(layout.convert(rows))
    )
    return Export(layout, table, bool(named))


def recognise(source: Source, reading: Reading, naming: Naming) -> Layout:
    layouts = vendors.layouts()
    for layout in layouts:
        if layout.recognises and layout.recognises(source):
            return layout
    generic = [layout for layout in layouts if not layout.recognises]
    header = reader.peek(source, [shape for layout in generic for shape in layout.shapes], reading)
    if not header.names:
        return _named("fixes")
    for layout in generic:
        supplied = layout.one_animal or naming.cow or naming.cow_from_name
        shapes = [shape.plus(COW.optional) if supplied else shape for shape in layout.shapes]
        with suppress(names.Mismatch, UsageError):
            header.match(shapes)
            return layout
    header.check_named([shape for layout in generic for shape in layout.shapes])
    raise DataError(
        f"{source.name} is in no layout that cow-read knows (it has {header.shown}); "
        "name its columns with --col, or give --format"
    )


def _named(name: str) -> Layout:
    layouts = {layout.name: layout for layout in vendors.layouts()}
    if name not in layouts:
        raise UsageError(f"--format: {name!r} is none of {', '.join(sorted(layouts))}")
    return layouts[name]


def _constants(
    file: str, cells: Cells, layout: Layout, reading: Reading, naming: Naming
) -> dict[str, str]:
    stem = re.sub(r"(\.\w{1,7})?(\.gz)?$", "", os.path.basename(file), count=1)
    constants = dict(layout.from_name(stem))
    if naming.date:
        constants["date"] = str(naming.date)
    for column in (column for column, value in constants.items() if not value):
        raise DataError(f"the name of {file} does not hold its {column}; give --{column}")

    has_cow = "cow" in reading.columns or names.spellings(COW) & {
        *map(names.plain, cells.sample.columns)
    }
    lacks_cow = layout.one_animal and cells.sample.width and not has_cow
    if naming.cow:
        constants["cow"] = naming.cow
    elif naming.cow_from_name or lacks_cow:
        found = re.search(naming.name_pattern or ".+", stem)
        cow = found and found[bool(found.groups())]
        if file == STDIN or not cow:
            raise DataError(f"{file} has no cow in its name; give --cow ID, or --col cow=NAME")
        constants["cow"] = cow
        notes.name("took the cow from the file's name", [cow])
    return constants


class _WithConstants:
    """Cells with columns added that hold one value."""

    def __init__(self, cells: Cells, constants: Mapping[str, str]) -> None:
        self.cells, self.constants = cells, constants
        self.decimal_comma_likely = cells.decimal_comma_likely
        self.sample = self._add(cells.sample)

    def chunks(self, roles: Roles) -> Iterator[tuple[Sequence[str], pl.DataFrame]]:
        def own_roles(header: Sequence[str]) -> dict[str, Role]:
            wanted = roles(self._names(header))
            return {name: role for name, role in wanted.items() if name not in self.constants}

        for header, chunk in self.cells.chunks(own_roles):
            yield self._names(header), self._add(chunk)

    def _names(self, header: Sequence[str]) -> list[str]:
        return list(dict.fromkeys([*header, *self.constants]))

    def _add(self, cells: pl.DataFrame) -> pl.DataFrame:
        return cells.with_columns(
            pl.repeat(v, cells.height, eager=True).alias(k) for k, v in self.constants.items()
        )
