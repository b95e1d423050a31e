"""The times of rows, and how long samples last."""

import pytest

from tests.exports.rows import at, day, table, values
from tests.support import run


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("time_utc", "2025-07-01 22:00", "2025-07-02T00:00"),
        ("GMT Time", "2025-07-01 22:00", "2025-07-02T00:00"),
        ("DateTimeUTC", "2025-07-01 22:00", "2025-07-02T00:00"),
        ("Date (GMT),Time (GMT)", "2025-07-01,22:00", "2025-07-02T00:00"),
        ("Date,UTC_Date,UTC_Time", "2025-07-02,2025-07-01,22:00", "2025-07-02T00:00"),
        ("Time (GMT-7)", "2025-07-01 12:00", "2025-07-01T21:00"),
        ("time_utc", "2025-07-01T22:00+02:00", "2025-07-01T22:00"),
        ("timestamp,GMT Time", "2025-07-01 22:00,2025-07-01 20:00", "2025-07-01T22:00"),
    ],
)
def test_a_heading_that_says_utc_means_it(read, headings, cells, expected):
    done = read(f"cow,{headings},x,y\na,{cells},1,1\n", "--tz Europe/Paris")
    assert values(done, "time") == [f"{expected}:00+02:00"]


def test_utc_in_other_commands_and_beside_a_local_clock(read):
    done = run("cow-smooth", "cow,timestamp_utc,x,y\na,2025-07-01 22:00,1,1\n")
    assert values(done, "time") == ["2025-07-01T22:00:00+00:00"]
    both = "cow,UTC_Date,UTC_Time,LMT_Date,LMT_Time,x,y\na,2025-07-01,23:00,2025-07-02,1:00,1,1\n"
    assert values(read(both, "--col time=LMT_Time"), "time") == ["2025-07-02T01:00:00"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2024050110", "2024-05-01T10:00:00"),
        ("202405011030", "2024-05-01T10:30:00"),
        ("20240501T1030", "2024-05-01T10:30:00"),
        ("20240501_103005", "2024-05-01T10:30:05"),
        ("1714521600", "2024-05-01T00:00:00+00:00"),
    ],
)
def test_compact_times(read, cell, expected):
    assert values(read(f"cow,time,x,y\na,{cell},1,1\n"), "time") == [expected]


def test_other_compact_times_are_not_silently_unix(read):
    for cell in ("240501103000", "130520241030", "2405011030"):
        read(f"cow,time,x,y\na,{cell},1,1\n").fails(1, "date and hour")
    assert "could be a date and hour" in read("cow,time,x,y\na,1705011030,1,1\n").err


def test_the_date_option_only_dates_rows_that_have_none(read):
    dated = table("cow,date,time,kg", [("a", day(n), "10:00", 2 + n) for n in range(2)])
    done = read(dated, "--date 2020-01-01")
    assert values(done, "date", "intake") == [("2025-05-01", 2), ("2025-05-02", 3)]
    assert "--date has no effect" in done.err
    undated = "cow,time,kg\na,10:00,2\n"
    assert values(read(undated, "--date 2020-01-01"), "date") == ["2020-01-01"]
    read(undated).fails(1, "give --date")
    read(dated.replace("date", "Datum")).fails(1, "--col date=Datum")
    assert values(read("cow,milk\na,30\n", "--date 2020-01-01"), "date") == ["2020-01-01"]


def test_visits_on_the_nights_when_the_clocks_change(read):
    times = ("2020-11-01 01:20", "2021-03-14 02:20")
    text = table("cow,time,kg", [("a", time, 2) for time in times])
    assert read(text, "--tz America/Vancouver").out == read(text).out != b""


def test_a_step_may_change_and_differ_between_cows(read):
    minutes = [*range(0, 1440, 15), *range(1440, 2160, 60), *range(2160, 2880, 120)]
    rows = [("a", at(minutes=m), 30) for m in minutes] + [("b", at(h), 9) for h in range(0, 48, 2)]
    done = read(table("cow,time,activity", rows))
    assert values(done, "activity", "coverage") == [(30, 1)] * 48 + [(9, 1)] * 48


def test_lost_rows_are_no_change_of_step(read):
    hours = [*range(12), 13, 15, 17, *range(18, 30)]
    done = read(table("cow,time,rest", [("a", at(hour), 1800) for hour in hours]))
    assert values(done, "rest") == [1800] * len(hours)


def test_steps_over_excluded_time_are_marked_as_gaps(read, tmp_path):
    text = table("cow,time,x,y", [("a", at(minutes=m), 1, 1) for m in (20, 30, 60, 70, 1460)])
    (tmp_path / "out.csv").write_text(table("cow,start,end", [("a", at(0, 40), at(0, 45))]))
    (tmp_path / "tags.csv").write_text(
        table("tag,cow,start,end", [("a", "Ann", "", at(0, 22)), ("a", "Ann", at(0, 25), "")])
    )
    for options, gap in (("--tags tags.csv", 1), ("--exclude out.csv", 2), ("--skip-first 5m", 4)):
        done = read(text, options)
        assert values(done, "bridged_seconds") == [0 if n == gap else None for n in range(5)]
    assert read(done.out.decode()).out == done.out
