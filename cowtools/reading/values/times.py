"""Times in every form that we read, as the clock that was written and its offset."""

import re

import polars as pl

from cowtools import clock, notes
from cowtools.errors import DataError
from cowtools.reading.cells import by_distinct, tidy
from cowtools.reading.values.dates import DATE, DateReader
from cowtools.tables.settings import Reading

ISO = re.compile(r"\d{4}-\d\d-\d\d(?:([T ])\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)
DATE_THEN_CLOCK = rf"^(?<date>{DATE})(?:(?:T|,?\s+)(?<clock>.+))?$"
CLOCK = (
    r"(?i)^(?<h>\d{1,2})(?:[:.](?<m>[0-5]\d)(?:[:.](?<s>[0-5]\d)(?:[.,](?<fraction>\d+))?)?)?"
    r"\s*(?:(?<half>[ap])\.?m\.?)?\s*(?<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$"
)
COMPACT = r"^((?:19|20)\d{6})T?(\d\d)(\d\d)(\d\d)(Z?)$"
UNIX = r"^\d+(\.\d*)?([eE]\+?\d+)?$"
YEAR_1000, YEAR_9999 = -30_610_224_000 * clock.SECOND, 253_370_764_800 * clock.SECOND
MILLISECONDS_FROM = 1e11  # as seconds, the year 5138; as milliseconds, 1973
SPREADSHEET_DAYS = (25_000, 75_000)  # 1968 to 2105


class TimeReader:
    """Reads the times of one table, and learns from all of them what one alone cannot show."""

    def __init__(self, reading: Reading) -> None:
        self.dates = DateReader(reading.date_order)
        self.first_hour = reading.first_hour
        self.hour_doubt: str | None = None

    @property
    def doubt(self) -> str | None:
        """What the rows so far leave open, as an error message."""
        if not self.dates.settled:
            return self.dates.doubt
        return self.hour_doubt if self.first_hour is None else None

    def read(self, cells: pl.Series, place: str, hours: pl.Series | None = None) -> pl.DataFrame:
        """Columns `wall` (microseconds), `offset` (minutes) and `wrong`; not final in doubt."""
        times = _iso(cells).with_columns(wrong=pl.repeat(False, len(cells), eager=True))
        todo = (times["wall"].is_null() & cells.is_not_null()).arg_true()
        if len(todo):
            rest = by_distinct(cells.gather(todo), lambda some: self._slowly(some, place))
            times = pl.DataFrame(c.scatter(todo, rest.struct.field(c.name)) for c in times)
        return times if hours is None else self._add_hours(times, tidy(hours), place)

    def _slowly(self, cells: pl.Series, place: str) -> pl.Series:
        text = tidy(cells)
        times = self._any_form(text, place)
        return times.with_columns(wrong=times["wall"].is_null() & text.is_not_null()).to_struct()

    def _any_form(self, text: pl.Series, place: str) -> pl.DataFrame:
        text = text.str.replace(COMPACT, "${1} ${2}:${3}:${4}${5}")
        parts = text.str.extract_groups(DATE_THEN_CLOCK).struct.unnest()
        self.dates.observe(parts["date"], place)
        of_day = by_distinct(parts["clock"].fill_null("0:00"), _clock).struct.unnest()
        midnight = self.dates.read(parts["date"]).to_physical().cast(pl.Int64) * clock.DAY
        times = pl.DataFrame({"wall": midnight + of_day["micros"], "offset": of_day["offset"]})
        if not times["wall"].has_nulls():
            return times
        unix = _unix(text.set(times["wall"].is_not_null(), None), place)
        return times.select(
            pl.col("wall").fill_null(unix),
            offset=pl.when(unix.is_not_null()).then(0).otherwise("offset").cast(pl.Int16),
        )

    def _add_hours(self, dates: pl.DataFrame, cells: pl.Series, place: str) -> pl.DataFrame:
        hours = cells.cast(pl.Float64, strict=False)
        has_0, has_24 = (hours == 0).any(), (hours == 24).any()
        if self.first_hour is None and has_0 != has_24:
            self.first_hour = int(has_24)
        elif self.first_hour is None and has_0:
            raise DataError(f"{place}: the hours hold both 0 and 24; give --first-hour 0 or 1")
        elif hours.count():
            self.hour_doubt = self.hour_doubt or (
                f"{place}: with neither an hour 0 nor an hour 24, the day could start at hour 0 "
                "or at hour 1; give --first-hour"
            )
        elapsed = hours - (self.first_hour or 0)
        valid = elapsed.is_in([float(hour) for hour in range(24)]).fill_null(False)
        return dates.with_columns(
            pl.col("wall") + elapsed.set(~valid, None).cast(pl.Int64) * clock.HOUR,
            pl.col("wrong") | (~valid & cells.is_not_null()) | (pl.col("wall") % clock.DAY != 0),
        )


def _iso(cells: pl.Series) -> pl.DataFrame:
    """The quick way, for cells in the same ISO form as the first. The rest come back null."""
    form = ISO.fullmatch(cells[0] or "") if len(cells) else None
    offset = pl.repeat(None, len(cells), dtype=pl.Int16, eager=True)
    if not form:
        return pl.DataFrame({"wall": offset.cast(pl.Int64), "offset": offset})
    if form[3]:
        offset = by_distinct(cells.str.tail(len(form[3])), _offset_minutes)
        cells = cells.str.head(-len(form[3])).set(offset.is_null(), None)
    pattern = "%Y-%m-%d" + (f"{form[1]}%H:%M:%S" if form[1] else "") + ("%.f" if form[2] else "")
    parsed = cells.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
    wall = parsed.to_physical()
    # polars would take the 24 of 24-01-02 for a year.
    beyond = ((wall < YEAR_1000) | (wall > YEAR_9999)).fill_null(False)
    return pl.DataFrame(
        {"wall": wall.set(beyond, None) if beyond.any() else wall, "offset": offset}
    )


def _offset_minutes(zones: pl.Series) -> pl.Series:
    signed = zones.str.to_uppercase().replace(["Z", "UTC", "GMT"], "+00")
    parts = signed.str.extract_groups(r"^([+-])(0\d|1[0-4]):?([0-5]\d)?$").struct.unnest()
    minutes = parts["2"].cast(pl.Int16) * 60 + parts["3"].cast(pl.Int16).fill_null(0)
    return minutes.zip_with(parts["1"] == "+", -minutes).cast(pl.Int16)


def _clock(text: pl.Series) -> pl.Series:
    """Times of day, as a struct of `micros` since midnight and `offset`."""
    parts = text.str.extract_groups(CLOCK).struct.unnest()
    parts = parts.with_columns(
        pl.col("h", "m", "s").cast(pl.Int64, strict=False),
        pl.col("fraction").str.head(6).str.pad_end(6, "0").cast(pl.Int64, strict=False),
        pl.col("half").str.to_lowercase(),
        offset=_offset_minutes(parts["zone"]),
    )
    h, half = pl.col("h"), pl.col("half")
    hour = (
        pl.when(half.is_null()).then(h).when(h.is_between(1, 12)).then(h % 12 + 12 * (half == "p"))
    )
    seconds = hour * 3600 + pl.col("m").fill_null(0) * 60 + pl.col("s").fill_null(0)
    micros = seconds * clock.SECOND + pl.col("fraction").fill_null(0)
    valid = (micros <= clock.DAY) & (pl.col("zone").is_null() | pl.col("offset").is_not_null())
    valid &= pl.col("m").is_not_null() | half.is_not_null()
    return parts.select(pl.when(valid).then(micros).alias("micros"), "offset").to_struct()


def _unix(text: pl.Series, place: str) -> pl.Series:
    numbers = text.set(~text.str.contains(UNIX).fill_null(False), None)
    numbers = numbers.cast(pl.Float64, strict=False)
    if not numbers.count():
        return numbers.cast(pl.Int64)
    if numbers.drop_nulls().is_between(*SPREADSHEET_DAYS).all():
        raise DataError(
            f"{place}: these look like a spreadsheet's day numbers; format them as dates"
        )
    if (numbers < 1e8).all():
        notes.say(f"{place}: read as Unix seconds, which puts them before 1974")
    value = pl.col("n")
    micros = (
        pl.when(value < MILLISECONDS_FROM).then(value * 1e6).when(value < 1e14).then(value * 1e3)
    )
    return numbers.to_frame("n").select(micros.round().cast(pl.Int64)).to_series()
