"""From a table of hours or days to each measure's readings: units, sampling steps and copies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from cowtools import arrays, clock, notes
from cowtools.arrays import Bools, Floats, Ints
from cowtools.errors import DataError
from cowtools.measures import KILOGRAMS, USES, Measure, Unit
from cowtools.reading import measured
from cowtools.reading.measured import Heading
from cowtools.reading.table import FILE_SHIFT
from cowtools.tables.columns import LINE
from cowtools.tables.records import Ending, Readings

LEAST_COVERAGE = 0.5
LONGEST_STEP_HOURS = 12
EVEN_STEPS = 4  # so many equal steps in a row are a sampling interval, and not chance
ROUNDING = 1e-6
CLOCKS_GO_BACK = (3, 4, 10, 11)  # the months, north and south


@dataclass(frozen=True)
class Rows:
    """All the hours, or all the days, by cow and time. Copies are still there."""

    frame: pl.DataFrame
    cow: Ints
    files: Sequence[str]
    place: Callable[[int], str]

    @property
    def is_hourly(self) -> bool:
        return "time" in self.frame

    @cached_property
    def hour(self) -> Ints:
        if self.is_hourly:
            return clock.wall_micros(self.frame, "time") // clock.HOUR
        return self.frame["date"].to_physical().to_numpy().astype(np.int64) * 24

    @cached_property
    def file(self) -> Ints:
        return np.asarray(self.frame[LINE].to_numpy() >> FILE_SHIFT)

    @cached_property
    def is_new_time(self) -> Bools:
        times = self.frame["time" if self.is_hourly else "date"].to_physical().to_numpy()
        first = np.ones(len(times), dtype=bool)
        first[1:] = (times[1:] != times[:-1]) | (self.cow[1:] != self.cow[:-1])
        return first

    @cached_property
    def usual_steps(self) -> Ints:
        return _steps(self.cow, self.hour)

    def in_files(self, files: Sequence[int]) -> Bools:
        return np.isin(np.arange(len(self.files)), files)[self.file]


@dataclass(frozen=True)
class Values:
    """A measure on every row, in our unit. NaN where the row has none."""

    measure: Measure
    unit: Unit
    files: list[int]
    value: Floats
    span_hours: Ints | None  # None if each row is one hour, or one day


def convert(rows: Rows, column: str, heading: Heading, files: list[int]) -> Values:
    """One heading's cells, in the files that have it."""
    value = arrays.floats(rows.frame, column)
    if len(files) < len(rows.files):
        value = np.where(rows.in_files(files), value, np.nan)
    has_steps = rows.is_hourly and not heading.measure.at_milking
    spans = _spans(rows, value, heading.measure) if has_steps else None
    unit = _unit(rows, heading, value, spans)
    value = measured.in_our_unit(pl.Series(value), unit).to_numpy()
    return Values(heading.measure, unit, files, value, spans)


def without_overlong(rows: Rows, heading: Heading, values: Values, is_error: bool) -> Values:
    """An hour cannot hold more than an hour, but for a second of rounding."""
    if not (rows.is_hourly and heading.measure.is_duration):
        return values
    overlong = values.value > 3601 * (1 if values.span_hours is None else values.span_hours)
    if not overlong.any():
        return values
    if is_error:
        at = int(overlong.argmax())
        raise DataError(
            f"{rows.place(rows.frame[LINE][at])}, column {heading.header}: {values.value[at]:g} "
            "seconds are beyond the time that the row covers; fix it, or give --skip-bad"
        )
    notes.count(f"left {{n}} wrong cell{{s}} of {heading.header} empty", int(overlong.sum()))
    return replace(values, value=np.where(overlong, np.nan, values.value))


def coverage(rows: Rows, all_values: Sequence[Values]) -> Floats:
    """The share of each row's time in which the cow was seen."""
    share = np.ones(len(rows.cow))
    if "coverage" in rows.frame:
        share = np.nan_to_num(arrays.floats(rows.frame, "coverage"), nan=1)
    uses = {use: [v for v in all_values if v.measure.name == use] for use in USES}
    if rows.is_hourly and all(uses.values()):
        parts = [np.fmax.reduce([_for_one_hour(v) for v in some]) for some in uses.values()]
        seen = (parts[0] + parts[1] + parts[2]) / 3600
        # A collar's eating and a leg tag's lying do not add up to an hour: they have no alleys.
        share = np.where(np.isnan(seen), share, seen)
    return share


