"""The one writer."""

import io
import itertools
import json
from collections.abc import Iterable, Iterator

import polars as pl

from cowtools.reading.formats import json_cells
from cowtools.tables.ahead import ahead
from cowtools.tables.settings import Writing
from cowtools.writing import forms, outputs

SLICE_CELLS = 1_000_000


def write(frames: pl.DataFrame | Iterable[pl.DataFrame], writing: Writing) -> None:
    """Write frames that share their columns as one table. There must be at least one."""
    parts = (forms.visible(part, writing.tz) for part in _slices(frames))
    if writing.to == "ndjson":
        blocks = _ndjson(parts)
    elif writing.to == "csv":
        blocks = _csv(map(json_cells.as_text, parts))
    else:
        from cowtools.writing import for_people

        whole = pl.concat(map(json_cells.as_text, parts))
        blocks = iter([for_people.xlsx(whole) if writing.to == "xlsx" else for_people.table(whole)])
    outputs.write(writing.output, blocks)


def _slices(frames: pl.DataFrame | Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    for frame in [frames] if isinstance(frames, pl.DataFrame) else ahead(frames):
        yield from frame.iter_slices(SLICE_CELLS // frame.width) if frame.height else [frame]


def _csv(parts: Iterator[pl.DataFrame]) -> Iterator[bytes]:
    for number, part in enumerate(parts):
        buffer = io.BytesIO()
        forms.spelled(part).write_csv(buffer, include_header=number == 0)
        yield buffer.getvalue()


def _ndjson(parts: Iterator[pl.DataFrame]) -> Iterator[bytes]:
    rows = 0
    for part in parts:
        rows += part.height
        buffer = io.BytesIO()
        if pl.Binary in part.dtypes:
            _spliced(part).write_csv(buffer, include_header=False, quote_style="never")
        else:
            part.write_ndjson(buffer)
        yield buffer.getvalue()
    if not rows:
        yield b"\n"  # no bytes at all would mean a failure


def _spliced(frame: pl.DataFrame) -> pl.DataFrame:
    """Lines of JSON, with the verbatim values put in as they were typed."""
    members = []
    for verbatim, group in itertools.groupby(frame, key=lambda column: column.dtype == pl.Binary):
        names = [column.name for column in group]
        if verbatim:
            members += [
                f"{json.dumps(name, ensure_ascii=False)}:"
                + pl.col(name).cast(pl.String).fill_null("null")
                for name in names
            ]
        else:
            members.append(pl.struct(names).struct.json_encode().str.slice(1).str.head(-1))
    return frame.select("{" + pl.concat_str(members, separator=",") + "}")
