"""A whole simulated herd's table, a few cows at a time."""

from collections.abc import Iterator

import polars as pl

from cowtools import notes
from cowtools.simulation import herd, sensors
from cowtools.simulation.settings import HerdSettings

BATCH_ROWS = 200_000
SENSORS = {f.__name__: f for f in (sensors.fixes, sensors.hours, sensors.intake, sensors.stays)}


def simulate(table: str, settings: HerdSettings) -> Iterator[pl.DataFrame]:
    """Batches of `fixes`, `hours`, `intake` or true `stays`, by cow and time."""
    events = herd.plant_events(settings)
    batch: list[pl.DataFrame] = []
    rows = 0
    for number in range(settings.cows):
        for part in SENSORS[table](herd.live(number, events, settings), settings):
            if rows >= BATCH_ROWS:
                yield pl.concat(batch, rechunk=True)
                batch, rows = [], 0
            batch.append(part)
            rows += part.height
        notes.progress("simulating", number + 1, settings.cows)
    yield pl.concat(batch, rechunk=True)
