"""The quick reading of ISO times agrees with Python's, or declines."""

import datetime as dt

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cowtools.reading.values import stamps

TIMES = st.datetimes(dt.datetime(1000, 1, 1), dt.datetime(9998, 12, 31))


@given(st.lists(TIMES, min_size=1), st.sampled_from("T "))
def test_real_times(times, gap):
    found = stamps.micros(pl.Series([time.isoformat(gap, "seconds") for time in times]))
    assert found.cast(pl.Datetime("us")).to_list() == [t.replace(microsecond=0) for t in times]


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-02-29T00:00:00", "2025-13-01T00:00:00", "2025-05-00T00:00:00"),
        *("2025-05-01T24:00:00", "2025-05-01T00:60:00", "2025-05-01T00:00:60"),
        *("2025-05-01T00:00+01", "2025-05-01T00.00:00", "2025-05-01_00:00:00"),
        *("0025-05-01T00:00:00", "2025-05-01T 1:00:00", "2025-05-01T00:00:00Z", None),
    ],
)
def test_anything_else_is_declined(cell):
    assert stamps.micros(pl.Series(["2025-05-01T00:00:00", cell])) is None
    assert stamps.micros(pl.Series([cell], dtype=pl.String)) is None
