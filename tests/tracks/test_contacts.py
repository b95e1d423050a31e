from itertools import combinations, pairwise

import numpy as np
import polars as pl
import pytest

from cowtools.errors import DataError
from cowtools.tracks import contacts, neighbours
from cowtools.tracks.contact_settings import ContactRule
from cowtools.tracks.settings import GapRule
from cowtools.units import Duration
from tests.support import START, real, run, timed

LONGEST_STEP = 40
GAPS = GapRule(Duration(LONGEST_STEP), bridge=Duration(0))


def literal(tracks, within, join, least):
    """Every pair, second by second. A track is a list of (second, x, y, zone)."""
    at = {cow: {} for cow in tracks}
    for cow, fixes in tracks.items():
        for (time, *place), (following, *_) in pairwise(fixes):
            if following - time <= LONGEST_STEP:
                at[cow] |= dict.fromkeys(range(time, following), place)
    found = []
    for a, b in combinations(sorted(tracks), 2):
        spans = []
        for second in sorted(at[a].keys() & at[b].keys()):
            (xa, ya, _), (xb, yb, _) = at[a][second], at[b][second]
            if (xa - xb) ** 2 + (ya - yb) ** 2 > within**2 + 1e-9:
                continue
            if spans and (second == spans[-1][1] or second - spans[-1][1] < join):
                spans[-1][1] = second + 1
            else:
                spans.append([second, second + 1])
        for start, end in spans:
            zones = [at[c][s][2] for c in (a, b) for s in range(start, end) if s in at[c]]
            if end - start >= least:
                found.append(
                    (a, b, start, end, end - start, max(sorted({*zones}), key=zones.count))
                )
    return sorted(found, key=lambda row: (row[0], row[2], row[1]))


def wanderers(seed):
    """Seven cows whose tags report at their own uneven rates, on a grid that makes ties."""
    rng = np.random.default_rng(seed)
    tracks = {}
    for cow in range(7):
        steps = rng.choice([1, 2 + 4 * cow, 9, 40, 41], 150, p=[0.2, 0.5, 0.2, 0.06, 0.04])
        places = np.cumsum(rng.integers(-1, 2, (2, 150)), axis=1) % 14 * 0.2 - 1
        zones = np.where(places[0] < 0.3, "west", "east").tolist()
        tracks[f"c{cow}"] = list(zip(np.cumsum(steps).tolist(), *places, zones, strict=True))
    return tracks


def frame(cow, fixes):
    seconds, x, y, zones = zip(*fixes, strict=True)
    return timed(seconds, cow, x=x, y=y).with_columns(zone=pl.Series(zones))


@pytest.mark.parametrize(
    ("seed", "within", "join", "least", "block"),
    [(0, 1, 30, 30, 10**6), (1, 1, 30, 30, 37), (2, 0.6, 0, 0, 50), (3, 2, 9, 20, 11)],
)
def test_it_is_the_literal_version(seed, within, join, least, block, monkeypatch):
    monkeypatch.setattr(contacts, "BLOCK_FIXES", block)
    monkeypatch.setattr(contacts, "BATCH_FIXES", 5 * block)
    tracks = wanderers(seed)
    frames = [frame(cow, fixes) for cow, fixes in tracks.items()]
    rule = ContactRule(within, Duration(join), Duration(least))
    found = contacts.find_contacts([pl.concat(frames[:3]), pl.concat(frames[3:])], rule, GAPS)
    edges = (pl.col("start", "end") - START).dt.total_seconds()
    expected = literal(tracks, within, join, least)
    assert len(expected) > 30
    assert found.select("cow", "other", edges, "seconds", "zone").rows() == expected


def test_the_work_grows_with_the_cows_and_not_with_their_pairs(monkeypatch):
    looked_at = []

    def counted(key, row_length, nearby=neighbours._nearby):
        pairs = nearby(key, row_length)
        looked_at[-1] += len(pairs[0])
        return pairs

    monkeypatch.setattr(neighbours, "_nearby", counted)
    rng = np.random.default_rng(0)
    for cows in (100, 1000):
        looked_at.append(0)
        start = np.sort(rng.integers(0, 80, cows * 10))
        x, y = rng.uniform(0, np.sqrt(cows * 4), (2, cows * 10))
        neighbours.close_pairs(start, start + 8, x, y, 1, cows)
    assert 8 < looked_at[1] / looked_at[0] < 12


