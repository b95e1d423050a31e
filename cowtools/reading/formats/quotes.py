"""Quotes in delimited text that open or close no cell: ditto marks, inches, quoted words."""

import re
from collections.abc import Sequence

import numpy as np


def are_regular(block: bytes, delimiter: str) -> bool:
    """Whether each quote of these whole lines opens a cell, closes one, or is doubled in one."""
    codes = np.frombuffer(block, np.uint8)
    at = np.flatnonzero(codes == ord('"'))
    is_edge = np.zeros(256, dtype=bool)
    is_edge[list(f'{delimiter}\n"'.encode())] = True
    return len(at) % 2 == 0 and bool(
        is_edge[codes[at[0::2] - 1]].all() and is_edge[codes[at[1::2] + 1]].all()
    )


def split_as_typed(line: str, delimiter: str) -> tuple[list[str], set[int]]:
    """A line's cells, and which of them hold a stray quote. Those keep it."""
    mark = re.escape(delimiter)
    cell = re.compile(rf' *"((?:[^"]|"")*+)" *{mark}|([^{mark}]*){mark}')
    cells, stray = list[str](), set[int]()
    for found in cell.finditer(line.rstrip("\n") + delimiter):
        if found[1] is None and '"' in found[2]:
            stray.add(len(cells))
        cells.append(found[2] if found[1] is None else found[1].replace('""', '"'))
    return cells, stray


def swallowed_rows(lines: Sequence[str], delimiter: str) -> int:
    """Of the lines that a quote joined to the first, how many look like it: rows, not prose."""
    first, *others = (
        [re.sub(r"\d+", "9", cell.strip()) for cell in split_as_typed(line, delimiter)[0]]
        for line in lines
    )
    return sum(
        len(row) == len(first) and any("9" in a and a == b for a, b in zip(first, row, strict=True))
        for row in others
    )


def last_whole_record(block: bytes, longest: int) -> int:
    """Where to cut a block that ends inside quotes. A lone stray quote gives no place."""
    end, inside = len(block), True
    for _ in range(1000):
        start = block.rfind(b"\n", 0, end - 1) + 1
        inside ^= bool(block.count(b'"', start, end) % 2)
        if not inside and len(block) - start <= longest:
            return start
        if (end := start) == 0:
            break
    return len(block)
