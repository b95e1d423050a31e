"""nightly.sh and farms.mk, run as cron would run them."""

import datetime as dt
import email
import fcntl
import io
import json
import shutil

import polars as pl
import pytest

from tests.man.farms import RECIPES, YESTERDAY, Farm, rewrite_in_place
from tests.support import run


@pytest.fixture
def site(tmp_path):
    return Farm(tmp_path / "a farm")


def is_listed(cow, mail):
    return any(line.split()[:1] in ([f"{cow},"], [f"{cow}"]) for line in mail.splitlines())


def test_a_quiet_morning_is_mailed_unless_that_is_turned_off(site):
    site.put_intake("exports/feeders.csv")
    mail = site.run()
    assert "8 cows" in mail and (site.done.status, site.done.out, site.done.err) == (0, b"", "")
    assert site.run(ALWAYS="no") is None


def test_ready_made_days_and_the_herd_book(site):
    for back in range(12):
        site.put_intake(f"intake/{YESTERDAY - dt.timedelta(back)}.csv", [back], low=(3, 4))
    site.put("events.csv", f"cow,date,event\n4,{YESTERDAY},sold\n5,{YESTERDAY},magnet\n")
    mail = site.run()
    assert mail.startswith("To: herd@example.org\nSubject: Look at 1 cow")
    assert is_listed(3, mail) and "ate 28 kg" in mail and not is_listed(4, mail)
    assert "magnet" in mail and site.done.status == 0


def test_a_report_that_is_overwritten_adds_up_and_a_correction_replaces_it(site):
    site.put_intake("exports/daily report.csv", range(1, 12))
    site.run("--new")
    report = site.put_intake("exports/daily report.csv", [0])
    assert site.run("--new") is None
    rewrite_in_place(report, ",53.0", ",23.0")
    assert "ate 23 kg, usually 53" in site.run("--new")


def test_each_alert_is_sent_once_however_late_its_export(site):
    site.put_intake("exports/feeders.csv", low=[3])
    assert is_listed(3, site.run())
    assert site.run("--new") is None
    milk = "".join(
        f"{cow},{YESTERDAY - dt.timedelta(back)},{30 + cow * back % 3 - 15 * (cow + back == 0)}\n"
        for cow in range(8)
        for back in range(12)
    )
    site.put("exports/parlour.csv", "cow,date,milk_kg\n" + milk)
    assert site.run("--new", MAIL_COMMAND="false") is None and site.done.status == 1
    mail = site.run("--new")
    assert is_listed(0, mail) and not is_listed(3, mail)
    assert site.run("--new") is None and site.done.status == 0


def test_an_unreadable_export_is_named_above_the_list_but_not_every_hour(site):
    site.put_intake("exports/feeders.csv", low=[3])
    site.put("exports/half.csv.part", "cow,da")
    site.put("exports/bad.csv", f"cow,date,intake\n1,{YESTERDAY},abc\n")
    mail = site.run(before="")
    assert mail.index("bad.csv") < mail.index("ate 28 kg") and "half.csv" not in mail
    assert site.done.status == 1 and "bad.csv" in site.done.err
    assert "bad.csv" in (site.folder / "morning.html").read_text()
    assert site.run("--new") is None and (site.done.status, site.done.err) == (1, "")


def test_options_for_one_export_and_its_notes(site):
    days = site.put_intake("exports/us.csv", low=[3])
    days.write_text(days.read_text() + f"9,{YESTERDAY},-1\n")
    site.put("farm.conf", "# the feeders weigh in pounds\r\nREAD us*='--units lb'\r\n")
    mail = site.run()
    assert "ate 12.7 kg" in mail and "exports/us.csv: dropped 1" in mail


