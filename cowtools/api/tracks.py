"""From fixes to time budgets and hours."""

import os

import polars as pl

from cowtools.api.frames import Path, apply
from cowtools.errors import UsageError
from cowtools.reading import barns
from cowtools.rhythm import activity
from cowtools.rhythm.settings import ActivitySettings
from cowtools.tables import shapes
from cowtools.tables.settings import Reading
from cowtools.tracks import bouts, budget, smoothing, zones
from cowtools.tracks.settings import Align, Average, CusumSettings, GapRule, SmoothSettings
from cowtools.units import Window


def smooth(
    fixes: pl.DataFrame,
    *,
    window: str | int = str(SmoothSettings.window),
    align: Align = SmoothSettings.align,
    average: Average = SmoothSettings.average,
) -> pl.DataFrame:
    """`cow,time,x,y` with positions (metres) averaged over a duration such as "4m", or N fixes."""
    settings = SmoothSettings(_window(window), align, average)
    return apply(fixes, shapes.FIXES, lambda rows: smoothing.smooth(rows, settings, GapRule()))


def find_bouts(
    fixes: pl.DataFrame,
    *,
    sigma: float = CusumSettings.sigma,
    window: str | int = str(CusumSettings.settle),
) -> pl.DataFrame:
    """Residencies and transitions by the hybrid CUSUM. `sigma` is in metres."""
    settings = CusumSettings(sigma, _window(window))
    return apply(fixes, shapes.FIXES, lambda rows: bouts.find_bouts(rows, settings, GapRule()))


def add_zones(rows: pl.DataFrame, barn: Path) -> pl.DataFrame:
    """Fixes or bouts with the `zone` and `use` that a barn file gives them."""
    known = barns.read_barn(os.fspath(barn), Reading())
    either = (shapes.PLACED_BOUTS, shapes.FIXES.plus(shapes.STATE.optional))
    return apply(rows, either, lambda some: zones.add_zones(some, known, "start" in some))


def time_budget(zoned_bouts: pl.DataFrame) -> pl.DataFrame:
    """Each cow-day's coverage and 17 measures, in seconds and counts."""
    return apply(zoned_bouts, shapes.ZONED_BOUTS, budget.daily_budget)


def hourly_activity(rows: pl.DataFrame) -> pl.DataFrame:
    """Hours, from zoned bouts, zoned fixes, or hourly seconds of rest, alley and eat."""
    any_of = (shapes.ZONED_BOUTS, shapes.ZONED_FIXES, shapes.HOURLY_SECONDS)
    return apply(rows, any_of, lambda r: activity.hourly_activity(r, ActivitySettings(), GapRule()))


def _window(window: str | int) -> Window:
    try:
        return Window.parse(window)
    except ValueError as error:
        raise UsageError(str(error)) from error
