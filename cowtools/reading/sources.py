"""From a file name to whole lines of UTF-8, whatever the packing, encoding and line ends."""

import codecs
import itertools
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cowtools import notes
from cowtools.errors import DataError
from cowtools.tables import limits
from cowtools.tables.pipes import widen_pipe as widen_pipe
from cowtools.tables.settings import Reading

STDIN = "stdin"
BLOCK_BYTES = 4 * limits.MIB
HEAD_BYTES = 1 << 16
SIGNATURES = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls", b"PAR1\x15": "parquet"}
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Blocks = Iterator[bytes]


@dataclass
class Source:
    """An opened input. Workbooks and Parquet arrive here as CSV."""

    name: str
    head: list[str]  # the first lines, for telling formats and layouts apart
    blocks: Iterator[tuple[int, bytes]]  # whole lines, each block with its first line's number

    @property
    def first_line(self) -> str:
        return next((line.strip() for line in self.head if line.strip()), "")

    @property
    def is_json(self) -> bool:
        return self.first_line[:1] in ("{", "") or bool(re.match(r"\[\s*(\{|$)", self.first_line))

    def whole(self) -> bytes:
        return whole(self.name, (block for _, block in self.blocks))


def open_source(path: str, reading: Reading) -> Source:
    """Open a file, or stdin for `-`."""
    name = STDIN if path == "-" else path
    return from_bytes(name, _read(path, name), reading)


def from_bytes(name: str, blocks: Blocks, reading: Reading) -> Source:
    first, blocks = _peek(blocks)
    if first.startswith(b"\x1f\x8b"):
        first, blocks = _peek(_gunzip(name, blocks))
    if not first:
        raise DataError(f"{name} is empty: not even a header. Did the step before this one fail?")
    if kind := next((kind for mark, kind in SIGNATURES.items() if first.startswith(mark)), None):
        from cowtools.reading.formats import workbooks

        blocks = workbooks.as_csv(name, kind, whole(name, blocks), reading.sheet)
    elif encoding := _wide_encoding(first) or reading.encoding:
        blocks = _transcode(name, blocks, encoding)
    lines = _utf8(name, _whole_lines(name, blocks))
    start = next(lines, (1, b"\n"))
    head = start[1][: start[1].find(b"\n", HEAD_BYTES) + 1 or None].decode().split("\n")[:-1]
    return Source(name, head, itertools.chain([start], lines))


def whole(name: str, blocks: Iterable[bytes]) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > limits.WHOLE_FILE_BYTES:
            raise DataError(f"{name} is over the limit of 1 GiB for a file of its kind; split it")
    return bytes(data)


def _read(path: str, name: str) -> Blocks:
    if path == "-" and sys.stdin is None:
        raise DataError("cannot read stdin: it is closed")
    try:
        with open(os.dup(sys.stdin.fileno()) if path == "-" else path, "rb") as stream:
            widen_pipe(stream)
            while block := stream.read(BLOCK_BYTES):
                yield block
    except OSError as error:
        raise DataError(f"cannot read {name}: {error.strerror}") from error


def _peek(blocks: Blocks) -> tuple[bytes, Blocks]:
    first = b""
    while len(first) < HEAD_BYTES and (more := next(blocks, None)) is not None:
        first += more
    return first, itertools.chain([first], blocks)


def _gunzip(name: str, blocks: Blocks) -> Blocks:
    packed = unpacked = 0
    member = zlib.decompressobj(wbits=31)
    try:
        for data in blocks:
            packed += len(data)
            while data:
                if member.eof:  # gzip files may be joined with cat
                    member = zlib.decompressobj(wbits=31)
                block = member.decompress(data, BLOCK_BYTES)
                data = member.unused_data if member.eof else member.unconsumed_tail
                unpacked += len(block)
                if unpacked > max(limits.GZIP_FREE_BYTES, limits.GZIP_RATIO * packed):
                    raise DataError(
                        f"{name} unpacks to over the limit of {limits.GZIP_RATIO} times its size; "
                        "if it is sound, pipe it through zcat"
                    )
                yield block
        yield member.flush()
    except zlib.error as error:
        raise DataError(f"{name} is a damaged gzip file; copy it again") from error
    if not member.eof:
        raise DataError(f"{name} is a gzip file that is cut off; copy it again")


def _wide_encoding(first: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if first.startswith(mark):
            return encoding
    even, odd = first[:256:2], first[1:256:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > letters.count(0):
            return encoding
    return None


def _transcode(name: str, blocks: Blocks, encoding: str) -> Blocks:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError as error:
        raise DataError(
            f"{name} is not valid {encoding}: it is cut off, or needs another --encoding"
        ) from error


def _whole_lines(name: str, blocks: Blocks) -> Iterator[tuple[int, bytes]]:
    line, rest = 1, b""
    for block in itertools.chain(blocks, [None]):
        new = block if block is not None else b"\n" * bool(rest)
        # A last CR waits, in case its LF starts the next block.
        cut = new.rfind(b"\n") + 1
        cut = new.rfind(b"\r", cut, -1) + 1 or cut
        # The view saves copying each block twice.
        data, rest = (rest + memoryview(new)[:cut], new[cut:]) if cut else (b"", rest + new)
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if max(data.find(b"\n"), len(rest)) > limits.LINE_BYTES:
            raise DataError(f"{name}: a line is over the limit of 4 MiB. Is this a table?")
        if data:
            yield line, data
            line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _utf8(name: str, blocks: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes]]:
    """Pass UTF-8 through, and take a file that is not UTF-8 for Windows-1252."""
    seen = set()
    for line, block in blocks:
        if (nul := block.find(b"\0")) >= 0:
            line += block.count(b"\n", 0, nul)
            raise DataError(f"{name}, line {line}: a NUL byte; the file is damaged or not text")
        if not block.isascii():
            # Files joined with cat bring a mark each.
            block = block.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
            if not block.decode(errors="ignore").isascii():
                seen.add("utf-8")
            try:
                block.decode()
            except UnicodeDecodeError as error:
                line_of_error = line + block.count(b"\n", 0, error.start)
                seen.add("cp1252")
                block = block.decode("cp1252", errors="replace").encode()
                if "\N{REPLACEMENT CHARACTER}".encode() in block or len(seen) > 1:
                    raise DataError(
                        f"{name}, line {line_of_error}: neither UTF-8 nor Windows-1252; "
                        "give --encoding"
                    ) from error
                notes.name("not UTF-8, so read as Windows-1252 (else give --encoding)", [name])
            if len(seen) > 1:
                raise DataError(f"{name} mixes UTF-8 with another encoding; save it as UTF-8")
        yield line, block
