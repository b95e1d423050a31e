"""cow-alert on simulated herds, with events planted by the tests."""

import datetime as dt
from functools import cache

import polars as pl
import pytest

from cowtools import clock
from cowtools.alerts import freshness, message
from cowtools.alerts.morning import review
from cowtools.alerts.settings import AlertSettings
from cowtools.errors import DataError
from cowtools.simulation.settings import HerdSettings
from cowtools.simulation.tables import simulate
from cowtools.units import Duration
from tests.support import daily, sh

FIRST = dt.date(2025, 5, 1)
LAST = dt.date(2025, 5, 24)
HER = pl.col("cow") == "sim00002"
date, time = pl.col("date"), pl.col("time")
STRICT = AlertSettings(budget=0.02)


@cache
def herd(table, cows=20, days=24):
    return pl.concat(simulate(table, HerdSettings(cows, days, event_rate=0, dropouts=0)))


def listed(*tables, settings=STRICT):
    return review(tables, settings).flagged()


def scaled(days, where, factor):
    return days.with_columns(pl.col("intake") * pl.when(where).then(factor).otherwise(1))


def in_heat(hours, day=LAST):
    """For twelve hours, she stands when she would have lain."""
    moved = (
        pl.col("rest") * 0.9 * (HER & (time.dt.date() == day) & time.dt.hour().is_between(0, 11))
    )
    return hours.with_columns(
        pl.col("rest") - moved, pl.col("alley") + moved, pl.col("activity") + 1.5 * moved
    )


@pytest.mark.parametrize("cows", [20, 3, 2])
def test_a_drop_is_listed_with_its_numbers(cows):
    days = scaled(herd("intake", cows), HER & (date >= LAST - dt.timedelta(1)), 0.4)
    ((cow, day, kind, _, _, reason),) = listed(days).filter(date=LAST).rows()
    assert (cow, day, kind) == ("sim00002", LAST, "off-feed")
    assert reason.startswith(f"ate {days.filter(HER)['intake'][-1]:.0f}"[:5])
    assert reason.endswith("second day running") and ("herd" in reason) == (cows >= 3)


@pytest.mark.parametrize("dropped", [(), ("rest", "alley", "eat"), ("alley", "eat", "activity")])
def test_a_heat_is_found_in_whatever_measures_there_are(dropped):
    found = listed(in_heat(herd("hours")).drop(dropped))
    assert found.select("cow", "kind").rows() == [("sim00002", "restless")]


def test_the_budget_holds_in_an_ordinary_herd():
    for budget in (1, 2, 5):
        rows = review([herd("hours", 80, 60)], AlertSettings(budget)).everything()
        for kind in ("restless", "off-feed"):
            assert budget / 2 < 100 * rows.filter(kind=kind)["flag"].mean() < budget * 1.5


def test_a_change_too_small_to_matter_is_never_flagged():
    days = pl.concat(daily([50] * 20 + [50 - 4 * (cow == 0)], str(cow)) for cow in range(9))
    assert listed(days, settings=AlertSettings(25)).is_empty()


def test_appending_days_changes_no_earlier_row():
    hours = in_heat(herd("hours"), dt.date(2025, 5, 12)).filter(~(HER & (time.dt.day() > 15)))
    hours = hours.filter((pl.col("cow") != "sim00005") | (time.dt.day() > 9))
    days = scaled(herd("intake"), date == dt.date(2025, 5, 14), 0.3)
    whole = review([hours, days], AlertSettings()).everything()
    for day in (2, 5, 6, 12, 14, 17, 20):
        part = review(
            [hours.filter(time.dt.day() <= day), days.filter(date.dt.day() <= day)], AlertSettings()
        )
        assert part.everything().equals(whole.filter(date.dt.day() <= day))


def test_a_run_at_five_shows_yesterday_of_each_input():
    yesterday = LAST - dt.timedelta(1)
    hours = in_heat(herd("hours"), yesterday).filter(time < dt.datetime(2025, 5, 24, 5))
    last_intake = yesterday - dt.timedelta(1)
    days = herd("intake").filter(date <= last_intake)
    days = scaled(days, (pl.col("cow") == "sim00007") & (date == last_intake), 0.3)
    found = listed(hours, days)
    assert set(found.select("cow", "date", "kind").rows()) == {
        ("sim00002", yesterday, "restless"),
        ("sim00007", last_intake, "off-feed"),
    }
    assert found["score"].is_sorted(descending=True)


def test_what_is_already_clear_today_is_shown():
    hours = in_heat(herd("hours")).filter(time < dt.datetime(2025, 5, 24, 12))
    assert listed(hours).select("cow", "date", "kind").rows() == [("sim00002", LAST, "restless")]


def test_a_part_day_of_intake_does_not_hide_the_day_before():
    days = scaled(herd("intake"), HER & (date == LAST - dt.timedelta(1)), 0.4)
    assert set(listed(scaled(days, date == LAST, 0.2))["kind"]) == {"herd", "off-feed"}


