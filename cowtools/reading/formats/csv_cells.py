"""Delimited text: find the header and the delimiter, then cut blocks of lines into cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import polars as pl

from cowtools import notes
from cowtools.errors import DataError
from cowtools.reading.cells import LINE, Faults, Role, Roles, check_names, quoted
from cowtools.reading.sources import Source
from cowtools.tables import limits

DELIMITERS = ",;\t|"


class CsvCells:
    def __init__(
        self,
        source: Source,
        faults: Faults,
        is_known: Callable[[str], bool],
        header: Sequence[str] | None = None,
    ) -> None:
        """`is_known` tells column names from titles. `header` names a headerless file's columns."""
        csv.field_size_limit(limits.LINE_BYTES)
        self.source, self.faults = source, faults
        at, self.delimiter = _find_header(source.head, is_known)
        self.first_row = 1 if header else at + 2
        top = [_split(line, self.delimiter) for line in source.head[: self.first_row - 1]]
        self.top = {_essence(row) for row in top}  # seen again where files were joined
        written = header or [name.strip().strip('"').strip() for name in top[-1]]
        self.unnamed = {f"column_{i + 1}" for i, name in enumerate(written) if not name}
        self.names = [name or f"column_{i + 1}" for i, name in enumerate(written)]
        check_names(source.name, self.names)
        self.titles = top[:-1]
        self.decimal_comma_likely = self.delimiter == ";"
        rows = [_split(line, self.delimiter) for line in source.head[self.first_row - 1 :][:200]]
        self.sample = self._frame([row[: len(self.names)] for row in rows if self._fits(row)])

    def chunks(self, roles: Roles) -> Iterator[tuple[Sequence[str], pl.DataFrame]]:
        wanted = roles(self.names)
        self._note_titles()
        for line, block in self._records():
            cells = self._quickly(block, line, wanted)
            if cells is None:
                cells = self._carefully(block, line)
            # A delimiter at the end of each line makes a column that nobody meant.
            stray = {name for name in self.unnamed if cells[name].null_count() == cells.height}
            yield self.names, cells.select(*(name for name in wanted if name not in stray), LINE)

    def _note_titles(self) -> None:
        titles = self.titles
        for line, row in enumerate(titles, 1):
            if len(_essence(row)) == len(self.names) > 2:
                raise DataError(
                    f"{self.faults.place(line)}: a full row stands above the header on line "
                    f"{len(titles) + 1}; move it or delete it"
                )
        skipped = sum(any(row) and not row[0].lower().startswith("sep=") for row in titles)
        notes.count("skipped {n} title line{s} above the header", skipped)

    def _records(self) -> Iterator[tuple[int, bytes]]:
        """The blocks below the header, never cut inside a quoted cell. There is at least one."""
        held_line, held = 0, b""
        for line, block in self.source.blocks:
            if line == 1:
                line, block = self.first_row, block.split(b"\n", self.first_row - 1)[-1]
            if held:
                line, block, held = held_line, held + block, b""
            if b'"' in block and block.count(b'"') % 2:
                cut = _last_whole_record(block)
                held_line, held = line + block.count(b"\n", 0, cut), block[cut:]
                block = block[:cut]
            yield line, block
        if held:
            yield held_line, held

    def _quickly(self, block: bytes, line: int, wanted: Mapping[str, Role]) -> pl.DataFrame | None:
        """Parse a block whose every line is one full row; None if it is anything else."""
        has_quotes = b'"' in block
        # Only text shows whether 3.600 stands beside decimal commas.
        plain = self.delimiter == "," and not has_quotes and not self.faults.reading.decimal
        numbers = {name for name, role in wanted.items() if role == "number" and plain}
        if block.endswith(b"\n\n"):
            block = block.rstrip(b"\n") + b"\n"
        cells = self._parse(block, numbers)
        if cells is None and numbers:
            cells = self._parse(block, set())
        if cells is None or (has_quotes and cells.height != block.count(b"\n")):
            return None
        if cells[self.names[-1]].has_nulls():  # polars pads a short row without a word
            delimiters = block.count(self.delimiter.encode())
            if has_quotes:
                inside = pl.all().str.count_matches(self.delimiter, literal=True).sum()
                delimiters -= sum(cells.select(inside).row(0))
            if delimiters != cells.height * (cells.width - 1):
                return None
        first = cells.to_series()
        starts = [row[0] for row in self.top if row]
        if first.dtype == pl.String and any((first == start).any() for start in starts):
            return None
        if self.names[0] in self.unnamed and first.has_nulls():
            return None
        cells = cells.with_columns(pl.int_range(line, line + cells.height).alias(LINE))
        if first.has_nulls():
            cells = cells.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
        return cells

    def _parse(self, block: bytes, numbers: set[str]) -> pl.DataFrame | None:
        schema = {name: pl.Float64 if name in numbers else pl.String for name in self.names}
        try:
            return pl.read_csv(block, has_header=False, separator=self.delimiter, schema=schema)
        except pl.exceptions.PolarsError:
            return None

    def _carefully(self, block: bytes, first_line: int) -> pl.DataFrame:
        """Row by row, for a block with empty rows, repeated headers or damage."""
        rows, lines, width = list[list[str]](), list[int](), len(self.names)
        text = io.StringIO(block.decode(), newline="\n")
        reader = csv.reader(text, delimiter=self.delimiter, strict=True)
        while True:
            line = first_line + reader.line_num
            try:
                row = next(reader)
            except StopIteration:
                return self._frame(rows).with_columns(pl.Series(LINE, lines, pl.Int64))
            except csv.Error:
                lost = first_line + reader.line_num - line
                self.faults.wrong(line, None, "a quote is misplaced or never closed", lost)
                continue
            if not (essence := _essence(row)) or essence in self.top:
                continue
            if self._fits(row):
                rows.append(row[:width])
                lines.append(line)
                continue
            shown = quoted(self.delimiter.join(row))
            if len(row) < width:
                self.faults.wrong(line, self.names[len(row)], f"the row {shown} is cut off")
            else:
                self.faults.wrong(line, None, f"the row {shown} has {len(row)} cells, not {width}")

    def _fits(self, row: list[str]) -> bool:
        """A cell for each name, and after them nothing but delimiters."""
        return len(row) >= len(self.names) and not _essence(row[len(self.names) :])

    def _frame(self, rows: list[list[str]]) -> pl.DataFrame:
        cells = pl.DataFrame(rows, dict.fromkeys(self.names, pl.String), orient="row")
        return cells.select(pl.all().replace("", None))


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _essence(row: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row)))


