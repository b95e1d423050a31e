"""Spreadsheets and Parquet files, turned into CSV so that one reader judges every cell."""

import io
import re
import zipfile
from collections.abc import Iterator

import polars as pl
import polars.selectors as cs

from cowtools import notes
from cowtools.errors import CowtoolsError, DataError
from cowtools.reading.formats import confined
from cowtools.tables import limits

ROWS = 50_000
CELL_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)["']""")


def as_csv(name: str, kind: str, data: bytes, sheet: str | None) -> Iterator[bytes]:
    memory = limits.DECODER_FREE_BYTES + limits.DECODER_RATIO * len(data)
    try:
        yield from confined.run(_decode, name, kind, data, sheet, memory=memory)
    except ChildProcessError as error:
        raise DataError(
            f"{name} is damaged, or too large to read as {kind}; export it again, as CSV"
        ) from error


def frame_as_csv(frame: pl.DataFrame, header: bool = True) -> bytes:
    frame = frame.with_columns(
        cs.datetime(time_zone="*").dt.to_string("%Y-%m-%dT%H:%M:%S%.f%:z"),
        cs.duration().dt.total_microseconds() / 1e6,
    )
    return frame.write_csv(
        include_header=header, datetime_format="%Y-%m-%dT%H:%M:%S%.f", time_format="%H:%M:%S%.f"
    ).encode()


def _decode(name: str, kind: str, data: bytes, sheet: str | None) -> Iterator[bytes]:
    try:
        if kind == "xlsx":
            _check_size(name, data)
        yield from _parquet(data) if kind == "parquet" else _sheet(name, data, sheet)
    except (CowtoolsError, MemoryError):
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # each parser has its own kinds
        reason = str(error).partition("\n")[0][:100]
        raise DataError(f"{name} cannot be read as {kind} ({reason}); export it again") from error


def _parquet(data: bytes) -> Iterator[bytes]:
    table = pl.scan_parquet(io.BytesIO(data))
    rows = table.select(pl.len()).collect().item()
    for start in range(0, max(rows, 1), 10 * ROWS):
        part = table.slice(start, 10 * ROWS).collect()
        if part.height != min(rows - start, 10 * ROWS):
            raise ValueError("it has other rows than it says")
        yield frame_as_csv(part, header=start == 0)


def _sheet(name: str, data: bytes, sheet: str | None) -> Iterator[bytes]:
    import fastexcel

    book = fastexcel.read_excel(data)
    if sheet is not None and sheet not in book.sheet_names:
        raise DataError(f"{name} has no sheet {sheet!r}, only {', '.join(book.sheet_names)}")
    sheets = {
        title: book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
        for title in ([sheet] if sheet else book.sheet_names)
    }
    filled = [title for title, cells in sheets.items() if cells.height]
    if not filled:
        raise DataError(f"{name} has no cells; export it again")
    if len(filled) > 1:
        notes.name(f"{name}: read the sheet {filled[0]!r} (see --sheet) and left", filled[1:])
    # Excel keeps a time of day as a time on its day zero.
    cells = sheets[filled[0]].to_polars()
    cells = cells.select(pl.all().str.strip_prefix("1899-12-31 ").str.strip_prefix("1899-12-30 "))
    for part in cells.iter_slices(ROWS):
        yield part.write_csv(include_header=False).encode()


def _check_size(name: str, data: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far cell costs as much as a full sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WHOLE_FILE_BYTES:
            raise DataError(f"{name} unpacks to over the limit of 1 GiB; export it as CSV")
        for part in archive.namelist():
            width = height = 0
            with archive.open(part) as stream:
                while "sheets/" in part and (xml := stream.read(16 * limits.MIB)):
                    addresses = CELL_ADDRESS.findall(xml)
                    width = max([width, *map(_column_number, {a[0] for a in addresses})])
                    height = max([height, *map(int, {a[1] for a in addresses})])
            if width * height > limits.WORKBOOK_CELLS:
                raise DataError(
                    f"{name} spans over the limit of {limits.WORKBOOK_CELLS:,} cells; "
                    "delete stray cells or export it as CSV"
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
