"""The distance of detection: how far flagged days lie from recorded ones (Guien et al.)."""

import polars as pl

from cowtools import notes
from cowtools.studies.events import BARN_EVENTS
from cowtools.studies.labels import with_kinds

TIMELY = (-3, 1)


def histogram(days: pl.DataFrame, events: pl.DataFrame | None) -> pl.DataFrame:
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
        notes.say(f"{timely / flagged:.1%} of {flagged} flagged days lie from -3 to +1 days")
    counts = nearest.group_by("distance").agg(flagged=pl.col("flag").sum(), cow_days=pl.len())
    return counts.sort("distance").with_columns(
        rate=pl.col("flagged") / pl.col("cow_days"), share=pl.col("flagged") / flagged
    )
