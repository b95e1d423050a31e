"""Real herds, against what their sources say and what must hold of any result."""

import polars as pl
import pytest

from tests.support import real, sh


@pytest.fixture(scope="module")
def steers():
    fixes, barn = real("position/feedlot_2018.csv"), real("position/feedlot_2018_zones.csv")
    return sh(f"cow-smooth {fixes} | cow-cusum | cow-zones --barn {barn}").table


def test_bouts_hold_every_fix(steers):
    assert (steers["cow"].n_unique(), steers["fixes"].sum()) == (20, 193_551)


def test_seconds_are_conserved(steers):
    hours, days = sh("cow-activity", steers).table, sh("cow-stats budget", steers).table
    total = steers["seconds"].sum()
    assert (hours["rest"] + hours["alley"] + hours["eat"]).sum() == total
    assert (days["coverage"] * 86400).sum() == pytest.approx(total)
    assert days["eat_seconds"].sum() == hours["eat"].sum()


def test_activity_is_the_researchers_own():
    file = real("activity/inrae_2015.csv")
    theirs = pl.read_csv(file, schema_overrides={"cow": str}).sort("cow", "date", "hour")
    hours = sh("cow-activity", theirs.drop("ACTIVITY_LEVEL")).table
    whole = (hours["coverage"] - 1).abs() < 1e-6
    assert whole.sum() > 20_000  # in the others, we divide by the coverage and they do not
    assert (hours["activity"] - theirs["ACTIVITY_LEVEL"]).filter(whole).abs().max() < 0.01


@pytest.mark.parametrize("day", ["200715", "200716", "200801"])
def test_insentec_sums_are_the_researchers_own(day):
    theirs = pl.read_csv(real("intake/ubc_daily.csv"), schema_overrides={"Cow": str})
    ours = sh(f"cow-read {real(f'intake/VR{day}.DAT')}").table
    both = ours.join(theirs, left_on=["cow", "date"], right_on=["Cow", "date"])
    assert ((both["intake"] - both["Feeding_Intake(kg)"]).abs() <= 0.05).sum() >= 47


@pytest.mark.parametrize(("name", "failed"), [("utf16", 264), ("dirty", 352)])
def test_failed_gps_fixes_are_counted(name, failed):
    assert f"dropped {failed} failed" in sh(f"cow-read {real(f'position/igotu_{name}.csv')}").err


def test_a_date_that_could_be_either_stops():
    sh(f"cow-smooth {real('position/feedlot_2016.csv')}").fails(1, "--date-order")


@pytest.mark.parametrize("day", ["2020-07-27", "2020-09-26", "2021-05-02"])
def test_a_real_feeder_failure_is_a_herd_row(day):
    rows = sh(f"cow-alert --date {day} {real('intake/ubc_daily.csv')}").table
    assert rows["kind"].to_list().count("herd") == 1 and rows.height <= 5
