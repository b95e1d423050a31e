"""The distance of detection: how far flagged days lie from recorded ones (Guien et al.)."""

import polars as pl

from cowtools import notes
from cowtools.events import BARN_EVENTS
from cowtools.studies.labels import with_kinds
from cowtools.studies.scores import any_kind

TIMELY = (-3, 1)


def by_kind(alerts: pl.DataFrame, events: pl.DataFrame | None) -> pl.DataFrame:
    """`kind` and its histogram, for each kind of alert."""
    tables = [
        histogram(any_kind(days), events, f"{kind}: ").select(pl.lit(kind).alias("kind"), pl.all())
        for (kind,), days in alerts.sort("kind").group_by("kind", maintain_order=True)
    ]
    return pl.concat(tables) if tables else alerts.select("kind").hstack(histogram(alerts, events))


def histogram(days: pl.DataFrame, events: pl.DataFrame | None, title: str = "") -> pl.DataFrame:
    """`distance,flagged,cow_days,rate,share`. A day midway between two records counts as early.

    The recorded days are the events', or else those labelled abnormal.
    """
    if events is None:
        recorded = days.filter(label="abnormal").select("cow", "date")
    else:
        events = with_kinds(events).filter(~pl.col("event").is_in(BARN_EVENTS))
        everyone = events.filter(pl.col("cow").is_null()).select("date")
        recorded = pl.concat(
            [events.select("cow", "date"), days.select("cow").unique().join(everyone, how="cross")]
        )
    if "label" in days:
        days = days.filter(pl.col("label").ne_missing("excluded"))
    days = days.drop_nulls("flag")
    apart = (pl.col("date") - pl.col("date_right")).dt.total_days()
    pairs = days.join(recorded, on="cow").with_columns(distance=apart)
    nearest = pairs.sort(pl.col("distance").abs(), "distance").unique(["cow", "date"], keep="first")
    flagged = int(nearest["flag"].sum())
    notes.count(
        "left out {n} flagged day{s} of cows with no record", int(days["flag"].sum()) - flagged
    )
    if flagged:
        timely = int(nearest.filter(pl.col("distance").is_between(*TIMELY))["flag"].sum())
        notes.say(f"{title}{timely / flagged:.1%} of {flagged} flagged days lie from -3 to +1 days")
    counts = nearest.group_by("distance").agg(flagged=pl.col("flag").sum(), cow_days=pl.len())
    return counts.sort("distance").with_columns(
        rate=pl.col("flagged") / pl.col("cow_days"), share=pl.col("flagged") / flagged
    )
