"""The public functions: plain polars frames in and out, checked by the commands' own reader.

Rows may come in any order, and come back by cow and time. Times are naive or in one zone, whose
clock sets days and hours. Missing is null. Notes go to the `cowtools` logger.
"""

import os
from collections.abc import Mapping
from typing import Literal

import polars as pl

from cowtools import clock
from cowtools.alerts import morning
from cowtools.alerts.settings import AlertSettings
from cowtools.errors import UsageError, require
from cowtools.intake import voters
from cowtools.intake.settings import VoteSettings
from cowtools.reading import barns, reader, sources
from cowtools.reading.formats import workbooks
from cowtools.reading.formats.json_cells import as_text
from cowtools.reading.table import Table
from cowtools.rhythm import activity, features, fourier
from cowtools.rhythm.settings import ActivitySettings, FeatureSettings, FourierSettings
from cowtools.tables import shapes
from cowtools.tables.settings import DateOrder, Reading
from cowtools.tracks import bouts, budget, smoothing, zones
from cowtools.tracks.settings import Align, Average, CusumSettings, GapRule, SmoothSettings
from cowtools.units import Window

Path = str | os.PathLike[str]

_HOURS, _DAYS = shapes.herd_records(None)
_TABLES = {"fixes": shapes.FIXES, "bouts": shapes.BOUTS, "hours": _HOURS, "days": _DAYS}


def read(
    table: Literal["fixes", "bouts", "hours", "days"],
    *files: Path,
    columns: Mapping[str, str] | None = None,
    tz: str | None = None,
    date_order: DateOrder | None = None,
) -> pl.DataFrame:
    """Read files as one table. Other columns stay text. Offsets are turned to `tz`, else UTC."""
    require(table in _TABLES and files, f"name one of {', '.join(_TABLES)}, and then the files")
    reading = Reading(columns or {}, tz, date_order)
    return _plain(
        reader.read(
            [os.fspath(file) for file in files], _TABLES[table].whole_rows, reading
        ).whole(),
        tz,
    )


def smooth(
    fixes: pl.DataFrame,
    *,
    window: str | int = str(SmoothSettings.window),
    align: Align = SmoothSettings.align,
    average: Average = SmoothSettings.average,
) -> pl.DataFrame:
    """`cow,time,x,y` with positions (metres) averaged over a duration such as "4m", or N fixes."""
    settings = SmoothSettings(_window(window), align, average)
    return _apply(fixes, shapes.FIXES, lambda rows: smoothing.smooth(rows, settings, GapRule()))


def find_bouts(
    fixes: pl.DataFrame,
    *,
    sigma: float = CusumSettings.sigma,
    window: str | int = str(CusumSettings.settle),
) -> pl.DataFrame:
    """Residencies and transitions by the hybrid CUSUM. `sigma` is in metres."""
    settings = CusumSettings(sigma, _window(window))
    return _apply(fixes, shapes.FIXES, lambda rows: bouts.find_bouts(rows, settings, GapRule()))


def add_zones(rows: pl.DataFrame, barn: Path) -> pl.DataFrame:
    """Fixes or bouts with the `zone` and `use` that a barn file gives them."""
    known = barns.read_barn(os.fspath(barn), Reading())
    either = (shapes.PLACED_BOUTS, shapes.FIXES.plus(shapes.STATE.optional))
    return _apply(rows, either, lambda some: zones.add_zones(some, known, "start" in some))


def time_budget(zoned_bouts: pl.DataFrame) -> pl.DataFrame:
    """Each cow-day's coverage and 17 measures, in seconds and counts."""
    return _apply(zoned_bouts, shapes.ZONED_BOUTS, budget.daily_budget)


def hourly_activity(rows: pl.DataFrame) -> pl.DataFrame:
    """Hours, from zoned bouts, zoned fixes, or hourly seconds of rest, alley and eat."""
    any_of = (shapes.ZONED_BOUTS, shapes.ZONED_FIXES, shapes.HOURLY_SECONDS)
    return _apply(
        rows, any_of, lambda r: activity.hourly_activity(r, ActivitySettings(), GapRule())
    )


def fourier_distances(
    hours: pl.DataFrame,
    *,
    column: str = FourierSettings.column,
    harmonics: int = FourierSettings.harmonics,
) -> pl.DataFrame:
    """FBAT's `score` for each 36 h window that has all its hours."""
    settings = FourierSettings(column, harmonics=harmonics)
    return _apply(
        hours, shapes.hours_of(column), lambda rows: fourier.score_windows(rows, settings)
    )


def window_features(hours: pl.DataFrame, *, column: str = FeatureSettings.column) -> pl.DataFrame:
    """50 features for each 24 h window, against the mean day of these hours (the normal ones)."""
    settings = FeatureSettings(column)
    return _apply(
        hours, shapes.hours_of(column), lambda r: features.learn([r], settings).describe(r)
    )


def vote(
    days: pl.DataFrame,
    *,
    column: str = VoteSettings.column,
    votes: int = VoteSettings.votes,
    causal: bool = False,
) -> pl.DataFrame:
    """Days with the four voters' verdicts, `votes` and `flag`."""
    settings = VoteSettings(column, votes=votes, causal=causal)
    return _apply(days, shapes.days_of(column), lambda rows: voters.vote(rows, settings))


def morning_list(
    *,
    hours: pl.DataFrame | None = None,
    days: pl.DataFrame | None = None,
    budget: float = AlertSettings.budget,
    everything: bool = False,
) -> pl.DataFrame:
    """cow-alert's rows: the latest flagged ones, worst first, or else all that have a score."""
    given = [(rows, shape) for rows, shape in ((hours, _HOURS), (days, _DAYS)) if rows is not None]
    require(given, "give hours, days or both")
    review = morning.review([_checked(*pair).whole() for pair in given], AlertSettings(budget))
    return review.everything() if everything else review.flagged()


def _window(window: str | int) -> Window:
    try:
        return Window.parse(window)
    except ValueError as error:
        raise UsageError(str(error)) from error


def _checked(frame: pl.DataFrame, wanted: reader.Shapes) -> Table:
    in_zones = (dtype.time_zone for dtype in frame.dtypes if isinstance(dtype, pl.Datetime))
    reading = Reading(tz=next(filter(None, in_zones), None))
    require(not any(dtype.is_nested() for dtype in frame.dtypes), "drop the frame's nested columns")
    source = sources.from_bytes("the frame", iter([workbooks.frame_as_csv(frame)]), reading)
    return reader.read_sources([source], wanted, reading)


def _apply(frame: pl.DataFrame, wanted: reader.Shapes, method: reader.Step) -> pl.DataFrame:
    table = _checked(frame, wanted)
    return _plain(method(table.whole()), table.reading.tz)


def _plain(rows: pl.DataFrame, zone: str | None) -> pl.DataFrame:
    aware = [
        n
        for n in rows.columns
        if clock.offset(n) in rows and (zone or rows[clock.offset(n)].count())
    ]
    rows = rows.with_columns(
        pl.col(aware).dt.replace_time_zone("UTC").dt.convert_time_zone(zone or "UTC")
    )
    return as_text(rows.drop(name for name in rows.columns if name.startswith(clock.HIDDEN)))
