"""The scripts in man/recipes, run as cron and make would run them."""

import datetime as dt
import fcntl
import io
import os
import shutil
import signal
import subprocess
import time

import polars as pl
import pytest

from tests.support import ENVIRONMENT, ROOT, real, sh

RECIPES = ROOT / "man" / "recipes"
MAKE = f"make -f {RECIPES}/daily.mk -j 3"
SECONDS = "^(rest|eat|alley)(_seconds)?$"
ONE_RUN = "cow-smooth --align centre exports/*.csv | cow-cusum | cow-zones --barn barn.csv"


def split_by_day(fixes, column, folder):
    (folder / "exports").mkdir()
    rows = pl.read_csv(fixes, infer_schema=False)
    for (day,), part in rows.group_by(pl.col(column).str.head(10)):
        part.write_csv(folder / "exports" / f"{day}.csv")


@pytest.fixture
def exports(tmp_path):
    fixes = sh("cow-sim --cows 3 --days 4 --every 20s --save-barn barn.csv", cwd=tmp_path).out
    split_by_day(io.BytesIO(fixes), "time", tmp_path)
    return tmp_path


def daily_seconds(script, folder):
    rows = sh(script, cwd=folder).table
    day = pl.col("time" if "time" in rows else "date").str.head(10)
    return rows.group_by("cow", day=day).agg(pl.col(SECONDS).sum()).sort("cow", "day")


def assert_like_one_run(folder):
    for kind, command in (("hours", "cow-activity"), ("budgets", "cow-stats budget")):
        ours = daily_seconds(f"awk 'NR == 1 || FNR > 1' {kind}/*.csv", folder)
        whole = daily_seconds(f"{ONE_RUN} | {command}", folder)
        assert ours[:, :2].equals(whole[:, :2])
        assert ours[:, 2:].to_numpy() == pytest.approx(whole[:, 2:].to_numpy(), rel=0.01)


def test_days_one_at_a_time_match_one_run(exports):
    last = (exports / "exports/2025-05-04.csv").rename(exports / "late.csv")
    assert sh(MAKE, cwd=exports).status == 0
    before = {path: path.stat().st_mtime_ns for path in exports.glob("hours/*")}
    last.rename(exports / "exports/2025-05-04.csv")
    assert sh(MAKE, cwd=exports).status == 0
    redone = [path.stem for path, then in before.items() if path.stat().st_mtime_ns != then]
    assert redone == ["2025-05-03"]
    assert "cow-" not in sh(MAKE, cwd=exports).out.decode()
    assert_like_one_run(exports)


def test_real_days_match_one_run(tmp_path):
    split_by_day(real("position/feedlot_2018.csv"), "dateTime", tmp_path)
    shutil.copy(real("position/feedlot_2018_zones.csv"), tmp_path / "barn.csv")
    assert sh(MAKE, cwd=tmp_path).status == 0
    assert_like_one_run(tmp_path)


def test_make_recovers_from_a_kill(exports):
    where = {"cwd": exports, "env": ENVIRONMENT, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(MAKE.split(), start_new_session=True, **where)
    while not any(exports.glob("zoned/*.part")):
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert sh(MAKE, cwd=exports).status == 0
    assert_like_one_run(exports)


def test_a_bad_export_stops_make(exports):
    with (exports / "exports/2025-05-04.csv").open("a") as export:
        export.write("sim00001,2025-05-04T23:59:59,abc,1\n")
    done = sh(MAKE, cwd=exports)
    assert done.status and "'abc'" in done.err and not any(exports.glob("hours/*-0[34].csv"))


class Night:
    """A farm whose intake ends some days ago, and a mail command that keeps what it is given."""

    def __init__(self, folder, days_ago=1, off_feed=False):
        self.folder = folder
        (folder / "intake").mkdir()
        last = dt.date.today() - dt.timedelta(days_ago)
        for back in range(12):
            day = last - dt.timedelta(back)
            eaten = {cow: 50 + cow + (cow * back) % 3 / 2 for cow in range(8)}
            eaten[3] -= 25 * (off_feed and not back)
            lines = "".join(f"{cow},{day},{kg}\n" for cow, kg in eaten.items())
            (folder / "intake" / f"{day}.csv").write_text("cow,date,intake\n" + lines)
        (folder / "mail").write_text('#!/bin/sh\n{ echo "$3: $2"; cat; } >> "$0.sent"\n')
        (folder / "mail").chmod(0o755)

    def run(self):
        self.done = sh(
            f"{RECIPES}/nightly.sh {self.folder} herd@example.org",
            MAIL_COMMAND=str(self.folder / "mail"),
            MAX_AGE="26h",
        )
        sent = self.folder / "mail.sent"
        return sent.read_text() if sent.exists() else None


def test_a_quiet_night_says_nothing(tmp_path):
    night = Night(tmp_path)
    assert night.run() is None
    assert (night.done.status, night.done.out, night.done.err) == (0, b"", "")
    assert "Nothing flagged" in (tmp_path / "morning.html").read_text()


def test_a_cow_off_feed_is_mailed(tmp_path):
    night = Night(tmp_path, off_feed=True)
    mail = night.run()
    assert mail.startswith("herd@example.org: Look at 1 cow") and "3, off feed: ate 28 kg" in mail
    assert night.done.status == 0


def test_stopped_data_is_loud(tmp_path):
    night = Night(tmp_path, days_ago=4)
    (tmp_path / "morning.html").write_text("an old list")
    mail = night.run()
    assert "FAILED" in mail and "stale" in mail and "stale" in night.done.err
    assert night.done.status and not (tmp_path / "morning.html").exists()


def test_two_runs_do_not_overlap(tmp_path):
    night = Night(tmp_path)
    with (tmp_path / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "still going" in night.run()
    assert night.done.status


def test_a_night_from_exports(tmp_path):
    start = dt.date.today() - dt.timedelta(2)
    herd = f"cow-sim --cows 3 --days 2 --every 1m --start {start} --save-barn barn.csv"
    split_by_day(io.BytesIO(sh(herd, cwd=tmp_path).out), "time", tmp_path)
    night = Night(tmp_path, off_feed=True)
    assert "off feed" in night.run() and night.done.status == 0
    assert len(list(tmp_path.glob("hours/*.csv"))) == 2


def test_the_demo_ends_with_the_list_and_its_page(tmp_path):
    *_, listed, page = sh(f"bash {RECIPES}/demo.sh {tmp_path}").out.decode().split("\n\n")
    assert "off feed" in listed and page == f"With pictures: {tmp_path}/morning.html\n"
    assert "<img" in (tmp_path / "morning.html").read_text()
