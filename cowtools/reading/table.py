"""A table that has been read and checked, ready to be walked a few cows at a time."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from cowtools import clock, notes
from cowtools.reading.cells import Faults
from cowtools.reading.names import Match
from cowtools.reading.values import timezones
from cowtools.tables import period, plausibility, repeats
from cowtools.tables.columns import LINE
from cowtools.tables.settings import Reading
from cowtools.tables.spool import Sorter, Spool

BATCH_ROWS = 1_000_000
BATCH_CELLS = 8_000_000
FILE_SHIFT = 40  # in a table, LINE also holds the file's number, above this bit

Step = Callable[[pl.DataFrame], pl.DataFrame]
Parts = Callable[[pl.DataFrame], Iterable[pl.DataFrame]]


class Table:
    def __init__(self, match: Match, reading: Reading, files: list[str], is_json: bool) -> None:
        self.shape, self.theirs = match.shape, match.theirs
        self.reading, self.files, self.is_json = reading, files, is_json
        self._sorter = Sorter("cow", self.shape.order or LINE, Spool())
        self._unsorted: list[pl.DataFrame] = []
        self._walked = False
        self.gives_cows_in_order = True

    def add(self, rows: pl.DataFrame) -> None:
        if self.reading.days.are_chosen and not period.is_timed(rows):
            notes.say("--from and --until have no effect: the table has no times or dates")
        if not self._has_spans:  # those are cut on the way out, since `by_day` needs them whole
            rows = period.keep(rows, self.reading.days)
        if self.shape.name == "hours":
            plausibility.check_hours(rows, self.place)
        if self.shape.order:
            self._sorter.add(rows)
        else:
            self._unsorted.append(rows)

    @property
    def columns(self) -> list[str]:
        frames = self._unsorted or [self._sorter.template]
        names = dict.fromkeys(name for frame in frames for name in frame.columns)
        return [name for name in names if not name.startswith(clock.HIDDEN)]

    @property
    def cows(self) -> set[str]:
        return set(self._sorter.sizes).union(*(rows["cow"].drop_nulls() for rows in self._unsorted))

    def place(self, line: int) -> str:
        faults, line = self._locate(line)
        return faults.place(line)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        return self.by_cow()

    def by_cow(self, most_rows: int = BATCH_ROWS) -> Iterator[pl.DataFrame]:
        """Batches of whole cows, by cow and time, without duplicates. There is at least one."""
        for rows in self._walk(most_rows):
            yield period.keep(rows, self.reading.days) if self._has_spans else rows

    def by_day(self, step: Step, parts: Parts = lambda rows: [rows]) -> Iterator[pl.DataFrame]:
        """Apply a step that sums bouts or windows into days or hours, and give the chosen days.

        The step sees the rows beyond them too, so that a day's result is that of a full run.
        `parts` cuts a batch into fewer cows, where the step makes many rows of each.
        """
        for rows in self._walk(BATCH_ROWS):
            for part in parts(rows):
                yield period.on_days(step(part), self.reading.days)

    def _walk(self, most_rows: int) -> Iterator[pl.DataFrame]:
        most_rows = min(most_rows, BATCH_CELLS // self._sorter.template.width)
        first_walk, self._walked = not self._walked, True
        done = 0
        for number, rows in enumerate(self._sorter.batches(most_rows)):
            rows = self._settle(rows, first_walk)
            rows, merged = repeats.merge(rows, self.shape, self.place)
            if first_walk:
                repeats.note(merged)
                self._check(rows, first_batch=number == 0)
            yield rows
            done += rows.height + merged
            notes.progress("working", done, self._sorter.sizes.total())

    def in_order(self, step: Step, whole_cows: bool = False) -> Iterator[pl.DataFrame]:
        """Apply a step, to whole cows if it needs them, and give its rows in the input's order."""
        self.gives_cows_in_order = False
        if not self.shape.order:
            yield step(self.whole())
            return
        whole_cows = whole_cows or self._has_spans or self._has_repeated_hour
        if self.cows and self._sorter.is_tidy and not whole_cows:
            next(self.by_cow(1))  # nothing is left to merge, but the first cow is still checked
            yield from map(step, self._sorter.runs_by(LINE))
            return
        stretch = f"{clock.HIDDEN}stretch"
        sorter = Sorter(stretch, LINE, self._sorter.spool)
        for rows in self:
            sorter.add(step(rows).with_columns((pl.col(LINE) // 65536).alias(stretch)))
        for rows in sorter.batches(min(BATCH_ROWS, BATCH_CELLS // sorter.template.width)):
            yield rows.drop(stretch)

    def whole(self) -> pl.DataFrame:
        """All the rows at once: by cow and time if the shape has an order, else as they came."""
        if self.shape.order:
            return pl.concat(self, rechunk=True)
        return self._settle(pl.concat(self._unsorted, how="diagonal", rechunk=True), True)

    def check_before_output(self) -> None:
        """Walk the table once if a late cow could be refused, so that no half result gets out."""
        if self._has_repeated_hour or self._has_spans:
            for _ in self._walk(BATCH_ROWS) if self.shape.order else ():
                pass

    @property
    def _has_spans(self) -> bool:
        return self.shape.repeats == "same"

    @property
    def _has_repeated_hour(self) -> bool:
        return any(timezones.second_pass(name) in self._sorter.template for name in self.columns)

    def _locate(self, line: int) -> tuple[Faults, int]:
        file, line = divmod(line, 1 << FILE_SHIFT)
        return Faults(self.files[file], self.reading), line

    def _settle(self, rows: pl.DataFrame, report: bool) -> pl.DataFrame:
        for name in [name for name in rows.columns if timezones.second_pass(name) in rows]:
            assert self.reading.tz
            settled = timezones.settle_repeated_hour(rows, name, self.reading.tz)
            unsettled = settled[name].is_null() & rows[name].is_not_null()
            if report and unsettled.any():
                line, time = rows.filter(unsettled).select(LINE, clock.wall(name)).row(0)
                faults, line = self._locate(line)
                problem = (
                    f"'{time}' happens twice in {self.reading.tz} (--tz), and the row order does "
                    "not say which it is (write its offset)"
                )
                faults.wrong(line, name, problem, int(unsettled.sum()))
            rows = settled.filter(~unsettled)
            rows = rows.sort("cow", self.shape.order, LINE) if self.shape.order else rows
        return rows

    def _check(self, rows: pl.DataFrame, first_batch: bool) -> None:
        if self._has_spans:
            plausibility.check_spans(rows, "state" not in rows, self.place)
        placed = {"time", "x", "y"} <= {c.name for c in self.shape.columns if c.needs == "value"}
        if placed and first_batch and self.shape.repeats == "mean" and not self.reading.metres:
            plausibility.check_metres(rows)
