"""All the kinds together, and the days that belong on this morning's list."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from cowtools import notes
from cowtools.alerts import feeding, herd, reasons, restless, silence
from cowtools.alerts.grid import LONGEST_BREAK_DAYS, Grid, lay_out, memberships
from cowtools.alerts.settings import AlertSettings
from cowtools.errors import DataError

COLUMNS = ("cow", "date", "kind", "score", "flag", "reason")
KEY = ("cow", "group_of_herd", "kind", "date")
PART_DAY = 0.75  # of the usual intake: a last day with less may not be over


@dataclass(frozen=True)
class Review:
    grids: list[Grid]
    findings: pl.DataFrame  # every score from every input; `shown` marks this morning's days

    @property
    def dates(self) -> list[dt.date]:
        return self.findings.filter("shown")["date"].unique().sort().to_list()

    @property
    def learning(self) -> list[str]:
        """The cows on this morning's days that are too new to be judged."""
        latest = self.findings.filter("shown", kind="silent").sort("date")
        new = latest.group_by("cow").agg(new=reasons.IS_LEARNING.last()).filter("new")
        return sorted(new["cow"])

    @property
    def judged(self) -> int:
        return self.findings.filter("shown", pl.col("kind").is_in(["restless", "off-feed"]))[
            "cow"
        ].n_unique()

    def everything(self) -> pl.DataFrame:
        return self._worded(self.findings).sort("cow", "date", "kind", "reason")

    def flagged(self) -> pl.DataFrame:
        rows = self._worded(self.findings.filter("shown", "flag"))
        return rows.sort(
            "score", "date", "cow", "kind", "reason", descending=[True, True, False, False, False]
        )

    def _worded(self, rows: pl.DataFrame) -> pl.DataFrame:
        """One row for each cow, day and kind: the worst, where several measures speak."""
        worst = rows.sort("flag", "score", "measure").unique(KEY, keep="last")
        days = self.findings.filter("flag").select(KEY).unique().sort(KEY)
        run = pl.struct(*KEY[:-1], pl.col("date").cast(pl.Int64) - pl.int_range(pl.len())).rle_id()
        streaks = days.with_columns(run=run).with_columns(
            streak=pl.int_range(1, pl.len() + 1).over("run")
        )
        worst = worst.join(streaks, on=KEY, how="left", nulls_equal=True)
        return worst.with_columns(pl.col("flag").cast(pl.Int8), reason=reasons.reason()).select(
            COLUMNS
        )


def review(tables: Sequence[pl.DataFrame], settings: AlertSettings) -> Review:
    """Judge tables of hours or of days, each sorted by cow and time."""
    if any(table.is_empty() for table in tables):
        raise DataError("an input has no rows, so there can be no all-clear; check the step before")
    if settings.group and not any(settings.group in table for table in tables):
        raise DataError(f"no input has the column {settings.group!r} that --group names")
    groups = memberships(tables, settings.group) if settings.group else None
    grids, parts = [], []
    for table in tables:
        with np.errstate(invalid="ignore", divide="ignore"):
            silent, grid = silence.find(lay_out(table, groups), settings.gone_after)
            found = [
                silent,
                *restless.find(grid, settings.budget),
                *feeding.find(grid, settings.budget),
                *herd.find_shifts(grid, settings.budget),
            ]
        rows = herd.gather(pl.concat(found))
        if silent.is_empty():
            raise DataError("an input's measures are all empty, so there can be no all-clear")
        shown = [settings.date] if settings.date else _latest_dates(grid, rows)
        grids.append(grid)
        parts.append(rows.with_columns(shown=pl.col("date").is_in(shown)))
    findings = pl.concat(parts).with_columns(
        group_of_herd=pl.when(pl.col("cow").is_null()).then("group")
    )
    if settings.date and not findings["shown"].any():
        raise DataError(f"the input has nothing for {settings.date}; choose another --date")
    return Review(grids, findings)


def last_day(grid: Grid) -> int:
    """The latest day, passing over one cow's stray date long after all the others."""
    cows = grid.listed.any(axis=2).sum(axis=0)
    days = np.flatnonzero(cows)
    while (
        len(days) > 1
        and cows[days[-1]] == 1 < len(grid.cows)
        and days[-1] - days[-2] >= LONGEST_BREAK_DAYS
    ):
        notes.say(
            f"passed over {grid.date(days[-1])}, when one cow alone has data, as a wrong date"
        )
        days = days[:-1]
    return int(days[-1])


def _latest_dates(grid: Grid, rows: pl.DataFrame) -> list[dt.date]:
    """The latest complete day, and today if it has begun."""
    day = last_day(grid)
    date = grid.date(day)
    if grid.is_hourly:
        begun = not grid.listed[:, day, -1].any()
    else:
        eaten = (
            rows.filter(kind="off-feed", date=date)
            .select((pl.col("now") / pl.col("usual")).median())
            .item()
        )
        if begun := eaten is not None and eaten < PART_DAY:
            notes.say(
                f"intake on {date} is so low that it may be a part day; the day before is shown too"
            )
    return [date - dt.timedelta(1), date] if begun else [date]
