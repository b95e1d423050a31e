"""The results of cow-study and of cow-stats lead."""

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from cowtools.plots import canvas

MEASURES = ("accuracy", "precision", "recall", "specificity", "f1")


def sweep(rows: pl.DataFrame) -> Figure:
    figure, (by_sigma, by_window) = canvas.panels(2, 2, 5, 3.6)
    for (window,), some in rows.group_by("smoothing", maintain_order=True):
        by_sigma.plot(
            *some.sort("sigma").select("sigma", "bouts"), ".-", label=canvas.plain(window)
        )
    sigmas = rows["sigma"].unique().sort()
    for sigma in sigmas.gather_every(-(-len(sigmas) // 7)):
        some = rows.filter(sigma=sigma)
        by_window.plot(
            list(map(canvas.plain, some["smoothing"])), some["bouts"], ".-", label=f"{sigma:g} m"
        )
    for axes, along, across in (
        (by_sigma, "sigma (m)", "smoothing"),
        (by_window, "smoothing (1 is none)", "sigma"),
    ):
        axes.set(xlabel=along, ylabel="bouts", ylim=(0, None))
        axes.legend(title=across, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def rates(rows: pl.DataFrame) -> Figure:
    figure, (axes,) = canvas.panels(1, 1, 7, 4)
    for (event,), some in rows.sort("harmonics").group_by("event", maintain_order=True):
        axes.plot(
            some["harmonics"],
            some["tpr"],
            ".-",
            lw=2.5 if event == "all" else 1,
            label=canvas.plain(event),
        )
    overall = rows.unique("harmonics", keep="first").sort("harmonics")
    axes.plot(overall["harmonics"], overall["fpr"], "k--", label="false positives")
    axes.set(xlabel="highest harmonic kept (z)", ylabel="share of windows flagged", ylim=(0, 1))
    canvas.legend(figure)
    return figure


def measures(rows: pl.DataFrame) -> Figure:
    figure, (axes,) = canvas.panels(1, 1, 8, 3.8)
    shown = [name for name in MEASURES if name in rows]
    width = 0.8 / rows.height
    for at, row in enumerate(rows.fill_null(np.nan).iter_rows(named=True)):
        errors = [row.get(f"{name}_sd", np.nan) for name in shown]
        places = np.arange(len(shown)) - 0.4 + width * (at + 0.5)
        hatch = "//" if at >= 7 else None  # the colours repeat
        axes.bar(
            places,
            [row[name] for name in shown],
            width * 0.9,
            yerr=errors,
            hatch=hatch,
            label=canvas.plain(row["method"]),
        )
    axes.set_xticks(range(len(shown)), shown)
    axes.set_ylim(0, 1)
    canvas.legend(figure)
    return figure


def lead(rows: pl.DataFrame) -> Figure:
    figure, both = canvas.panels(2, 1, 8, 2.4)
    colours = [canvas.RED if -3 <= distance <= 1 else canvas.BLUE for distance in rows["distance"]]
    for axes, column, label in zip(
        both, ("flagged", "rate"), ("flagged days", "share of cow-days flagged"), strict=True
    ):
        axes.bar(rows["distance"], rows[column], color=colours)
        axes.set_ylabel(label)
    both[1].set_xlabel("days from the nearest record (negative is early; -3 to +1 in red)")
    return figure


def ranks(rows: pl.DataFrame) -> Figure:
    """Demsar's diagram, on its side to fit 50 names. A bar joins those that do not differ."""
    rows = rows.sort("mean_rank")
    rank, difference = rows["mean_rank"].to_numpy(), rows["critical_difference"][0]
    figure, (axes,) = canvas.panels(1, 1, 7, 1 + 0.17 * rows.height)
    places = np.arange(rows.height)
    axes.hlines(places, 0, rank, color="#dddddd", lw=0.6)
    axes.plot(rank, places, "o", ms=4)
    reach = np.searchsorted(rank, rank + difference) - 1
    for start in np.flatnonzero((reach > places) & (np.diff(reach, prepend=-1) > 0)):
        at = rank[reach[start]] + 0.02 * rank[-1]
        axes.plot(
            [at, at],
            [start, reach[start]],
            color=canvas.RED,
            lw=1.5,
            label="no significant difference",
        )
    axes.plot(
        [1, 1 + difference], [-1.2, -1.2], "k|-", label=f"critical difference {difference:.1f}"
    )
    axes.set_yticks(places, list(map(canvas.plain, rows["feature"])))
    axes.set(
        ylim=(rows.height, -2), xlim=(0, None), xlabel="mean rank by SHAP value (1 weighs most)"
    )
    canvas.legend(figure)
    return figure
