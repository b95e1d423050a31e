"""The morning list as one self-contained page, with each listed cow's last two weeks."""

import base64
import html
from importlib import resources
from string import Template

import numpy as np
import polars as pl

from cowtools import notes
from cowtools.alerts import baselines, message
from cowtools.alerts.grid import Grid
from cowtools.alerts.morning import Review
from cowtools.arrays import Floats
from cowtools.plots import canvas

DAYS = 14
# A measure's title, and what its daily total is divided by.
CHARTS = {
    "alley": ("hours in the alleys", 3600),
    "rest": ("hours of rest", 3600),
    "activity": ("mean activity", 24),
    "eat": ("hours of eating", 3600),
    "seconds": ("hours at the feeder", 3600),
    "intake": ("kg eaten", 1),
    "hours": ("hours with data", 1),
    "days": ("kg eaten", 1),
}


def page(review: Review) -> str:
    rows = review.flagged()
    cows = rows["cow"].drop_nulls().unique(maintain_order=True).to_list()
    caveat = message.caveat(review)
    with canvas.styled():
        charts = [_section(review, cow, number) for number, cow in enumerate(cows)]
    template = Template(resources.files(__package__).joinpath("report.html").read_text("utf-8"))
    return template.substitute(
        headline=_safe(message.headline(review)),
        summary=notes.counted("{n} cow{s} judged. The worst come first.", review.judged),
        caveat=f'<p class="caveat">{_safe(caveat)}</p>' if caveat else "",
        entries="\n".join(_entry(row, cows) for row in rows.iter_rows(named=True)),
        charts="\n".join(charts),
    )


def _safe(text: object) -> str:
    return html.escape(notes.inert(str(text)))


def _entry(row: dict[str, str], cows: list[str]) -> str:
    who = "<b>Herd</b>"
    if row["cow"]:
        link = f'<a href="#cow{cows.index(row["cow"])}">{_safe(row["cow"])}</a>'
        who = f"{link} <span>{message.HEADINGS[row['kind']]}</span>"
    date = f'<small class="small">{row["date"]}</small>'
    return f'<li class="{row["kind"]}">{who} {date}<p>{_safe(row["reason"])}</p></li>'


def _section(review: Review, cow: str, number: int) -> str:
    hers = review.findings.filter("flag", cow=cow)
    images = []
    for measure in (
        hers.filter("shown").sort("score", descending=True)["measure"].unique(maintain_order=True)
    ):
        grid = next(
            g for g in review.grids if g.is_hourly == (measure not in ("intake", "seconds", "days"))
        )
        last = max(hers.filter("shown", measure=measure)["date"].to_physical())
        flagged = hers.filter(measure=measure)["date"].to_physical()
        row, day = grid.cows.to_list().index(cow), grid.days.tolist().index(last)
        svg = _chart(grid, row, measure, day, flagged)
        alt = f"{CHARTS[measure][0]} of cow {_safe(cow)} over two weeks"
        images.append(
            f'<img alt="{alt}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        )
    return f'<section id="cow{number}"><h2>{_safe(cow)}</h2>{"".join(images)}</section>'


def _totals(grid: Grid, measure: str, days: slice) -> Floats:
    if measure == "hours":
        known = np.logical_or.reduce([~np.isnan(v[:, days]) for v in grid.measures.values()])
        return np.where(grid.listed[:, days].any(axis=(0, 2)), known.sum(axis=2), np.nan)
    with np.errstate(invalid="ignore"):
        return baselines.daily_totals(grid.measures[measure][:, days]) / CHARTS[measure][1]


def _chart(grid: Grid, cow: int, measure: str, last: int, flagged: pl.Series) -> bytes:
    measure = next(iter(grid.measures)) if measure == "days" else measure
    days = slice(max(last + 1 - DAYS - baselines.USUAL_DAYS, 0), last + 1)
    totals = _totals(grid, measure, days)
    pen = np.where(grid.groups[:, days] == grid.groups[cow, days], totals, np.nan)
    herd = baselines.median(pen.T, baselines.FEWEST_COWS)[-DAYS:]
    before = baselines.earlier(totals[[cow]], baselines.USUAL_DAYS)[0, -DAYS:]
    known = [day[day > 0 if measure == "hours" else ~np.isnan(day)] for day in before]
    low, high = np.array(
        [
            np.percentile(day, [10, 90]) if len(day) >= baselines.FEWEST_DAYS else [np.nan] * 2
            for day in known
        ]
    ).T
    dates, hers = grid.days[days][-DAYS:], totals[cow, -DAYS:]
    marked = np.isin(dates, flagged.to_numpy())

    figure, (axes,) = canvas.panels(1, 1, 3.6, 1.9)
    axes.fill_between(dates, low, high, color=canvas.SKY, alpha=0.3, lw=0, label="her usual range")
    axes.plot(dates, herd, "--", color=canvas.GREY, lw=1, label="herd")
    axes.plot(dates, hers, ".-", color=canvas.BLUE, label="her")
    axes.plot(dates[marked], hers[marked], "o", color=canvas.RED, clip_on=False)
    for date in dates[marked & np.isnan(hers)]:
        axes.axvspan(date - 0.5, date + 0.5, color=canvas.RED, alpha=0.2, lw=0)
    ticks = range(last, max(last - DAYS, -1), -4)
    axes.set_xticks(
        grid.days[ticks], [f"{grid.date(day).day} {grid.date(day):%b}" for day in ticks]
    )
    begun = grid.is_hourly and measure != "hours" and not grid.listed[:, last, -1].any()
    axes.set_title(CHARTS[measure][0] + " (rest of today as usual)" * begun, size=9)
    figure.legend(loc="outside lower center", ncols=3, handlelength=1.4, columnspacing=1.2)
    return canvas.render(figure, "svg")
