"""The commonest form of time, 2025-05-01T06:30:00, read from its bytes with tables.

That is over twice as quick as the general parser, which gets whatever this does not take.
"""

import re
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cowtools import clock

STAMP = np.dtype(
    [
        ("month", "u8"),  # 2025-05-
        ("day", "u2"),
        ("gap", "u1"),
        ("hour", "u2"),
        ("colon", "u1"),
        ("minute", "u2"),
        ("second_colon", "u1"),
        ("second", "u2"),
    ]
)
MONTH = re.compile(rb"(?!9999)[1-9]\d{3}-(0[1-9]|1[0-2])-")
NO_NUMBER = 255


def micros(cells: pl.Series) -> pl.Series | None:
    """Microseconds since 1970; None unless every cell is a real time of just that form."""
    if cells.is_empty() or not cells.str.len_bytes().eq_missing(STAMP.itemsize).all():
        return None
    letters = cells.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, STAMP.itemsize))
    stamps = np.ascontiguousarray(letters.to_numpy()).reshape(-1).view(STAMP)
    day, hour, minute, second = (
        _two_digits().take(stamps[part]) for part in ("day", "hour", "minute", "second")
    )
    months = _months(np.ascontiguousarray(stamps["month"]))
    if months is None:
        return None
    first_day, days_in_month = months
    is_real = (day >= 1) & (day <= days_in_month) & (hour < 24) & (minute < 60) & (second < 60)
    is_real &= (stamps["colon"] == ord(":")) & (stamps["second_colon"] == ord(":"))
    if not is_real.all() or stamps["gap"][0] not in b"T " or np.ptp(stamps["gap"]):
        return None
    of_day = (hour.astype(np.int32) * 60 + minute) * 60 + second
    return pl.Series(((first_day + day - 1) * 86_400 + of_day) * clock.SECOND)


def _months(words: NDArray[np.uint64]) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None:
    """The day on which each month starts, and its length. One of each, if there is one month."""
    ordered = words[:1] if words.min() == words.max() else np.sort(words)
    distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    spelled = [word.tobytes() for word in distinct]
    if not all(map(MONTH.fullmatch, spelled)):
        return None
    months = np.array([month[:-1].decode() for month in spelled], "datetime64[M]")
    next_months = months + np.timedelta64(1, "M")
    starts, ends = np.array([months, next_months], "datetime64[D]").astype(np.int64)
    at = np.searchsorted(distinct, words if len(distinct) > 1 else distinct)
    return starts[at], (ends - starts)[at]


@cache
def _two_digits() -> NDArray[np.uint8]:
    """For each pair of bytes, the number that it spells."""
    table = np.full(1 << 16, NO_NUMBER, np.uint8)
    table[np.array([b"%02d" % number for number in range(100)]).view(np.uint16)] = range(100)
    return table