def test_the_grid_misses_no_pair_in_any_direction():
    x, y = np.random.default_rng(0).uniform(0, 6, (2, 400))
    pairs = neighbours.close_pairs(np.zeros(400, int), np.ones(400, int), x, y, 1, 400)
    close = np.triu(np.hypot(x - x[:, None], y - y[:, None]) <= 1, 1)
    assert sorted(np.column_stack(pairs).tolist()) == np.argwhere(close).tolist()


def test_a_fix_far_away_hides_no_contact():
    x, y = np.array([0, 0.001, 1e8, 5]), np.array([0, 0, -1e8, 5])
    pairs = neighbours.close_pairs(np.arange(4), np.full(4, 9), x, y, 0.001, 1)
    assert np.column_stack(pairs).tolist() == [[0, 1]]


NIGHT = "cow,time,x,y\n" + "".join(
    f"{cow},2024-05-{time}+02:00,{x},0\n"
    for cow, x, times in (
        ("7", 0, ("01T23:50:00", "02T00:20:00")),
        ("10", 1, ("01T23:55:00", "02T00:10:00")),
        ("9", -0.5, ("02T00:15:00", "02T00:30:00")),
        ("loner", 9, ("01T23:00:00", "01T23:36:00")),
    )
    for time in times
)


def test_contacts_across_midnight_by_pair_and_by_cow():
    assert run("cow-contacts", NIGHT).table.cast({"other": str}).rows() == [
        ("10", "7", "2024-05-01T23:55:00+02:00", "2024-05-02T00:10:00+02:00", 900),
        ("7", "9", "2024-05-02T00:15:00+02:00", "2024-05-02T00:20:00+02:00", 300),
    ]
    assert run("cow-contacts --by day", NIGHT).table.rows() == [
        ("10", 7, "2024-05-01", 300, 1),
        ("10", 7, "2024-05-02", 600, 0),
        ("7", 9, "2024-05-02", 300, 1),
    ]
    days = run("cow-contacts --by cow", NIGHT).table
    assert days.filter(cow="7").drop("cow", "coverage").rows() == [
        ("2024-05-01", 300, 1, 1),
        ("2024-05-02", 900, 1, 2),
    ]
    assert days.row(-1) == ("loner", "2024-05-01", 0.025, 0, 0, 0)


def test_each_end_is_told_on_its_own_clock():
    times = ("02:50:00+02:00", "02:55:00+02:00", "02:00:00+01:00", "02:05:00+01:00")
    fixes = "cow,time,x,y\n" + "".join(f"{c},2024-10-27T{t},0,0\n" for c in "ab" for t in times)
    (row,) = run("cow-contacts", fixes).rows
    assert (row["start"][11:], row["end"][11:], row["seconds"]) == (times[0], times[-1], "900")


def test_two_projections_are_refused():
    cows = [timed([0, 9], c, x=0, y=0).with_columns(crs=pl.lit(f"EPSG:3261{c}")) for c in "01"]
    with pytest.raises(DataError, match="EPSG:32610 and EPSG:32611"):
        contacts.find_contacts(cows, ContactRule(), GAPS)


@pytest.mark.parametrize("by", ["contact", "day", "cow"])
def test_no_rows_and_a_single_fix(by):
    rule = ContactRule(per=by)
    for seconds in ([], [0]):
        fixes = timed(seconds, x=0, y=0).with_columns(zone=pl.lit("pen"))
        assert contacts.find_contacts([fixes], rule, GAPS).is_empty()


def test_the_feedlots_first_fixes_give_the_literal_version():
    rows = pl.read_csv(real("position/feedlot_2018.csv"), n_rows=2000, try_parse_dates=True)
    second = (pl.col("dateTime") - pl.col("dateTime").min()).dt.total_seconds()
    rows = rows.select(pl.col("calftag").cast(str), second, "x", "y", zone=pl.lit("pen"))
    cows = rows.unique(["calftag", "dateTime"], keep="first").sort("calftag", "dateTime")
    tracks = cows.rows_by_key("calftag")
    fixes = pl.concat(frame(cow, track) for cow, track in tracks.items())
    found = contacts.find_contacts([fixes], ContactRule(4), GAPS)
    expected = literal(tracks, 4, 30, 30)
    assert len(expected) > 10
    assert found.select("cow", "other", "seconds").rows() == [(*r[:2], r[4]) for r in expected]