@pytest.mark.parametrize("table", ["hours", "intake"])
def test_a_cow_who_left_is_silent_for_three_days(table):
    day = (time if table == "hours" else date).dt.day()
    rows = (
        review([herd(table).filter(~(HER & (day > 15)))], STRICT).everything().filter(HER, flag=1)
    )
    assert rows.select("kind", date.dt.day()).rows() == [
        ("silent", 16),
        ("silent", 17),
        ("silent", 18),
    ]


def test_a_silence_into_today_is_one_line_of_the_mail():
    hours = herd("hours").filter(time < dt.datetime(2025, 5, 24, 5))
    mail = message.text(review([hours.filter(~(HER & (time.dt.day() > 22)))], STRICT))
    assert mail.splitlines()[2:] == ["sim00002, silent (2025-05-24): no data for 29 h"]


def test_a_stuck_tag_is_silent_and_nothing_else():
    stuck = HER & (time.dt.day() > 18)
    values = {"rest": 0, "alley": 3600, "eat": 0, "activity": 576}
    hours = herd("hours").with_columns(
        pl.when(stuck).then(v).otherwise(n).alias(n) for n, v in values.items()
    )
    ((_, _, kind, _, _, reason),) = listed(hours).rows()
    assert kind == "silent" and "stuck" in reason


@pytest.mark.parametrize(
    "failure",
    [
        lambda days: scaled(days, date == dt.date(2025, 5, 20), 0.4),
        lambda days: scaled(days, date == dt.date(2025, 5, 20), 0),
        lambda days: scaled(
            days, (date == dt.date(2025, 5, 20)) & (pl.col("cow") < "sim00008"), 0.5
        ),
        lambda days: days.filter(date != dt.date(2025, 5, 20)),
    ],
)
def test_a_feeder_failure_is_one_row(failure):
    rows = review([failure(herd("intake"))], STRICT).everything().filter(flag=1)
    assert rows.select("cow", date.dt.day(), "kind").rows() == [(None, 20, "herd")]


def test_pens_are_herds_of_their_own():
    pen = pl.when(pl.col("cow") < "sim00005").then(pl.lit("A")).otherwise(pl.lit("B"))
    days = scaled(
        herd("intake").with_columns(pen=pen), (pl.col("pen") == "A") & (date == LAST), 0.5
    )
    assert listed(days, settings=AlertSettings(0.5))["kind"].to_list() == ["off-feed"] * 4
    ((kind, reason),) = (
        listed(days, settings=AlertSettings(0.02, "pen")).select("kind", "reason").rows()
    )
    assert kind == "herd" and reason.startswith("group A")


@pytest.mark.parametrize("last", ["2025-03-30", "2025-10-26"])
def test_a_clock_change_flags_nobody(last):
    shift = dt.date.fromisoformat(last) - LAST
    hours = (
        herd("hours")
        .with_columns(time + shift)
        .with_columns(clock.in_zone("time", "Europe/London"))
    )
    rows = review([hours], STRICT).everything()
    assert rows["flag"].max() == 0 and rows.filter(date=LAST + shift, kind="restless").height == 20


def test_new_cows_are_said_to_be_learning():
    days = herd("intake").filter(~HER | (date >= LAST - dt.timedelta(1)))
    done = sh("cow-alert --all", days)
    assert "still learning" in done.err and "sim00002" in done.err
    assert all("still learning" in row["reason"] for row in done.rows if row["cow"] == "sim00002")
    assert "no all-clear" in message.text(review([days.filter(date.dt.day() < 3)], STRICT))


def test_text_is_empty_when_there_is_nothing_to_say():
    quiet = sh("cow-alert --to text --budget 0.02", herd("intake"))
    assert (quiet.status, quiet.out, quiet.err) == (0, b"", "")
    days = scaled(herd("intake"), HER & (date == dt.date(2025, 5, 20)), 0.4)
    lines = (
        sh("cow-alert --to text --budget 0.02 --date 2025-05-20", days).out.decode().splitlines()
    )
    assert lines[0] == "Look at 1 cow, 2025-05-20" and lines[2].startswith(
        "sim00002, off feed: ate"
    )
    sh("cow-alert --date 2025-06-20", days).fails(1, "nothing for 2025-06-20")


def test_stale_input_is_an_error():
    sh("cow-alert --to text --max-age 12h", herd("hours")).fails(1, "stale")
    now = dt.datetime(2025, 5, 25, 11, tzinfo=dt.UTC)
    for table in (herd("hours"), herd("intake")):
        freshness.check(table, Duration(12 * 3600), now, None)
        with pytest.raises(DataError, match=r"13\.0 h ago"):
            freshness.check(table, Duration(12 * 3600), now, "Europe/Paris")
    stray = pl.concat([herd("intake"), herd("intake")[:1].with_columns(date=dt.date(2999, 1, 1))])
    with pytest.raises(DataError, match="stale"):
        freshness.check(stray, Duration(3600), now, None)
