"""Decoding Arrow and Parquet to checked record batches. Most of this runs confined."""

import io
from collections.abc import Iterator, Sequence

import pyarrow as pa

from cowtools.errors import DataError
from cowtools.reading import INCOMPLETE
from cowtools.tables import limits, streams

BATCH_ROWS = 131_072

Marked = tuple[pa.RecordBatch, bool]  # and whether it is marked as sorted by cow


class _Input:
    """Blocks as a file, which knows whether it was asked for more than it had."""

    closed = False

    def __init__(self, name: str, blocks: Iterator[bytes]) -> None:
        self.name, self.blocks = name, blocks
        self.rest, self.tail = memoryview(b""), b""
        self.ran_out = False

    def has_more(self) -> bool:
        while not self.rest and (block := next(self.blocks, None)) is not None:
            self.rest = memoryview(block)
            self.tail = (self.tail + block[-len(streams.FAILED) :])[-len(streams.FAILED) :]
        return bool(self.rest)

    def read(self, size: int = -1) -> bytes:
        if size > limits.WHOLE_FILE_BYTES:
            raise OSError("a record batch is over the limit of 1 GiB")
        pieces = []
        while size > 0 and self.has_more():
            pieces.append(self.rest[:size])
            self.rest, size = self.rest[size:], size - len(pieces[-1])
        self.ran_out |= size > 0
        return b"".join(pieces)

    def refusal(self, error: Exception | None = None) -> DataError:
        if self.tail == streams.FAILED:
            return DataError(f"{self.name} {INCOMPLETE}")
        if self.ran_out or error is None:
            return DataError(
                f"{self.name} is an Arrow stream without its end. Did the step that wrote it fail?"
            )
        reason = str(error).partition("\n")[0][:100]
        return DataError(f"{self.name} cannot be read as Arrow ({reason}); write it again")


def from_stream(name: str, blocks: Iterator[bytes]) -> Iterator[Marked]:
    """The batches of a stream, or of several that were joined with cat. There is at least one."""
    stream, first = _Input(name, blocks), None
    while stream.has_more():
        try:
            reader = pa.ipc.open_stream(stream)
            for field in reader.schema:  # these are decoded only when they are asked for
                _ = field.name, getattr(field.type, "tz", None)
            first = reader.schema if first is None else first
            if reader.schema != first:
                raise DataError(
                    f"{name} joins Arrow streams with different columns; name each as a file"
                )
            yield from _marked(reader)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise stream.refusal(error) from error
        # To pyarrow, a stream that merely stops has ended.
        if stream.ran_out and streams.OURS in (reader.schema.metadata or {}):
            raise stream.refusal()


def _marked(reader: pa.RecordBatchStreamReader) -> Iterator[Marked]:
    is_empty = True
    for batch, marks in reader.iter_batches_with_custom_metadata():
        batch.validate(full=True)
        is_empty = False
        yield batch, (marks or {}).get(streams.SORTED) == streams.BY_COW
    if is_empty:
        yield _no_rows(reader.schema), False


def plain_stream(blocks: Iterator[bytes], name: str) -> Iterator[tuple[bytes, bool]]:
    """Another program's stream, which may be packed and hold any type, as plain batches."""
    size = 0

    def counted() -> Iterator[bytes]:
        nonlocal size
        for block in blocks:
            size += len(block)
            yield block

    unpacked = 0
    for batch, is_sorted in from_stream(name, counted()):
        for part in _plain(batch):
            _check_size(name, unpacked := unpacked + part.nbytes, size)
            yield serialised(part), is_sorted


def plain_file(
    name: str, data: bytes, places: Sequence[int] | None, most_rows: int = BATCH_ROWS
) -> Iterator[bytes]:
    """Some or all columns of a Parquet or Arrow file, as plain batches. There is at least one."""
    is_parquet = data.startswith(b"PAR1")
    batches = _parquet(data, places, most_rows) if is_parquet else _arrow_file(data, places)
    unpacked = 0
    for batch in batches:
        batch.validate(full=True)
        for part in _plain(batch, most_rows):
            _check_size(name, unpacked := unpacked + part.nbytes, len(data))
            yield serialised(part)


def first_rows(name: str, data: bytes, rows: int) -> Iterator[bytes]:
    yield next(plain_file(name, data, None, rows))


def _parquet(data: bytes, places: Sequence[int] | None, most_rows: int) -> Iterator[pa.RecordBatch]:
    from pyarrow.parquet import ParquetFile

    # Spark's and Impala's old timestamps would overflow as nanoseconds.
    file = ParquetFile(pa.BufferReader(data), coerce_int96_timestamp_unit="us")
    schema = file.schema_arrow
    places = range(len(schema)) if places is None else places
    names = [schema.names[at] for at in places]
    # pyarrow goes by name, and takes a dot for a path into a record.
    by_name = all(schema.names.count(name) == 1 and "." not in name for name in names)
    rows = 0
    for batch in file.iter_batches(
        most_rows, columns=names if by_name else None, use_threads=False
    ):
        rows += batch.num_rows
        yield batch.select(names if by_name else places)
    if rows != file.metadata.num_rows:
        raise ValueError("it has other rows than it says")
    if not rows:
        yield _no_rows(schema).select(places)


def _arrow_file(data: bytes, places: Sequence[int] | None) -> Iterator[pa.RecordBatch]:
    file = pa.ipc.open_file(pa.BufferReader(data))
    places = range(len(file.schema)) if places is None else places
    for number in range(file.num_record_batches):
        yield file.get_batch(number).select(places)
    if not file.num_record_batches:
        yield _no_rows(file.schema).select(places)


def _plain(batch: pa.RecordBatch, most_rows: int = BATCH_ROWS) -> Iterator[pa.RecordBatch]:
    """In slices, without the encodings by which a few bytes can stand for many."""
    for start in range(0, batch.num_rows or 1, most_rows):
        columns = map(_decoded, batch.slice(start, most_rows).columns)
        yield pa.RecordBatch.from_arrays(list(columns), batch.schema.names)


def _decoded(cells: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        return _decoded(cells.dictionary).take(cells.indices)
    if pa.types.is_run_end_encoded(cells.type):
        from pyarrow import compute

        return compute.run_end_decode(cells)
    if pa.types.is_string_view(cells.type):
        return cells.cast(pa.large_string())
    if pa.types.is_binary_view(cells.type):
        return cells.cast(pa.large_binary())
    return cells


def _no_rows(schema: pa.Schema) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def serialised(batch: pa.RecordBatch) -> bytes:
    sink = io.BytesIO()
    with pa.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return sink.getvalue()


def _check_size(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(limits.WHOLE_FILE_BYTES, limits.GZIP_RATIO * packed):
        raise DataError(
            f"{name} unpacks to over the limit of 1 GiB and {limits.GZIP_RATIO} times its size; "
            "split it"
        )