def _find_header(head: list[str], is_known: Callable[[str], bool]) -> tuple[int, str]:
    """The index and delimiter of the line with most known names; on a tie, the first full one."""
    declared = re.fullmatch(r'"?sep=([ -~\t])"?[,;\t ]*', head[0], re.IGNORECASE)
    lines = head[: limits.TITLE_LINES + 1]
    candidates = []
    for delimiter in declared[1] if declared and declared[1] != '"' else DELIMITERS:
        rows = [_split(line, delimiter) for line in lines]
        for at, row in enumerate(rows):
            if at >= bool(declared) and _essence(row):
                known = len({name for name in row[: limits.COLUMNS] if is_known(name)})
                fits = len(row) == len(rows[-1]) > 1
                merit = (known * (known > 1), fits, -at, len(row))
                candidates.append((merit, at, delimiter))
    return max(candidates, key=lambda found: found[0])[1:] if candidates else (0, ",")


def _last_whole_record(block: bytes) -> int:
    """Where to cut a block that ends inside quotes. A lone stray quote gives no place."""
    end, inside = len(block), True
    for _ in range(1000):
        start = block.rfind(b"\n", 0, end - 1) + 1
        inside ^= bool(block.count(b'"', start, end) % 2)
        if not inside and len(block) - start <= limits.LINE_BYTES:
            return start
        if (end := start) == 0:
            break
    return len(block)
