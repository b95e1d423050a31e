"""How times and numbers are spelled on the way out."""

import re
from functools import cache

import numpy as np
import polars as pl

from cowtools import clock
from cowtools.reading.cells import by_distinct

POSITIONS = ("x", "y")
USUALLY_WHOLE = re.compile(r"(\w+_)?seconds|rest|alley|eat|standing|steps|visits|fixes")
SIGNIFICANT_DIGITS = 10
WORTH_A_TABLE = 20_000  # rows from which looking up each second of the day beats formatting it


def visible(frame: pl.DataFrame, tz: str | None) -> pl.DataFrame:
    """The columns that are written, with times as ISO 8601 text and numbers rounded."""
    times = [name for name in frame.columns if clock.offset(name) in frame]
    if tz:
        frame = frame.with_columns(clock.in_zone(name, tz) for name in times)
    rounded = [_round(name) for name, dtype in frame.schema.items() if dtype == pl.Float64]
    frame = frame.with_columns(*(_iso(frame, name) for name in times), *rounded)
    return frame.drop(name for name in frame.columns if name.startswith(clock.HIDDEN))


def spelled(frame: pl.DataFrame) -> pl.DataFrame:
    """Numbers as a CSV shows them: 12.500 for a position, and 3600 for whole seconds or counts.

    Other measures keep their point, as in 0.0, for programs that type a column by its first rows.
    """
    return frame.with_columns(
        pl.col(name).cast(pl.Decimal(18, 3))
        if name in POSITIONS
        else pl.col(name).cast(pl.String).str.strip_suffix(".0")
        for name, dtype in frame.schema.items()
        if dtype == pl.Float64 and (name in POSITIONS or USUALLY_WHOLE.fullmatch(name))
    )


def _round(name: str) -> pl.Expr:
    if name in POSITIONS:
        # Means of millimetres often end in exactly half of one. The nudge sends all such ties the
        # same way, so that moving the barn's origin cannot change a result.
        return (pl.col(name) * 1000 + 0.50001).floor() / 1000
    value = pl.col(name)
    plain = pl.when(value == 0).then(value.abs()).when(value.is_finite()).then(value)  # never -0
    return plain.round_sig_figs(SIGNIFICANT_DIGITS)


def _iso(frame: pl.DataFrame, name: str) -> pl.Series:
    wall = frame.select(clock.wall(name)).to_series()
    text = _look_up(wall) if len(wall) >= WORTH_A_TABLE and not wall.has_nulls() else None
    if text is None:
        text = wall.dt.to_string("%Y-%m-%dT%H:%M:%S%.f")
    offsets = frame[clock.offset(name)]
    if offsets.count():
        text += by_distinct(offsets.cast(pl.String), _zones).fill_null("")
    return text.alias(name)


def _look_up(wall: pl.Series) -> pl.Series | None:
    micros = wall.to_physical().to_numpy()
    seconds = micros // clock.SECOND
    days = seconds // 86400
    first, last = int(days.min()), int(days.max())
    if last - first > len(wall) or (seconds * clock.SECOND != micros).any():
        return None
    dates = pl.int_range(first, last + 1, eager=True).cast(pl.Date).dt.to_string("%Y-%m-%dT")
    of_day = (seconds - days * 86400).astype(np.uint32)
    return dates.gather((days - first).astype(np.uint32)) + _seconds_of_a_day().gather(of_day)


@cache
def _seconds_of_a_day() -> pl.Series:
    return (pl.int_range(86400, eager=True) * 10**9).cast(pl.Time).dt.to_string("%H:%M:%S")


def _zones(offsets: pl.Series) -> pl.Series:
    minutes = map(int, offsets)
    return pl.Series(
        [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes], dtype=pl.String
    )