def gather(rows: Rows, sources: Sequence[Values], covered: Floats, ends: list[Ending]) -> Readings:
    """One measure, from all the headings that it has in different files."""
    measure = sources[0].measure
    value = _for_one_hour(sources[0])
    for source in sources[1:]:
        value = np.fmax(value, _for_one_hour(source))
    if measure.is_duration or measure.name == "activity":
        whole = value / covered if measure.is_duration else value
        value = np.where(covered >= LEAST_COVERAGE, whole, np.nan)
    files = sorted({file for source in sources for file in source.files})
    spans = [
        np.where(np.isnan(source.value), 1, source.span_hours)
        for source in sources
        if source.span_hours is not None
    ]
    span = np.maximum.reduce(spans) if spans else None

    cow, hour = rows.cow, rows.hour
    disputed = np.zeros(0, dtype=np.int64)
    if len(files) < len(rows.files) or not rows.is_new_time.all():
        starts = np.flatnonzero(rows.is_new_time)
        value, disputed = _merge_copies(rows, starts, value, measure)
        kept = np.logical_or.reduceat(rows.in_files(files), starts)
        cow, hour, value = cow[starts[kept]], hour[starts[kept]], value[kept]
        span = None if span is None else np.maximum.reduceat(span, starts)[kept]
    if span is not None:
        row, later = arrays.ranges(span)
        cow, hour, value = cow[row], hour[row] + later, value[row]
    readings = Readings(
        measure=measure,
        unit=sources[-1].unit,
        is_hourly=rows.is_hourly,
        cow=cow,
        hour=hour,
        value=value,
        endings=[ends[file] for file in files],
        disputed=pl.DataFrame({"cow": rows.cow[disputed], "day": rows.hour[disputed] // 24}),
    )
    return _milkings_by_day(readings) if rows.is_hourly and measure.at_milking else readings


def endings(rows: Rows, all_values: Sequence[Values]) -> list[Ending]:
    """For each file."""
    length = np.zeros(len(rows.cow), dtype=np.int64)
    for values in all_values:
        span = values.span_hours if values.span_hours is not None else 1 if rows.is_hourly else 24
        np.maximum(length, np.isfinite(values.value) * span, out=length)
    offset = pl.col(clock.offset("time")) if rows.is_hourly else pl.lit(None)
    ends = rows.frame.select(file=rows.file, end=rows.hour + length, offset=offset)
    by_file = (
        ends.filter(length > 0)
        .group_by("file")
        .agg(pl.col("end").unique(), pl.col("offset").get(pl.col("end").arg_max()))
    )
    found = {file: (hours, offset) for file, hours, offset in by_file.iter_rows()}
    return [
        Ending(name, np.array(found.get(file, ([],))[0], np.int64), found.get(file, (0, None))[1])
        for file, name in enumerate(rows.files)
    ]


def _unit(rows: Rows, heading: Heading, value: Floats, spans: Ints | None) -> Unit:
    cells = pl.DataFrame({"cow": rows.cow, "value": value}, nan_to_null=True)
    hours = pl.Series(spans) if spans is not None else 1 if rows.is_hourly else 24
    if rows.is_hourly and heading.measure.unit == KILOGRAMS:  # idle hours may have no rows
        by_day = cells.with_columns(day=rows.hour // 24).drop_nulls().group_by("cow", "day")
        cells, hours = by_day.sum(), 24
    return measured.unit_of(heading, cells["cow"], cells["value"], hours)


def _milkings_by_day(readings: Readings) -> Readings:
    """Summed, or averaged. A day that the hours have not finished has milkings still to come."""
    rows = pl.DataFrame(
        {"cow": readings.cow, "hour": readings.hour, "value": readings.value}, nan_to_null=True
    )
    value, hour = pl.col("value"), pl.col("hour")
    days = (
        rows.group_by("cow", start=hour // 24 * 24, maintain_order=True)
        .agg(
            pl.when(value.count() > 0).then(
                value.sum() if readings.measure.is_amount else value.mean()
            )
        )
        .filter(pl.col("start") + _last_milking_hour(rows) <= readings.hour.max())
    )
    return replace(
        readings,
        is_hourly=False,
        cow=days["cow"].to_numpy(),
        hour=days["start"].to_numpy(),
        value=arrays.floats(days, "value"),
    )


def _last_milking_hour(rows: pl.DataFrame) -> int:
    """By which nine milkings in ten are done."""
    hours = rows.drop_nulls()["hour"] % 24
    return int(hours.quantile(0.9, "higher") or 0)


def _for_one_hour(values: Values) -> Floats:
    if values.span_hours is None or not values.measure.is_amount:
        return values.value
    return values.value / values.span_hours


def _spans(rows: Rows, value: Floats, measure: Measure) -> Ints | None:
    """How many hours each row stands for: a table may come by two hours, or change its step."""
    known = np.isfinite(value)
    if "coverage" in rows.frame and rows.frame["coverage"].null_count() == 0:
        return None  # our own hours
    spans = rows.usual_steps
    if not known.all():
        spans = np.ones(len(value), dtype=np.int64)
        spans[known] = _steps(rows.cow[known], rows.hour[known])
    long = known & (spans > 1)
    if not long.any():
        return None
    short = known & ~long
    if not measure.is_amount or short.sum() < 24:
        return spans
    # Rows that hold no more than the hourly ones are single hours, with holes between them.
    hold_more = value[long].mean() >= value[short].mean() * np.sqrt(spans[long].mean())
    return spans if hold_more else None


def _steps(cow: Ints, hour: Ints) -> Ints:
    """Each row's sampling step: that of the nearest run of even steps, or else an hour."""
    gaps = np.diff(hour)
    if not ((gaps[1:] == gaps[:-1]) & (gaps[1:] > 1)).any():
        return np.ones(len(hour), dtype=np.int64)
    gap = pl.col("hour").diff().shift(-1).over("cow")
    run = pl.len().over(pl.struct("cow", "gap").rle_id())
    is_even = (run >= pl.when(pl.col("gap") == 1).then(2).otherwise(EVEN_STEPS)) & (
        pl.col("gap") <= LONGEST_STEP_HOURS
    )
    nearest = pl.col("step").forward_fill().backward_fill().over("cow").fill_null(1)
    rows = pl.DataFrame({"cow": cow, "hour": hour})
    times = (
        rows.unique(maintain_order=True)
        .with_columns(gap=gap)
        .with_columns(step=pl.when(is_even).then("gap"))
        .with_columns(step=pl.min_horizontal(nearest, "gap").clip(lower_bound=1))
    )
    steps = rows.join(times, on=["cow", "hour"], how="left", maintain_order="left")["step"]
    return steps.to_numpy()


def _merge_copies(rows: Rows, starts: Ints, value: Floats, measure: Measure) -> tuple[Floats, Ints]:
    """One value for each cow and time, and the rows at which files disagreed on an amount."""
    known = np.isfinite(value)
    total = np.add.reduceat(np.where(known, value, 0), starts)
    mean = total / np.add.reduceat(known, starts, dtype=np.int64)
    if not measure.is_amount:
        return mean, starts[:0]
    largest = np.fmax.reduceat(value, starts)
    differs = largest - np.fmin.reduceat(value, starts) > ROUNDING * largest
    copy_of = np.cumsum(rows.is_new_time) - 1
    at = np.flatnonzero(differs[copy_of] & known)
    copies = pl.DataFrame({"at": at, "time": copy_of[at], "file": rows.file[at], "is": value[at]})
    clashes = copies.group_by("time", "file").agg("at", pl.col("is").n_unique())
    for time, _, clash, distinct in clashes.filter(pl.col("is") > 1).sort("time").iter_rows():
        if distinct > 2 or not _may_happen_twice(rows, clash[0]):
            raise _several_amounts(rows, clash, value, measure)
        largest[time], differs[time] = mean[time], False
    return largest, starts[differs]


def _may_happen_twice(rows: Rows, at: int) -> bool:
    """A Sunday night's hour without an offset, when some country's clocks go back."""
    if not rows.is_hourly or rows.frame[clock.offset("time")][at] is not None:
        return False
    time = rows.frame["time"][at]
    return bool(time.isoweekday() == 7 and time.hour <= 3 and time.month in CLOCKS_GO_BACK)


def _several_amounts(rows: Rows, clash: list[int], value: Floats, measure: Measure) -> DataError:
    other = next(at for at in clash if value[at] != value[clash[0]])
    one, two = (rows.place(line) for line in sorted(rows.frame[LINE][[clash[0], other]]))
    return DataError(
        f"{one} and {two}: cow {rows.frame['cow'][other]} has several amounts of {measure.topic} "
        f"for one {'hour' if rows.is_hourly else 'day'}; if they are visits or milkings, give "
        "their times to cow-read, which sums them, or else keep the right one"
    )
