"""What cow-read understood of an export, and what is wrong with it."""

import polars as pl

from cowtools import clock
from cowtools.exports.convert import Converter
from cowtools.exports.samples import MEASURES
from cowtools.notes import named
from cowtools.units import Duration

# A longer step is a gap, and a tag that stops that long before the others is silent.
SHORTEST_GAP = {"fixes": 300, "degrees": 300, "samples": 3600, "visits": 86400, "days": 86400}
STUCK_HOURS, STUCK_METRES, STUCK_DAYS = 12, 0.25, 3


def report(converter: Converter) -> pl.DataFrame:
    """Two columns: `check` and `found`."""
    export = converter.export
    parts, stuck, written = [], set[str](), 0
    for records, table in converter.batches():
        parts.append(_per_cow(records, converter.kind))
        stuck |= set(_stuck(table))
        written += table.height
    cows = pl.concat(parts)
    seen = cows.drop_nulls("last")
    quiet_for = (pl.col("last").max() - pl.col("last")).dt.total_seconds()
    patience = (
        pl.max_horizontal(3 * pl.col("step"), 3600) if converter.kind != "days" else pl.lit(0)
    )
    patience = pl.lit(86400) if converter.kind == "visits" else patience
    silent = set(cows.filter((quiet_for > patience).fill_null(True))["cow"])
    step = cows.select(pl.col("step").median()).item()
    columns = [name for name in table.columns if not name.startswith(clock.HIDDEN)]
    found = {
        "layout": export.layout.name,
        "files": _some(set(export.table.files)),
        "columns": ", ".join(o if o == t else f"{o}={t}" for o, t in export.table.theirs.items()),
        "units": converter.crs or converter.unit or "as they are",
        "writes": f"{written:,} rows of {', '.join(columns)}",
        "cows": _some(set(cows["cow"])),
        "span": " to ".join(map(str, seen.select(pl.min("first"), pl.max("last")).row(0)))
        if seen.height
        else "none",
        "sampling interval": "unknown" if step is None else f"{Duration(round(step, 1))} (median)",
        "gaps": f"{cows['gaps'].sum():,}, of {cows['gap_seconds'].sum() / 3600:,.1f} h in all",
        "duplicates": f"{converter.duplicates:,}",
        "stuck tags": _some(stuck),
        "silent tags": _some(silent),
    }
    return pl.DataFrame({"check": list(found), "found": list(found.values())})


def _some(names: set[str]) -> str:
    return named(str(len(names)), names) if names else "none"


def _per_cow(records: pl.DataFrame, kind: str) -> pl.DataFrame:
    wall = clock.wall("time") if "time" in records else pl.col("date").cast(clock.INSTANT)
    instant = pl.col("time") if "time" in records else wall
    measured = pl.any_horizontal(
        pl.col(n).is_not_null() for n in ("x", "intake", *MEASURES) if n in records
    )
    step = instant.filter(measured).unique().sort().diff().dt.total_microseconds() / clock.SECOND
    gap = step > pl.max_horizontal((1 if kind == "days" else 3) * step.median(), SHORTEST_GAP[kind])
    return records.group_by("cow").agg(
        first=wall.filter(measured).min(),
        last=wall.filter(measured).max(),
        step=step.median(),
        gaps=gap.sum(),
        gap_seconds=step.filter(gap).sum(),
    )


def _stuck(table: pl.DataFrame) -> pl.Series:
    """Cows with half a day in which nothing varies, or with one intake for days on end."""
    if "date" in table:
        same = pl.len().over(pl.struct("cow", "intake").rle_id()) >= STUCK_DAYS
        return table.filter(same & pl.col("intake").is_not_null())["cow"]
    if "x" in table:
        still = (pl.col("x").std() < STUCK_METRES) & (pl.col("y").std() < STUCK_METRES)
    else:
        values = [pl.col(name) for name in MEASURES if name in table]
        emptied = pl.col("coverage").is_null().all()
        still = emptied | pl.all_horizontal(value.max() - value.min() < 1 for value in values)
    long = (pl.col("time").max() - pl.col("time").min()).dt.total_hours() >= STUCK_HOURS - 1
    return table.group_by("cow", clock.date("time")).agg(stuck=still & long).filter("stuck")["cow"]
