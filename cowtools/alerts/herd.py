"""When everyone changed: one row for the herd or the pen, instead of one for each cow."""

from dataclasses import replace

import numpy as np
import polars as pl

from cowtools.alerts import baselines, feeding, findings
from cowtools.alerts.grid import Grid

MATTERS = 0.10  # the smallest change of the median: a share, or for activity of its hourly SD
MATTERS_ACTIVITY = 0.3
MANY_COWS, MANY_SHARE = 5, 0.25
STANDS_OUT = 2.0  # times the median score of the many
MOST_NAMED = 12


def find_shifts(grid: Grid, budget: float) -> list[pl.DataFrame]:
    """The change of each group's median, against its changes on earlier days."""
    names = [name for name in ("rest", *feeding.MEASURES) if name in grid.measures]
    names = names or ["activity" if "activity" in grid.measures else "alley"]
    groups = np.arange(len(grid.group_names))[:, None].repeat(len(grid.days), axis=1)
    as_groups = replace(grid, cows=pl.Series([None] * len(groups), dtype=pl.String), groups=groups)
    found = []
    for name in names:
        totals = baselines.daily_totals(grid.measures[name])
        if name == "activity":
            own = (
                (totals - baselines.usual(totals)) / 24 / baselines.usual_swing(grid.measures[name])
            )
        else:
            own = feeding.logarithm(totals) - baselines.usual(feeding.logarithm(totals))
        shift = np.full(groups.shape, np.nan)
        for group, cows, inside in baselines.members(grid.groups):
            shift[group] = baselines.median(
                np.where(inside, own[cows], np.nan).T, baselines.FEWEST_COWS
            )
        least = MATTERS_ACTIVITY if name == "activity" else MATTERS
        past = baselines.median(
            baselines.earlier(abs(shift), baselines.SPREAD_DAYS), baselines.FEWEST_DAYS
        )
        score = abs(shift) / np.fmax(baselines.MAD_TO_SD * past, least / 3)
        limit = findings.threshold(budget, 2 * len(names))  # up or down
        change = shift if name == "activity" else np.expm1(shift)
        found.append(
            findings.to_rows(
                as_groups, "herd", name, score, abs(change) >= least, limit, herd=change
            )
        )
    return found


def gather(rows: pl.DataFrame) -> pl.DataFrame:
    """Where many of a group would be listed for one thing, list the group and those who stand out.

    Adds `with_herd` for the cows that this takes off the list, and `names` on the group's row.
    """
    keys = ("date", "group", "kind", "measure")
    silent = pl.col("kind") == "silent"
    hit = pl.col("matters") & (pl.col("bare") > pl.col("limit")) & pl.col("cow").is_not_null()
    count, size = hit.sum(), pl.len()
    many = ((count >= MANY_COWS) & (count >= MANY_SHARE * size)) | (
        silent.first() & (count > size / 2) & (size >= baselines.FEWEST_COWS)
    )
    crowds = (
        rows.group_by(keys)
        .agg(
            many=many,
            typical=pl.col("bare").filter(hit).median(),
            now=count.cast(pl.Float64),
            usual=size.cast(pl.Float64),
            names=pl.when(count <= MOST_NAMED).then(
                pl.col("cow").filter(hit).head(MOST_NAMED).str.join(", ")
            ),
        )
        .filter("many")
    )
    typical = rows.join(crowds, on=keys, how="left", maintain_order="left")["typical"]
    with_herd = (pl.col("flag") & (pl.col("bare") < STANDS_OUT * typical)).fill_null(False)
    crowds = crowds.select(
        *("date", "group", "now", "usual", "names"),
        measure=pl.col("kind"),
        kind=pl.lit("herd"),
        score=pl.col("typical").round(4),
        flag=True,
    )
    rows = rows.with_columns(with_herd=with_herd, flag=pl.col("flag") & ~with_herd)
    return pl.concat([rows, crowds], how="diagonal")
