"""An export's rows, cleaned and turned into one of our tables."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from cowtools import clock, notes
from cowtools.errors import DataError, UsageError
from cowtools.exports import fixes, samples, visits
from cowtools.exports.opening import Export
from cowtools.exports.settings import KILOGRAMS, METRES, Conversion
from cowtools.reading.cells import LINE
from cowtools.tables import plausibility, repeats
from cowtools.tables.shapes import FIXES

BATCH_ROWS = 250_000
SCALED = {
    "fixes": (METRES, ("x", "y")),
    "visits": (KILOGRAMS, ("intake",)),
    "days": (KILOGRAMS, ("intake",)),
}


class Converter:
    def __init__(self, export: Export, settings: Conversion) -> None:
        self.export, self.settings, self.kind = export, settings, export.layout.records
        self.units, self.scaled = SCALED.get(self.kind, ({}, ()))
        self.unit = settings.unit or export.layout.unit
        if self.unit and self.unit not in self.units:
            raise UsageError(f"--units {self.unit} does not fit {export.layout.name}; see --format")
        self.crs = self._projection() if self.kind == "degrees" else None
        self.duplicates = 0

    def batches(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """The clean records of a few cows, and the table that they make."""
        for rows in self.export.table.by_cow(BATCH_ROWS):
            rows = rows.with_columns(pl.col(self.scaled) * self.units.get(self.unit or "", 1))
            if self.kind in ("fixes", "degrees"):
                records = self._fixes(rows)
                yield records, records
            elif self.kind == "visits":
                records = self._distinct(visits.possible(rows, self.settings.max_visit_kg))
                yield records, visits.to_days(records)
            elif self.kind == "samples":
                records = self._distinct(rows) if "code" in rows else self._merged(rows)
                yield records, samples.to_hours(records, self.export.layout.counts)
            else:
                records = self._days(rows)
                yield records, records

    def _projection(self) -> str:
        from cowtools.reading.projection import utm_zone

        batches = (rows.filter(~fixes.FAILED) for rows in self.export.table)
        centres = [
            rows.select("longitude", "latitude").median().row(0) for rows in batches if rows.height
        ]
        crs = self.settings.crs or utm_zone(*np.median(centres or [(0, 0)], axis=0))
        if centres and not self.settings.crs:
            notes.say(f"projected to {crs}; give --crs {crs} to keep that from run to run")
        return crs

    def _fixes(self, rows: pl.DataFrame) -> pl.DataFrame:
        if self.crs:
            good = rows.filter(~fixes.FAILED)
            notes.count("dropped {n} failed fixes at 0,0", rows.height - good.height)
            rows = fixes.project(good, self.crs)
        if "end" in rows:
            rows = fixes.hold(rows, self.settings.every)
        rows = self._merged(rows.select("cow", *clock.carry("time"), "x", "y", LINE))
        if self.kind == "fixes" and not self.unit and not self.export.table.reading.metres:
            plausibility.check_metres(rows)
        return (
            fixes.remove_jumps(rows, self.settings.max_speed) if self.settings.max_speed else rows
        )

    def _days(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = self._distinct(rows)
        for cow, date in (
            rows.filter(pl.struct("cow", "date").is_duplicated()).select("cow", "date").iter_rows()
        ):
            raise DataError(
                f"cow {cow} has several amounts on {date}; for visits, give --format visits "
                "--col time=NAME, naming their time or date"
            )
        impossible = (pl.col("intake") < 0).fill_null(False)
        notes.count("dropped {n} day{s} with a negative intake", rows.filter(impossible).height)
        return rows.filter(~impossible)

    def _merged(self, rows: pl.DataFrame) -> pl.DataFrame:
        merged, count = repeats.merge(rows, FIXES, self.export.table.place)
        if self.export.named_by_file and count > merged.height * 1.5:
            raise DataError(
                "the rows share their times, as if of several animals; give --col cow=NAME"
            )
        repeats.note(count)
        self.duplicates += count
        return merged

    def _distinct(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Where a cow may have several rows at one time, only an exact copy is a duplicate."""
        if self.kind == "visits" and not (clock.wall_micros(rows, "time") % clock.DAY).any():
            return rows  # visits that are only dated may well be alike
        distinct = rows.unique(pl.exclude(LINE), keep="first", maintain_order=True)
        notes.count("dropped {n} duplicate row{s}", rows.height - distinct.height)
        self.duplicates += rows.height - distinct.height
        return distinct
