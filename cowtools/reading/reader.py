"""The one reader: any number of files, in any form that we know, to one checked table."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import polars as pl

from cowtools import notes
from cowtools.errors import DataError
from cowtools.reading import names, parsing
from cowtools.reading.cells import Cells, Faults
from cowtools.reading.formats import json_cells
from cowtools.reading.formats.csv_cells import CsvCells
from cowtools.reading.names import Header, Match
from cowtools.reading.sources import Source, open_source
from cowtools.reading.table import FILE_SHIFT, Table
from cowtools.reading.table import Step as Step
from cowtools.reading.values.times import TimeReader
from cowtools.tables import verbatim
from cowtools.tables.ahead import ahead
from cowtools.tables.columns import LINE
from cowtools.tables.settings import Reading
from cowtools.tables.shapes import Shape
from cowtools.tables.spool import Held, Spool

BLOCKS_AHEAD = 4  # the sorter works in bursts, and reading should go on meanwhile

Shapes = Shape | Sequence[Shape]
Opener = Callable[[Source, Faults, Callable[[str], bool]], Cells]


def read(files: Sequence[str], shapes: Shapes, reading: Reading, each: Step | None = None) -> Table:
    """Read files as one table, of the first shape that the first file fits.

    `each` is applied to rows as they arrive, so that only its result has to be held.
    """
    sources = (open_source(file, reading) for file in files or ["-"])
    return read_sources(sources, shapes, reading, each=each)


def read_side(file: str, role: str, shapes: Shapes, reading: Reading) -> pl.DataFrame:
    """Read a small file that an option names."""
    return read([file], shapes, reading.side(role)).whole()


def read_kinds(files: Sequence[str], shapes: Sequence[Shape], reading: Reading) -> list[Table]:
    """Read files of several kinds: a table for each shape that some file fits."""
    sources: dict[Shape, list[Source | str]] = {}
    named: dict[Shape, dict[str, str]] = {}
    for file in files:
        source = open_source(file, reading)
        header = peek(source, shapes, reading)
        # --col need only apply to one of the kinds.
        theirs = set(map(names.plain, header.names))
        columns = {
            our: their for our, their in reading.columns.items() if names.plain(their) in theirs
        }
        header = replace(header, reading=replace(reading, columns=columns))
        match = header.match(shapes) if header.names else Match(shapes[0], {}, (), ())
        used = {our: their for our, their in columns.items() if our in match.shape.names}
        named[match.shape] = named.get(match.shape, {}) | used
        # A pipe cannot be opened again, and a thousand files cannot all stay open.
        sources.setdefault(match.shape, []).append(file if os.path.isfile(file) else source)
    for ours in reading.columns.keys() - {ours for used in named.values() for ours in used}:
        raise DataError(
            f"no input has the column {reading.columns[ours]!r} for {ours}; check --col"
        )
    return [
        read_sources(
            (open_source(item, reading) if isinstance(item, str) else item for item in items),
            shape,
            replace(reading, columns=named[shape]),
        )
        for shape, items in sources.items()
    ]


def peek(source: Source, shapes: Sequence[Shape], reading: Reading) -> Header:
    """A source's header, without using up its rows."""
    known = names.known_names(shapes, reading)
    cells = open_cells(
        source, Faults(source.name, reading), lambda name: names.plain(name) in known
    )
    return Header(source.name, cells.sample.columns, cells.sample, reading)


def open_cells(
    source: Source,
    faults: Faults,
    is_known: Callable[[str], bool],
    header: Sequence[str] | None = None,
) -> Cells:
    """Open a source of any format. `header` names the columns of one that has no header."""
    if source.is_json and not header:
        return json_cells.JsonCells(source, faults)
    return CsvCells(source, faults, is_known, header)


def read_sources(
    sources: Iterable[Source],
    shapes: Shapes,
    reading: Reading,
    opener: Opener = open_cells,
    each: Step | None = None,
) -> Table:
    job = _Job([shapes] if isinstance(shapes, Shape) else list(shapes), reading, opener)
    table, done = None, 0
    for rows in ahead(job.rows(sources), BLOCKS_AHEAD):
        table = table or Table(job.first, reading, job.files, job.is_json)
        table.add(each(rows) if each else rows)
        notes.progress("rows read", done := done + rows.height)
    assert table
    table.check_before_output()
    return table


class _Job:
    def __init__(self, shapes: list[Shape], reading: Reading, opener: Opener) -> None:
        self.shapes, self.reading, self.opener = shapes, reading, opener
        self.known = names.known_names(shapes, reading)
        self.times = TimeReader(reading)
        self.offsets = parsing.OffsetWatch()
        self.files: list[str] = []
        self.is_json = False
        self.first = Match(shapes[0], {}, (), ())

    def rows(self, sources: Iterable[Source]) -> Iterator[pl.DataFrame]:
        """Typed rows, at least one frame of them. Cells wait while their times are in doubt."""
        spool, waiting = Spool(), list[tuple[int, parsing.Parser, Match, Held]]()
        any_rows = False
        for number, parser, match, cells in ahead(self._cells(sources)):
            rows = parser.parse(cells, match)
            if rows is None:
                waiting.append((number, parser, match, spool.put(cells)))
                continue
            for earlier, its_parser, its_match, held in waiting:
                settled = its_parser.parse(spool.get(held), its_match)
                assert settled is not None
                yield self._finish(settled, earlier, its_parser.faults, its_match)
            waiting, any_rows = [], True
            yield self._finish(rows, number, parser.faults, match)
        if self.times.doubt:
            raise DataError(self.times.doubt)
        if not any_rows:
            yield parsing.no_rows(self.shapes[0])

    def _cells(
        self, sources: Iterable[Source]
    ) -> Iterator[tuple[int, parsing.Parser, Match, pl.DataFrame]]:
        for number, source in enumerate(sources):
            self.files.append(source.name)
            self.is_json = self.is_json if number else source.is_json
            faults = Faults(source.name, self.reading)
            cells = self.opener(source, faults, lambda name: names.plain(name) in self.known)
            parser = parsing.Parser(faults, self.times, cells.decimal_comma_likely)
            for match, chunk in self._matched(source.name, cells):
                self.first = self.first if self.first.theirs else match
                self.shapes = [match.shape]  # every later file must be of the same kind
                yield number, parser, match, chunk

    def _matched(self, file: str, cells: Cells) -> Iterator[tuple[Match, pl.DataFrame]]:
        shapes = self.shapes

        @cache
        def match(*header: str) -> Match:
            return Header(file, header, cells.sample, self.reading).match(shapes)

        for header, chunk in cells.chunks(lambda header: match(*header).roles):
            yield match(*header), chunk

    def _finish(self, rows: pl.DataFrame, file: int, faults: Faults, match: Match) -> pl.DataFrame:
        self.offsets.check(rows, faults)
        # Cells that pass through are held in the form of the first file.
        for name in (name for name in match.others if name in rows):
            if rows.schema[name] == pl.String and self.is_json and name not in match.theirs:
                rows = rows.with_columns(verbatim.to_verbatim(rows[name]))
            elif rows.schema[name] == pl.Binary and not self.is_json:
                rows = rows.with_columns(verbatim.from_verbatim(rows[name]))
        return rows.with_columns(pl.col(LINE) + (file << FILE_SHIFT)) if file else rows