def test_an_afimilk_report_with_dairycomps_list_and_an_icar_collection(site):
    lines = [
        f"{YESTERDAY - dt.timedelta(back)},{cow},{lb},{lb}\n"
        for back in range(12)
        for cow in range(12)
        for lb in [40 + cow * back % 3 - 20 * (cow < 3 and not back)]
    ]
    site.put("exports/Daily report.csv", "Date,Cow,MY1,MY2\n" + "".join(lines))
    site.put("farm.conf", "READ Daily*=--units milk=lb\n")
    day = f"{YESTERDAY:%d-%b-%Y}"
    site.put("events.csv", f'"ID","Event","DIM","Date","Remark"\n1,"MAST ",20,"{day}","LF"\n')
    sale = {"animal": {"id": "2"}, "eventDateTime": f"{YESTERDAY}T09:00", "departureKind": "Sale"}
    site.put("exports/movements.json", json.dumps({"member": [sale]}))
    mail = site.run()
    assert "Look at 1 cow" in mail and is_listed(0, mail) and not is_listed(2, mail)
    assert "known: mastitis" in mail and site.done.status == 0


def test_stopped_data_is_loud(site):
    site.put_intake("exports/feeders.csv", range(3, 15))
    site.put("morning.html", "an old list")
    mail = site.run()
    assert "FAILED" in mail and "stale" in mail and "stale" in site.done.err
    assert site.done.status and not (site.folder / "morning.html").exists()


def test_two_runs_do_not_overlap(site):
    with (site.folder / ".lock").open("w") as lock, (site.folder / ".busy").open("w") as busy:
        fcntl.flock(lock, fcntl.LOCK_EX)
        fcntl.flock(busy, fcntl.LOCK_EX)
        assert "still going" in site.run() and site.done.status
        assert site.run("--new") is None and not site.done.status


def test_a_missing_flock_is_named(site, tmp_path):
    for name in ("bash", "cat", "dirname", "mktemp", "rm", "sed", "touch"):
        (tmp_path / name).symlink_to(shutil.which(name))
    assert "flock is not installed" in site.run(before=f"PATH={tmp_path}") and site.done.status


def test_positions_under_any_name(site):
    start = YESTERDAY - dt.timedelta(1)
    herd = f"cow-sim --cows 2 --days 2 --every 1m --start {start} --save-barn barn.csv"
    fixes = pl.read_csv(io.BytesIO(run(herd, cwd=site.folder).out))
    is_first = pl.col("time") < f"{start}T20"
    site.put(f"exports/{start}.csv", fixes.filter(is_first).write_csv())
    site.put("exports/the rest.txt", fixes.filter(~is_first).write_csv())
    assert site.run() and site.done.status == 0
    hours = pl.read_csv(site.folder / "hours/*.csv")
    assert hours.height == hours.n_unique(["cow", "time"]) == 2 * 48


def test_sendmail_gets_the_pictures(site):
    site.put_intake("exports/feeders.csv", low=[3])
    mail = email.message_from_string(site.run(before="", SENDMAIL=str(site.folder / "mail")))
    assert mail["To"] == "herd@example.org"
    assert "image/png" in [part.get_content_type() for part in mail.walk()]


@pytest.mark.parametrize(
    "command",
    [
        "make -f {recipes}/farms.mk -j 2 NIGHTLY=--new FARMS='{farms}'",
        "parallel -j 2 {recipes}/nightly.sh --new ::: {farms}",
    ],
)
def test_many_farms_and_one_that_fails(command, tmp_path):
    if not shutil.which(program := command.split()[0]):
        pytest.skip(f"{program} is not installed")
    farms = [Farm(tmp_path / name) for name in ("empty", "north", "south")]
    for cow, farm in enumerate(farms):
        farm.put("farm.conf", f"ADDRESS={farm.folder.name}@example.org\n")
        if cow:
            farm.put_intake("exports/feeders.csv", low=[cow])
    folders = " ".join(str(farm.folder) for farm in farms)
    done = run(command.format(recipes=RECIPES, farms=folders), HOME=tmp_path, **farms[0].settings)
    empty, north, south = sorted(farms[0].collect())
    assert done.status and "FAILED" in empty
    assert north.startswith("To: north@") and is_listed(1, north) and is_listed(2, south)
