"""How well flags agree with labels."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from cowtools import clock, notes
from cowtools.arrays import Bools, Floats
from cowtools.tables.shapes import LABELS, Column

KIND = Column("kind", "text")  # of an alert
COUNTS = ("tp", "fn", "fp", "tn")
RATES = ("accuracy", "precision", "recall", "specificity", "f1", "tss", "npv")
Row = dict[str, float | None]


def confusion(flagged: Bools, abnormal: Bools) -> Row:
    """The four counts and the measures made from them. One that would divide by zero is None."""
    tp, fn = int((flagged & abnormal).sum()), int((~flagged & abnormal).sum())
    fp, tn = int((flagged & ~abnormal).sum()), int((~flagged & ~abnormal).sum())
    recall, specificity = _share(tp, tp + fn), _share(tn, tn + fp)
    return {
        "tp": tp,
        "fn": fn,
        "fp": fp,
        "tn": tn,
        "accuracy": _share(tp + tn, len(flagged)),
        "precision": _share(tp, tp + fp),
        "recall": recall,
        "specificity": specificity,
        "f1": _share(2 * tp, 2 * tp + fp + fn),
        "tss": None if recall is None or specificity is None else recall + specificity - 1,
        "npv": _share(tn, tn + fn),
    }


def area_under_curve(scores: Floats, abnormal: Bools) -> float | None:
    """The chance that an abnormal row outscores a normal one, a tie counting half."""
    normal = np.sort(scores[~abnormal])
    below = sum(np.searchsorted(normal, scores[abnormal], side).sum() for side in ("left", "right"))
    return _share(below / 2, len(normal) * int(abnormal.sum()))


def judged(rows: pl.DataFrame, flag: str = "flag") -> pl.DataFrame:
    """The rows that can be scored: normal or abnormal, and with a flag."""
    return rows.filter(pl.col("label").is_in(["normal", "abnormal"]) & pl.col(flag).is_not_null())


def any_kind(days: pl.DataFrame, *apart: str) -> pl.DataFrame:
    """One row for each cow and day, and each value of the columns to keep apart.

    Alerts have a row for each kind. A day is flagged if any is, and has the highest of their scores
    and the worst of their labels. The herd's own rows are no cow's days.
    """
    notes.count("left out {n} row{s} about the whole herd", days["cow"].null_count())
    keys = list(dict.fromkeys(("cow", "date", *apart)))
    worst = {
        "flag": pl.col("flag").max(),
        "score": pl.col("score").max(),
        "label": pl.col("label").cast(pl.Enum(LABELS)).max().cast(pl.String),
        "event": pl.col("event").max(),
    }
    kept = [how for name, how in worst.items() if name in days and name not in keys]
    return days.drop_nulls("cow").group_by(keys).agg(kept).sort(keys)


def score(rows: pl.DataFrame, by: str | None = None) -> pl.DataFrame:
    """One row of measures, or one for each value of a column.

    Each kind of event is scored against all the normal rows, which belong to no event.
    """
    if {"cow", "date", "kind"} <= {*rows.columns} and rows["kind"].count():
        rows = any_kind(rows, *([by] if by else []))
    kept = judged(rows)
    notes.count("left out {n} row{s}: fuzzy, excluded or with no flag", rows.height - kept.height)
    if rows.height and not by:
        return table([_measures(kept)], _measures(kept))
    groups = kept.filter(label="abnormal") if by == "event" else kept
    shared = kept.filter(label="normal") if by == "event" else kept.clear()
    results = [
        {by: name, **_measures(pl.concat([group, shared]))}
        for (name,), group in (groups.sort(by).group_by(by, maintain_order=True) if by else ())
    ]
    return table(results, _measures(kept), {by: rows.schema[by]} if by else {})


def table(
    rows: list[dict[str, object]] | list[Row],
    measures: Mapping[str, object],
    keys: Mapping[str, pl.DataType] | None = None,
) -> pl.DataFrame:
    whole = (*COUNTS, "events", "caught")
    schema = {name: pl.Int64() if name in whole else pl.Float64() for name in measures}
    return pl.DataFrame(rows, {**(keys or {}), **schema})


def _measures(rows: pl.DataFrame) -> Row:
    abnormal = (rows["label"] == "abnormal").to_numpy()
    found = confusion((rows["flag"] == 1).to_numpy(), abnormal)
    if "score" in rows:
        scores = rows["score"].to_numpy()
        found["auc"] = area_under_curve(scores[~np.isnan(scores)], abnormal[~np.isnan(scores)])
    return (
        found | _by_event(rows)
        if "cow" in rows and {"date", "time", "end"} & {*rows.columns}
        else found
    )


def _by_event(rows: pl.DataFrame) -> Row:
    """An event is a run of one cow's abnormal days of one kind. A window counts on its last day."""
    if "end" in rows and clock.offset("end") in rows:
        date = (clock.wall("end") - pl.duration(microseconds=1)).dt.date()
    else:
        date = clock.date("time") if clock.offset("time") in rows else pl.col("date")
    event = pl.col("event") if "event" in rows else pl.lit("")
    days = rows.group_by("cow", "label", event.alias("event"), date.alias("date")).agg(
        pl.col("flag").max()
    )
    normal = days.filter(label="normal")
    abnormal = days.filter(label="abnormal").sort("cow", "event", "date")
    run = pl.struct("cow", "event", pl.col("date").cast(pl.Int64) - pl.int_range(pl.len())).rle_id()
    events = abnormal.group_by(run.alias("run")).agg(pl.col("flag").max())
    return {
        "events": events.height,
        "caught": int(events["flag"].sum()),
        "false_alerts_per_100": _share(100 * int(normal["flag"].sum()), normal.height),
    }


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
