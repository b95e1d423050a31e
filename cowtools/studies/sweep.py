"""How the count of bouts depends on sigma and on smoothing (Partner, Figures 8 and 11)."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from cowtools.studies import parallel
from cowtools.tracks import bouts, pieces, smoothing
from cowtools.tracks.settings import CusumSettings, GapRule, SmoothSettings
from cowtools.units import Window

RESULTS = {
    "smoothing": pl.String,
    "sigma": pl.Float64,
    "residencies": pl.Int64,
    "transitions": pl.Int64,
}


def sweep(
    fixes: pl.DataFrame,
    windows: Sequence[Window],
    charts: Sequence[CusumSettings],
    gaps: GapRule,
    workers: int | None,
) -> pl.DataFrame:
    pieces.cut(fixes, gaps)  # for its notes on gaps, which the trials keep to themselves
    trials = parallel.run(
        partial(_count, fixes, charts, gaps), windows if fixes.height else [], workers
    )
    table = pl.DataFrame([row for rows in trials for row in rows], RESULTS, orient="row")
    return table.with_columns(bouts=pl.col("residencies") + pl.col("transitions"))


def _count(
    fixes: pl.DataFrame, charts: Sequence[CusumSettings], gaps: GapRule, window: Window
) -> list[tuple[str, float, int, int]]:
    smoothed = smoothing.smooth(fixes, SmoothSettings(window), gaps)
    rows = []
    for chart in charts:
        resting = bouts.find_bouts(smoothed, chart, gaps)["state"] == "residency"
        rows.append((str(window), chart.sigma, int(resting.sum()), int((~resting).sum())))
    return rows
