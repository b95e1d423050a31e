"""Which tag was on which cow, and which stretches of time to leave out."""

from dataclasses import dataclass

import polars as pl

from cowtools import clock, notes
from cowtools.errors import DataError
from cowtools.reading.cells import LINE
from cowtools.units import Duration

EVER = 2**62


@dataclass(frozen=True)
class Periods:
    """Rows with `since` and an exclusive `until`, in microseconds."""

    rows: pl.DataFrame
    by_clock: bool  # they had no offsets, so they are read on the clock of the data

    @classmethod
    def of(cls, table: pl.DataFrame, file: str) -> "Periods":
        def micros(name: str) -> pl.Expr:
            return pl.col(name).cast(pl.Int64) if name in table else pl.lit(None, pl.Int64)

        since, until = micros("start"), micros("end")
        if "date" in table:
            since = micros("date") * clock.DAY
            until = since + clock.DAY
        rows = table.with_columns(since=since.fill_null(-EVER), until=until.fill_null(EVER))
        for line in rows.filter(pl.col("until") <= pl.col("since"))[LINE]:
            raise DataError(
                f"{file}, line {line}: the end, which is exclusive, must be after the start"
            )
        offsets = (table[clock.offset(name)].count() for name in ("start", "end") if name in table)
        return cls(rows, not any(offsets))

    def latest(self, records: pl.DataFrame, key: str | None) -> pl.DataFrame:
        """For each record, its moment `at` and the last period to begin by then."""
        if "time" not in records:
            at = pl.col("date").cast(pl.Int64) * clock.DAY
        elif self.by_clock:
            at = clock.wall("time").cast(pl.Int64)
        elif records[clock.offset("time")].has_nulls():
            raise DataError("the periods have offsets and the data has none; give --tz")
        else:
            at = pl.col("time").cast(pl.Int64)
        moments = (
            records.select(pl.col("cow").alias(key or "anyone"), at=at).with_row_index().sort("at")
        )
        found = moments.join_asof(
            self.rows.sort("since"), left_on="at", right_on="since", by=key, check_sortedness=False
        )
        return found.sort("index")


def assignments(table: pl.DataFrame, file: str) -> Periods:
    """From `tag,cow,start,end`. An open end lasts until the tag's next start."""
    periods = Periods.of(table, file)
    rows = periods.rows.unique(["tag", "cow", "since", "until"]).sort("since", LINE)
    following = pl.col("since").shift(-1, fill_value=EVER).over("tag")
    until = pl.when(pl.col("until") == EVER).then(following).otherwise("until")
    rows = rows.with_columns(until=until, following=following)
    clashes = rows.filter(
        (pl.col("until") > pl.col("following")) | (pl.col("until") == pl.col("since"))
    )
    for tag, line in clashes.select("tag", LINE).iter_rows():
        raise DataError(f"{file}, line {line}: tag {tag} is on two cows at once; fix the dates")
    return Periods(rows.select("tag", "cow", "since", "until"), periods.by_clock)


@dataclass(frozen=True)
class Selection:
    tags: Periods | None
    settle: Duration
    excluded: Periods | None
    skip_first: Duration

    def apply(self, records: pl.DataFrame) -> pl.DataFrame:
        if self.tags:
            records = self._rename(records, self.tags)
        if self.excluded:
            records = _keep(records, ~_within(records, self.excluded), "in excluded periods")
        if self.skip_first and "time" in records:
            late = clock.wall_micros(records, "time") % clock.DAY >= self.skip_first.micros
            records = _keep(records, pl.Series(late), "in the first minutes of a day")
        return records

    def _rename(self, records: pl.DataFrame, tags: Periods) -> pl.DataFrame:
        found = tags.latest(records, "tag")
        worn = (found["at"] < found["until"]).fill_null(False)
        notes.name(
            "on no cow, for some or all of the time, are the tags",
            records["cow"].filter(~worn).unique(),
        )
        records = _keep(records.with_columns(found["cow"]), worn, "of tags that were on no cow")
        at, margin = pl.col("at"), self.settle.micros
        calm = (at >= pl.col("since") + margin) & (at < pl.col("until") - margin)
        return _keep(
            records, found.filter(worn).select(calm).to_series(), "around a change of tags"
        )


def _within(records: pl.DataFrame, periods: Periods) -> pl.Series:
    inside = pl.repeat(False, records.height, eager=True)
    rows = periods.rows.sort("since")
    cow = pl.col("cow") if "cow" in rows else pl.lit(None, pl.String)
    rows = rows.select("since", pl.col("until"), cow=cow).with_columns(
        pl.col("until").cum_max().over("cow")
    )
    for key, some in (
        ("cow", rows.drop_nulls("cow")),
        (None, rows.filter(pl.col("cow").is_null())),
    ):
        found = Periods(some, periods.by_clock).latest(records, key)
        inside |= (found["at"] < found["until"]).fill_null(False)
    return inside


def _keep(records: pl.DataFrame, wanted: pl.Series, others: str) -> pl.DataFrame:
    notes.count(f"dropped {{n}} row{{s}} {others}", int((~wanted).sum()))
    return records.filter(wanted)
