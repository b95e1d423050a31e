"""Real herds, against what their sources say and what must hold of any result."""

import polars as pl
import pytest

from tests.support import real, run


@pytest.fixture(scope="module")
def steers():
    fixes, barn = real("position/feedlot_2018.csv"), real("position/feedlot_2018_zones.csv")
    return run(f"cow-smooth {fixes} | cow-cusum | cow-zones --barn {barn}").table


def test_bouts_hold_every_fix(steers):
    assert (steers["cow"].n_unique(), steers["fixes"].sum()) == (20, 193_551)


def test_seconds_are_conserved(steers):
    hours, days = run("cow-activity", steers).table, run("cow-stats budget", steers).table
    total = steers["seconds"].sum()
    assert (hours["rest"] + hours["alley"] + hours["eat"]).sum() == total
    assert (days["coverage"] * 86400).sum() == pytest.approx(total)
    assert days["eat_seconds"].sum() == hours["eat"].sum()


def test_every_route_sees_the_same_hours_and_auto_finds_the_bunk(steers):
    fixes, barn = real("position/feedlot_2018.csv"), real("position/feedlot_2018_zones.csv")
    raw = run(f"cow-zones --barn {barn} {fixes} | cow-stats budget").table
    bouts = run(f"cow-smooth --auto {fixes} | cow-cusum --auto --barn {barn}").table
    seen = raw["coverage"].sum() * 86400
    assert steers["seconds"].sum() == bouts["seconds"].sum() == pytest.approx(seen)
    assert seen / 3600 == pytest.approx(1400, abs=1)
    eating = bouts.filter(state="residency", use="eat")["seconds"].sum()
    assert eating == pytest.approx(raw["eat_seconds"].sum(), rel=0.15)


def test_an_icetag_file_gives_a_budget():
    days = run(f"cow-read {real('activity/icetag_516b.csv')} | cow-stats budget").table
    whole = days.filter(coverage=1)
    assert whole.height > 40 and set(whole["rest_seconds"] + whole["standing_seconds"]) == {86400}


def test_activity_is_the_researchers_own():
    file = real("activity/inrae_2015.csv")
    theirs = pl.read_csv(file, schema_overrides={"cow": str}).sort("cow", "date", "hour")
    hours = run("cow-activity", theirs.drop("ACTIVITY_LEVEL")).table
    whole = (hours["coverage"] - 1).abs() < 1e-6
    assert whole.sum() > 20_000  # in the others, we divide by the coverage and they do not
    assert (hours["activity"] - theirs["ACTIVITY_LEVEL"]).filter(whole).abs().max() < 0.01


@pytest.mark.parametrize("day", ["200715", "200716", "200801"])
def test_insentec_sums_are_the_researchers_own(day):
    theirs = pl.read_csv(real("intake/ubc_daily.csv"), schema_overrides={"Cow": str})
    ours = run(f"cow-read {real(f'intake/VR{day}.DAT')}").table
    both = ours.join(theirs, left_on=["cow", "date"], right_on=["Cow", "date"])
    assert ((both["intake"] - both["Feeding_Intake(kg)"]).abs() <= 0.05).sum() >= 47


@pytest.mark.parametrize(("name", "failed"), [("utf16", 264), ("dirty", 352)])
def test_failed_gps_fixes_are_counted(name, failed):
    read = run(f"cow-read {real(f'position/igotu_{name}.csv')}")
    assert f"dropped {failed} rows with a failed fix" in read.err


def test_a_date_that_could_be_either_stops():
    run(f"cow-smooth {real('position/feedlot_2016.csv')}").fails(1, "--date-order")


@pytest.mark.parametrize("day", ["2020-07-27", "2020-09-26", "2021-05-02"])
def test_a_real_feeder_failure_is_a_herd_row(day):
    rows = run(f"cow-alert --date {day} {real('intake/ubc_daily.csv')}").table
    assert rows["kind"].to_list().count("herd") == 1 and rows.height <= 5
