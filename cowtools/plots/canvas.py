"""One look for all figures, and the same bytes for the same input."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.dates as mdates
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cowtools import clock, notes

# Okabe and Ito's colours, which stay apart for colour-blind eyes.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#777777"),
)
USE_COLOURS = {"rest": BLUE, "eat": GREEN, "alley": ORANGE}
LABEL_COLOURS = {"fuzzy": ORANGE, "abnormal": PINK, "excluded": GREY}
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY]})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.hashsalt": "cowtools",
    "text.parse_math": False,  # a cow may be called $x$
}


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(STYLE)
        yield


def plain(text: str) -> str:
    """Text from the data, fit to be drawn."""
    return notes.inert(text)[:60]


def panels(count: int, columns: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """A figure of so many panels, each of this size in inches."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(columns * width, rows * height + 0.4))
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def legend(figure: Figure) -> None:
    """One legend for all the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            [*entries.values()], [*entries], loc="outside lower center", ncols=min(len(entries), 6)
        )


def moments(rows: pl.DataFrame, column: str) -> NDArray[np.datetime64]:
    """A time column on its own clock, or the noon of each date."""
    if column == "date":
        return np.asarray(rows["date"].to_numpy() + np.timedelta64(12, "h"))
    return rows.select(clock.wall(column)).to_series().to_numpy()


def time_ticks(axis: Any) -> None:
    locator = mdates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(mdates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def with_breaks(
    times: NDArray[np.datetime64], values: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Points for a line that stops at a gap instead of crossing it."""
    steps = np.diff(times).astype("timedelta64[s]").astype(float)
    usual = np.median(steps) if len(steps) else 0
    at = np.flatnonzero(steps > max(1.5 * usual, 1800)) + 1
    return np.insert(times, at, times[at]), np.insert(values.astype(float), at, np.nan)


def render(figure: Figure, form: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if form == "svg" else {"Software": None}
    figure.savefig(buffer, format=form, metadata=metadata)
    return buffer.getvalue()
