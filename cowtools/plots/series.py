"""One cow's hours, scores and intake over time."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from cowtools import clock
from cowtools.errors import DataError
from cowtools.intake.settings import VOTERS
from cowtools.plots import canvas
from cowtools.plots.settings import Drawing

MOST_DAYS = 3660
MARKERS = dict(zip((*VOTERS, "autoencoder"), "s^vDP", strict=True))


def heatmap(axes: Axes, hours: pl.DataFrame, drawing: Drawing) -> None:
    """Days across and hours up, with labels and flags in two strips above."""
    column = drawing.column or "activity"
    day, hour = np.divmod(clock.wall_micros(hours, "time") // clock.HOUR, 24)
    first, days = day.min(), np.ptp(day) + 1
    if days > MOST_DAYS:
        raise DataError(f"cow {hours['cow'][0]} spans over ten years; remove the stray date")
    cells = np.full((24, days), np.nan)
    cells[hour, day - first] = hours[column].to_numpy()
    image = axes.imshow(
        cells,
        aspect="auto",
        origin="lower",
        extent=(first, first + days, 0, 24),
        interpolation="nearest",
    )
    axes.figure.colorbar(image, ax=axes, label=canvas.plain(column), pad=0.01)
    hours = hours.with_columns(clock.date("time"))
    for label, colour in canvas.LABEL_COLOURS.items() if "label" in hours else ():
        if len(dates := hours.filter(label=label)["date"].unique().sort()):
            axes.bar(dates.to_physical(), 1.2, 1, 24.3, align="edge", color=colour, label=label)
    flags = hours if drawing.flags is None else drawing.flags.filter(cow=hours["cow"][0])
    if "flag" in flags and len(dates := flags.filter(flag=1)["date"].unique().sort()):
        axes.plot(
            dates.to_physical() + 0.5,
            np.full(len(dates), 26.8),
            "v",
            color=canvas.RED,
            label="flagged",
        )
    axes.set(xlim=(first, first + days), ylim=(0, 28), yticks=range(0, 25, 6), ylabel="hour")
    canvas.time_ticks(axes.xaxis)


def scores(axes: Axes, rows: pl.DataFrame, _: Drawing) -> None:
    """A window's score is drawn at its end, when it becomes known."""
    column = "end" if "end" in rows else "date"
    _labels(axes, rows, column)
    for kind in rows["kind"].unique().sort() if "kind" in rows else ["score"]:
        some = rows.filter(kind=kind) if "kind" in rows else rows
        line = canvas.with_breaks(canvas.moments(some, column), some["score"].to_numpy())
        axes.plot(*line, lw=1, label=canvas.plain(kind))
    if "flag" in rows and (flagged := rows.filter(flag=1)).height:
        axes.plot(
            canvas.moments(flagged, column),
            flagged["score"],
            ".",
            color=canvas.RED,
            label="flagged",
        )
    axes.set_ylabel("score")
    canvas.time_ticks(axes.xaxis)


def intake(axes: Axes, days: pl.DataFrame, drawing: Drawing) -> None:
    """Each voter has a row of marks above the curve."""
    column = drawing.column or "intake"
    _labels(axes, days, "date")
    values = days[column].to_numpy()
    axes.plot(*canvas.with_breaks(canvas.moments(days, "date"), values), ".-", lw=1, ms=3)
    voters = [name for name in MARKERS if name in days]
    for row, voter in enumerate(voters):
        dates = canvas.moments(days.filter(pl.col(voter) == 1), "date")
        height = np.full(len(dates), 0.97 - 0.05 * row)
        axes.plot(
            dates,
            height,
            MARKERS[voter],
            ms=3.5,
            transform=axes.get_xaxis_transform(),
            label=voter,
            color=f"C{[1, 2, 4, 5, 6][row]}",
        )
    if "flag" in days:
        flagged = days.filter(flag=1)
        axes.plot(
            canvas.moments(flagged, "date"),
            flagged[column],
            "o",
            mfc="none",
            color=canvas.RED,
            label="flagged",
        )
    if days[column].count():
        low = min(0, np.nanmin(values))
        axes.set_ylim(low, low + (np.nanmax(values) - low or 1) / (0.95 - 0.05 * len(voters)))
    axes.set_ylabel("intake (kg)" if column == "intake" else canvas.plain(column))
    canvas.time_ticks(axes.xaxis)


def _labels(axes: Axes, rows: pl.DataFrame, column: str) -> None:
    half = np.timedelta64(720 if column == "date" else 30, "m")
    for label, colour in canvas.LABEL_COLOURS.items() if "label" in rows else ():
        if len(times := np.unique(canvas.moments(rows.filter(label=label), column))):
            spans: list[Any] = [(time - half, 2 * half) for time in times]
            place = axes.get_xaxis_transform()
            axes.broken_barh(
                spans, (0, 1), transform=place, color=colour, alpha=0.25, lw=0, label=label
            )
