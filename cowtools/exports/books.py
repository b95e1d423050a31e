"""Exports that hold a herd's records, and become the table that `--events` takes."""

from collections.abc import Iterable

import polars as pl

from cowtools import clock, notes
from cowtools.events import plain, word_for
from cowtools.exports import icar
from cowtools.reading import herd_book, reader
from cowtools.reading.cells import Faults
from cowtools.reading.sources import Source
from cowtools.tables.settings import Reading

LAYOUTS = ("icar", "dairycomp")
TITLE_LINES = 10


def layout_of(source: Source, wanted: str | None) -> str | None:
    """The layout of a herd book; None for any other export."""
    if wanted:
        return wanted if wanted in LAYOUTS else None
    if icar.recognises(source):
        return "icar"
    is_list = any("eventdimdateremark" in plain(line) for line in source.head[:TITLE_LINES])
    return "dairycomp" if is_list else None


def read(layout: str, sources: Iterable[Source], reading: Reading) -> pl.DataFrame:
    """`cow,date,event,group`, by cow and date."""
    if layout == "icar":
        return icar.read(sources, clock.zone(reading.tz) if reading.tz else None, reading.skip_bad)
    events = pl.concat(_event_list(source, reading) for source in sources)
    return events.sort("cow", "date", maintain_order=True)


def report(layout: str, book: pl.DataFrame) -> pl.DataFrame:
    """What --check says of a herd book: `check` and `found`."""
    counts = book["event"].value_counts().sort("event").rows()
    cows = set(book["cow"].drop_nulls())
    unknown = {event for event, _ in counts if not word_for(event)}
    found = {
        "layout": layout,
        "writes": f"{book.height:,} rows of {', '.join(book.columns)}",
        "cows": notes.named(str(len(cows)), cows) if cows else "none",
        "span": f"{book['date'].min()!s} to {book['date'].max()!s}" if book.height else "none",
        "events": ", ".join(f"{count:,} {event}" for event, count in counts) or "none",
        "unknown events": ", ".join(sorted(unknown)) or "none",
    }
    return pl.DataFrame({"check": list(found), "found": list(found.values())})


def _event_list(source: Source, reading: Reading) -> pl.DataFrame:
    rows = reader.read_sources([source], herd_book.HERD_BOOK, reading).whole()
    return herd_book.as_typed(rows, Faults(source.name, reading))
