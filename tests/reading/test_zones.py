"""Zone rules come from the tzdata package, whatever polars and the host believe."""

import datetime as dt

import polars as pl
import pytest

from cowtools import clock
from cowtools.errors import UsageError
from cowtools.reading.values import timezones

ZONES = ["Europe/Dublin", "America/Edmonton", "Australia/Lord_Howe", "Africa/Casablanca", "+05:30"]
TIMES = pl.datetime_range(dt.datetime(2026, 1, 1), dt.datetime(2027, 4, 1), "30m", eager=True)


@pytest.mark.parametrize("name", ZONES)
def test_offsets_are_those_of_the_rules(name):
    zone = clock.zone(name)
    wanted = [t.replace(tzinfo=dt.UTC).astimezone(zone).utcoffset().total_seconds() for t in TIMES]
    assert (clock.offsets_at(TIMES, name).cast(int) * 60).to_list() == wanted


@pytest.mark.parametrize("name", ZONES)
def test_every_instant_is_found_from_its_wall_time(name):
    shown = TIMES.to_frame("t").with_columns(clock.in_zone("t", name))
    times = shown.select(wall=clock.wall("t").cast(int), offset=pl.lit(None, pl.Int16))
    placed = timezones.localise(times, "t", name)
    later = placed.get_column(timezones.second_pass("t"), default=placed["t"])
    assert (placed["t"].eq_missing(TIMES) | later.eq_missing(TIMES)).all()


def test_stray_years_and_empty_cells():
    times = pl.Series([dt.datetime(1000, 1, 1), None, dt.datetime(9998, 7, 1)])
    assert clock.offsets_at(times, "Europe/Paris").to_list() == [9, None, 120]


@pytest.mark.parametrize(
    ("name", "hours"), [("+02:00", 2), ("0200", 2), ("-03:30", -3.5), ("utc", 0)]
)
def test_fixed_offsets(name, hours):
    assert clock.zone(name).utcoffset(None) == dt.timedelta(hours=hours)


@pytest.mark.parametrize("name", ["", "Europe", "../zones", "localtime", "+15:00"])
def test_what_is_no_zone(name):
    with pytest.raises(UsageError, match="is not a zone"):
        clock.zone(name)
