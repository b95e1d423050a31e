"""The herd book: a farm's own table of events, or DairyComp's event list as it is exported."""

from collections.abc import Sequence

import polars as pl

from cowtools import notes
from cowtools.events import BARN_EVENTS, word_for
from cowtools.reading import reader
from cowtools.reading.cells import Faults
from cowtools.tables.columns import LINE
from cowtools.tables.settings import Reading
from cowtools.tables.shapes import COW, DATE, EVENT, Column, Shape

# The date and the event are checked here, once a list's closing total is out of the way.
HERD_BOOK = Shape(
    "events",
    (
        COW.may_be_empty,
        DATE.may_be_empty,
        EVENT.may_be_empty,
        Column("group", "text", "nothing", spellings=("newgroup", "togroup", "newpen", "topen")),
        Column("pen", "text", "nothing"),
        Column("remark", "text", "nothing"),
    ),
)
# From pen 12 to pen 3: "F012T003", "12->3", "from 12 to 3", "to pen 3", "pen 3" or "3".
PEN_IN_REMARK = r"(?i)^(?:f\d+\s*t|.*(?:\bto|>))?\s*(?:pen)?\s*0*(\d+)$"


def read_events(files: str | Sequence[str], reading: Reading) -> pl.DataFrame:
    """`cow,date,event,group` in our words, from one book or several, each in its own layout."""
    files = [files] if isinstance(files, str) else files
    return in_our_words(pl.concat(read_as_typed(file, reading) for file in files))


def read_as_typed(file: str, reading: Reading) -> pl.DataFrame:
    """`cow,date,event,group`, with each event as the file spells it."""
    rows = reader.read_side(file, "events", HERD_BOOK, reading)
    return as_typed(rows, Faults(file, reading.side("events")))


def as_typed(rows: pl.DataFrame, faults: Faults) -> pl.DataFrame:
    """Check rows of the shape HERD_BOOK, and find the group that each move names."""
    is_total = pl.col("cow").str.contains(r"(?i)^total\b") & pl.col("date").is_null()
    rows = rows.filter(~is_total.fill_null(False))
    for column in ("date", "event"):
        if len(lines := rows.filter(pl.col(column).is_null())[LINE]):
            faults.empty(lines[0], column, len(lines))
    rows = rows.drop_nulls(["date", "event"])
    is_move = pl.col("event").is_in([e for e in rows["event"].unique() if word_for(e) == "moved"])
    return rows.select("cow", "date", "event", group=pl.when(is_move).then(_group(rows.columns)))


def in_our_words(events: pl.DataFrame) -> pl.DataFrame:
    """By date, and within a day in the book's order. A null cow is the herd.

    A cow's event with no cow is left out: taken for the herd, one sale would empty the list.
    """
    words = {typed: word_for(typed) for typed in events["event"].unique()}
    known = {typed: word for typed, word in words.items() if word}
    notes.name("unknown events, which change nothing", words.keys() - known.keys())
    events = events.with_columns(pl.col("event").replace(known))

    event = pl.col("event")
    no_cow = pl.col("cow").is_null() & event.is_in({*known.values()} - {*BARN_EVENTS})
    strays = events.filter(no_cow).select("event", "date").rows()
    notes.name("left out events that name no cow", (f"{what} on {date}" for what, date in strays))
    events = events.filter(~no_cow)
    nowhere = events.filter(event == "moved", pl.col("group").is_null())
    notes.count("the herd book names no new group for {n} move{s}", nowhere.height)
    return events.unique(keep="last", maintain_order=True).sort("date", maintain_order=True)


def _group(columns: Sequence[str]) -> pl.Expr:
    places = [pl.col("group")] if "group" in columns else []
    if "remark" in columns:
        # Beside a remark, a pen is DairyComp's item: where she is on the day of the export.
        places.append(pl.col("remark").str.extract(PEN_IN_REMARK))
    elif "pen" in columns:
        places.append(pl.col("pen"))
    return pl.coalesce(*places, pl.lit(None, pl.String))
