"""Which figure suits which table."""

from collections.abc import Callable, Sequence

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cowtools import notes
from cowtools.errors import DataError
from cowtools.plots import canvas, series, studies, tracks
from cowtools.plots.settings import Drawing
from cowtools.reading.table import Table
from cowtools.tables import shapes
from cowtools.tables.shapes import COW, DATE, FLAG, LABEL, SCORE, STATE, USE, Column, Shape

SHOWN_COWS, MOST_COWS = 4, 48
# Each panel's drawer, how many stand side by side, and their size in inches.
PANELS: dict[str, tuple[Callable[[Axes, pl.DataFrame, Drawing], None], int, float, float]] = {
    "track": (tracks.track, 2, 6, 4.2),
    "graph": (tracks.graph, 2, 5.5, 4.2),
    "state": (tracks.state, 1, 10, 2.4),
    "heatmap": (series.heatmap, 1, 10, 2.6),
    "scores": (series.scores, 1, 10, 2.2),
    "intake": (series.intake, 1, 10, 2.6),
}
STUDIES = {
    f.__name__: f
    for f in (studies.sweep, studies.rates, studies.measures, studies.lead, studies.ranks)
}


def suitable(wanted: str | None, column: str | None) -> dict[Shape, str]:
    """The tables that can be drawn, the most telling first, and the figure for each."""
    marks = (FLAG.optional, LABEL.optional)
    score = (SCORE.may_be_empty, *marks)
    voters = (Column(name, "flag", "nothing") for name in series.MARKERS)
    rates = (Column(name).optional for m in studies.MEASURES[1:] for name in (m, f"{m}_sd"))
    method = Column("method", "text", spellings=("features",))
    found = [
        ("track", shapes.FIXES.plus(STATE.optional)),
        ("state", shapes.TIMED.plus(STATE, Column("distance"))),
        ("graph", shapes.PLACED_BOUTS.plus(USE.optional)),
        ("track", shapes.PLACED_BOUTS),
        ("heatmap", shapes.hours_of(column or "activity").plus(*marks)),
        ("scores", shapes.WINDOWS.plus(*score)),
        ("scores", Shape("alerts", (COW.may_be_empty, DATE, Column("kind", "text"), *score))),
        ("intake", shapes.DAYS.plus(Column(column or "intake", needs="column"), *voters, *marks)),
        ("scores", shapes.DAYS.plus(*score)),
        ("sweep", _result(Column("smoothing", "text"), "sigma", "bouts")),
        ("rates", _result(Column("event", "text"), "harmonics", "tpr", "fpr")),
        ("measures", _result(method, "accuracy").plus(Column("accuracy_sd").optional, *rates)),
        ("lead", _result(Column("distance"), "flagged", "rate")),
        ("ranks", _result(Column("feature", "text"), "mean_rank", "critical_difference")),
    ]
    if column:  # a measure of windows or of days that is not their score
        found.insert(5, ("scores", shapes.WINDOWS.plus(Column(column, needs="column"), *marks)))
    return {shape: figure for figure, shape in found if wanted in (None, figure)}


def draw(table: Table, figure: str, cows: Sequence[str], drawing: Drawing, form: str) -> bytes:
    with canvas.styled():
        if figure in STUDIES:
            rows = table.whole()
            return canvas.render(STUDIES[figure](rows) if rows.height else _blank(), form)
        cows = _chosen(table.cows, cows)
        batches = table if table.shape.order else [table.whole().sort("cow", "date")]
        rows = pl.concat(batch.filter(pl.col("cow").is_in(cows)) for batch in batches)
        if figure == "scores" and drawing.column in rows.columns:
            rows = rows.with_columns(score=drawing.column)
        return canvas.render(_panels(rows, figure, cows, drawing) if cows else _blank(), form)


def _result(key: Column, *numbers: str) -> Shape:
    return Shape("a study's result", (key, *(Column(name) for name in numbers)))


def _chosen(present: set[str], wanted: Sequence[str]) -> list[str]:
    for cow in sorted(set(wanted) - present):
        raise DataError(f"cow {cow} is not in the input; check --cow")
    if len(wanted) > MOST_COWS:
        raise DataError(f"one figure holds at most {MOST_COWS} cows; name fewer with --cow")
    if not wanted and len(present) > SHOWN_COWS:
        notes.say(f"drew the first {SHOWN_COWS} of {len(present)} cows; choose others with --cow")
    return list(wanted) or sorted(present)[:SHOWN_COWS]


def _panels(rows: pl.DataFrame, name: str, cows: Sequence[str], drawing: Drawing) -> Figure:
    panel, *layout = PANELS[name]
    figure, all_axes = canvas.panels(len(cows), *layout)  # type: ignore[arg-type]
    for cow, axes in zip(cows, all_axes, strict=True):
        axes.set_title(f"cow {canvas.plain(cow)}")
        if (hers := rows.filter(cow=cow)).height:
            panel(axes, hers, drawing)
    canvas.legend(figure)
    return figure


def _blank() -> Figure:
    figure = Figure(figsize=(4, 1))
    figure.text(0.5, 0.5, "no rows", ha="center", va="center")
    return figure
