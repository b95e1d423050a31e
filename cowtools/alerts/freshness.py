"""Stale input is an error, never an all-clear."""

import datetime as dt
import zoneinfo

import polars as pl

from cowtools import clock
from cowtools.alerts.grid import DAILY, HOURLY
from cowtools.errors import DataError
from cowtools.units import Duration

# Today's row of intake ends at the coming midnight. Anything later than this is a wrong date.
AHEAD = dt.timedelta(hours=26)


def check(table: pl.DataFrame, max_age: Duration, now: dt.datetime, zone: str | None) -> None:
    """Refuse hours or days whose last measurement ended over `max_age` before `now`.

    Times with no offset, and dates, are read in `zone`, or else in the zone of `now`.
    """
    hourly = "time" in table
    rows = table.filter(
        pl.any_horizontal(pl.col(n).is_not_null() for n in HOURLY + DAILY if n in table)
    )
    local = now.astimezone(zoneinfo.ZoneInfo(zone)) if zone else now
    if hourly and not rows[clock.offset("time")].has_nulls():
        local = now.astimezone(dt.UTC)
    present = local.replace(tzinfo=None)
    start = rows["time"] if hourly else rows["date"].cast(clock.INSTANT)
    ends = start + dt.timedelta(hours=1 if hourly else 24)
    last = ends.filter(ends <= present + AHEAD).max()
    what = "hours" if hourly else "days"
    if not isinstance(last, dt.datetime):
        raise DataError(
            f"the {what} are empty or lie in the future; check the export and its clock"
        )
    if (age := (present - last).total_seconds()) > max_age:
        raise DataError(
            f"stale data: the {what} ended {age / 3600:,.1f} h ago, and --max-age is {max_age}; "
            "check that the exports still arrive"
        )
