"""Vendors' layouts, on rows made here."""

import pytest

from tests.exports.rows import at, day, table, values
from tests.support import real

AFIMILK = "Date,Cow ,Weight1,MY1,MY2,COND1,COND2,Activity1,Activity2,RestTime,RestDur,RestBout"


def afimilk(yields, weight=1400):
    rest = (9, 10, 100, 120, 600, 60, 10)
    return table(AFIMILK, [(day(n), 7, weight, *pair, *rest) for n, pair in enumerate(yields)])


def test_afimilk(read):
    done = read(afimilk([(25, 20), (25, "--  "), (44, 20), (25, 20), (25, 20)]))
    whole = pytest.approx(45 * 0.45359237)
    assert values(done, "milk") == [whole, None, None, whole, whole]
    others = values(done, "conductivity", "activity", "rest", "lying_bouts")
    assert others == [(9.5, 110, 36_000, 10)] * 5
    assert values(read(afimilk([(25, 20)], weight=650)), "milk") == [45]
    read(afimilk([(25, 20)], weight="--")).fails(1, "--units milk=kg")


def test_afimilk_reports_that_overlap(read):
    files = {"noon.csv": afimilk([(25, "--")], 650), "night.csv": afimilk([(25, 20)], 650)}
    assert values(read(files=files), "milk") == [45]


def test_the_real_afimilk_herd(read):
    days = read(options=str(real("health/afimilk_herd.csv"))).table
    assert (days.height, days["cow"].n_unique()) == (17_515, 143)
    assert days.filter(milkings=1)["milk"].count() == 0
    first = days.row(0, named=True)
    assert (first["milk"], first["rest"]) == pytest.approx(((16.8 + 20.6) * 0.45359237, 818 * 60))


def insentec(visits, tail="   TMR, 10.00" + ",  0.000" * 6):
    return "".join(
        f"  1300{cow}, {cow},{trough:2},{hour:2}:10:00,{hour:2}:15:00,  300, 40.00, 30.00,{tail}\n"
        for cow, trough, hour in visits
    )


def test_insentec_widths(read):
    visits = [(101, 1, 6), (101, 2, 9)]
    assert values(read(files={"VR250503.DAT": insentec(visits, "   , 10.00")}), "intake") == [20]
    for tail in (" 35.00", " 35.00,"):
        done = read(files={"VW250503.DAT": insentec(visits, tail)})
        assert done.out == b"cow,date,water,drinks,drinking_seconds\n101,2025-05-03,70.0,2,600\n"
    read(options="VR250503.DAT VW250503.DAT").fails(1, "read it apart")
    read(options="VR250503.DAT --date 2025-05-04").fails(2, "2025-05-03")


def test_insentec_bins(read):
    bins = (1, 100, 240, 1001, 18059)
    files = {"VR250503.DAT": insentec((101, trough, 6 + n) for n, trough in enumerate(bins))}
    assert values(read(files=files), "visits") == [4]
    assert values(read(options="--max-bin 100", files=files), "visits") == [2]


def test_an_insentec_clock_that_starts_again(read):
    def days(visits):
        return values(read(files={"VR250503.DAT": insentec(visits)}), "date", "visits")

    visits = [(cow, cow, hour) for hour in (15, 21, 8, 12, 23) for cow in (1, 2)]
    assert days(visits) == [("2025-05-02", 2), ("2025-05-03", 3)] * 2
    one_day = visits[4:]
    for same_day in (one_day * 2, sorted(one_day), one_day[::-1]):
        assert days(same_day) == [("2025-05-03", 3)] * 2


def test_heatime_reports(read):
    english = "Cow Number,Date,Time,Lactation Number,Days in Lactation,Activity Change"
    german = "Kuhnummer,Termin,Zeit,Laktationnummer,Laktationstage,Aktivität ändern"
    rows = [(12, day(0), "00:00", 1, 40, -3), (12, day(0), "02:00", 1, 40, 41)]
    for header, options in ((english, ""), (german, ""), (english, "--format heatime")):
        assert values(read(table(header, rows), options), "activity") == [-3, -3, 41, 41]
    raw = english.replace("Lactation Number", "Raw Activity Data")
    read(table(raw, rows), files={"de.csv": table(german, rows)}).fails(1, "read it apart")


def test_scr_rumination(read):
    header = "animal_id,date,time,raw_rumination,total_rum_last_24h"
    done = read(table(header, [(5, day(0), "04:00", 50, 520)]))
    assert values(done, "time", "rumination") == [(at(h).isoformat(), 1500) for h in (4, 5)]


def test_icetag_lying_bouts(read):
    rows = [("30.04.2020", f"11:{m:02}", 2, "0:15.0", "0:45.0", 1, int(m < 2)) for m in range(45)]
    done = read(table("Date,Time,Motion Index,Standing,Lying,Steps,Lying Bouts", rows))
    assert values(done, "lying_bouts") == [2]


COLLARS = {
    "movebank": """\
visible,timestamp,location-long,location-lat,tag-local-identifier,individual-local-identifier
true,2025-05-20 12:00:00.000,9,47,77,Ada
false,never,9.5,47,77,Ada
true,2025-05-20 14:00:00.000,,,77,Ada
""",
    "lotek": """\
Device Name,Device ID,Date & Time [GMT],Date & Time [Local],Latitude,Longitude,Fix Status
-----,-----,-----,-----,-----,-----,-----
N1,Ada,45797.5,45797.25,47,9,3D-V Fix
N1,Ada,45797.6,45797.35,47.5,9,No Sats
""",
    "lotek, from the collar": """\
Product Type: Litetrack,,
Product ID: Ada,,
GMT Time,Latitude,Longitude
5/20/2025 12:00,47,9
0/0/2000 0:00,0,0
""",
    "vectronic": """\
CollarID,AnimalID,UTC_Date,UTC_Time,LMT_Date,LMT_Time,Latitude [°],Longitude [°],FixType,Sat,Sat
Ada,N/A,5/20/2025,12:00:00,5/20/2025,6:00:00,47,9,val. GPS-3D,1,2
Bea,B7,5/20/2025,13:00:00,5/20/2025,7:00:00,47.5,9,No Fix,0,0
""",
    "vectronic, from the web": """\
Collar ID,Acq. Time [UTC],Latitude[deg],Longitude[deg],Temp[°C]
Ada,2025-05-20 12:00:00,47,9,14
""",
    "telonics": """\
Telonics Data Report,,,,
CTN,Ada,,,
,,,,
Acquisition Time,GPS Fix Time,GPS Fix Attempt,GPS Latitude,GPS Longitude
2025.05.20 12:00:00,2025.05.20 12:00:00,Succeeded,47,9
2025.05.20 13:00:00,,,,
2025.05.20 14:00:00,2025.05.20 14:00:00,Failed,47.5,9
""",
}


@pytest.mark.parametrize("name", COLLARS)
def test_collars_give_their_one_good_fix_in_utc(read, name):
    done = read(COLLARS[name], "--strict")
    expected = ("Ada", "2025-05-20T12:00:00+00:00", 500_000, "EPSG:32632")
    assert values(done, "cow", "time", "x", "crs") == [expected]
    assert values(read(COLLARS[name], "--cow 5"), "cow") == ["5"]
    assert name.split(",")[0] == values(read(COLLARS[name], "--check --to csv"), "found")[0]
