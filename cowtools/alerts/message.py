"""The morning list as a mail."""

import polars as pl

from cowtools import notes
from cowtools.alerts.baselines import FEWEST_DAYS
from cowtools.alerts.morning import Review

MOST_LINES = 30
HEADINGS = {
    "restless": "restless (possible heat)",
    "off-feed": "off feed",
    "silent": "silent",
    "herd": "herd",
}


def caveat(review: Review) -> str:
    """What an empty or short list must not hide."""
    if not review.judged:
        return (
            f"No cow could be judged: still learning, which takes {FEWEST_DAYS} days of data. "
            "This is no all-clear."
        )
    return (
        notes.named("Still learning, so not judged", set(review.learning)) + "."
        if review.learning
        else ""
    )


def headline(review: Review) -> str:
    rows = review.flagged()
    cows = rows["cow"].drop_nulls().n_unique()
    who = [notes.counted("{n} cow{s}", cows)] * bool(cows) + ["the herd"] * rows["cow"].has_nulls()
    dates = " and ".join(map(str, review.dates))
    if not who and not review.judged:
        return f"Nothing could be judged for {dates}"
    return f"Look at {' and '.join(who)}, {dates}" if who else f"Nothing flagged for {dates}"


def text(review: Review) -> str:
    """Empty when there is nothing to say. The first line serves as a subject."""
    rows = review.flagged()
    if rows.is_empty():
        return "" if review.judged else caveat(review) + "\n"
    # A silence that goes on from yesterday is one piece of news.
    is_latest = pl.col("date") == pl.col("date").max().over("cow", "kind")
    rows = rows.filter(is_latest | (pl.col("kind") != "silent"))
    lines = [headline(review), ""]
    for cow, date, kind, _, _, reason in rows.head(MOST_LINES).iter_rows():
        day = f" ({date})" if len(review.dates) > 1 else ""
        lines.append(f"{f'{cow}, {HEADINGS[kind]}' if cow else 'Herd'}{day}: {reason}")
    if rows.height > MOST_LINES:
        lines.append(f"... and {rows.height - MOST_LINES} more; --to table lists them all")
    if warning := caveat(review):
        lines += ["", warning]
    return "".join(notes.inert(line) + "\n" for line in lines)
