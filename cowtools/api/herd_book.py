"""A caller's herd book."""

import polars as pl

from cowtools.api.frames import checked
from cowtools.reading import herd_book
from cowtools.reading.cells import Faults
from cowtools.tables.settings import Reading


def checked_events(frame: pl.DataFrame) -> pl.DataFrame:
    """What `herd_book.read_events` would give for a file that held this frame."""
    rows = checked(frame, herd_book.HERD_BOOK).whole()
    faults = Faults("the events", Reading().side("events"))
    return herd_book.in_our_words(herd_book.as_typed(rows, faults))
