"""The raw fixes decide what is a gap, once."""

import numpy as np
import polars as pl
import pytest

from cowtools.tracks.pieces import cut
from cowtools.tracks.settings import GapRule
from tests.support import run, timed

STEPS = np.arange(60) * 10
TIMES = np.concatenate([STEPS, 4190 + STEPS])  # with a silent hour between
SHORT = np.minimum(np.arange(60), 30)
LAY_THEN_LEFT = timed(TIMES, x=np.concatenate([np.zeros(60), SHORT]), y=0)
LEFT_THEN_RETURNED = timed(TIMES, x=np.concatenate([np.zeros(60), [9], np.zeros(59)]), y=0)
ANYWHERE = "cow-zones --barn <(echo zone,x_min,y_min,x_max,y_max; echo bed,,,,)"


@pytest.mark.parametrize("smooth", ["", "--auto", "--every 10s", "--to ndjson", "| cow-smooth"])
@pytest.mark.parametrize(("fixes", "seconds"), [(LAY_THEN_LEFT, 4780), (LEFT_THEN_RETURNED, 1180)])
def test_smoothing_changes_no_decision(smooth, fixes, seconds):
    assert run(f"cow-smooth {smooth} | cow-cusum --to csv", fixes).table["seconds"].sum() == seconds


def test_smoothed_fixes_give_the_same_hours():
    hours = run(f"cow-smooth | {ANYWHERE} | cow-activity", LAY_THEN_LEFT).table
    assert hours["rest"].sum() == 4780


@pytest.mark.parametrize(
    ("first", "second", "fixes", "seconds"),
    [
        ("--bridge 0", "", LAY_THEN_LEFT, 1180),
        ("", "--bridge 0", LAY_THEN_LEFT, 1180),
        ("--max-gap 2h", "", LEFT_THEN_RETURNED, 4780),
        ("--bridge-radius 1", "--bridge-radius 1", LAY_THEN_LEFT, 4780),
    ],
)
def test_gap_options(first, second, fixes, seconds):
    bouts = run(f"cow-smooth {first} | cow-cusum {second}", fixes).table
    assert bouts["seconds"].sum() == seconds


def test_an_option_that_comes_too_late_is_noted():
    done = run("cow-smooth | cow-cusum --bridge-radius 50", LEFT_THEN_RETURNED)
    assert done.table["seconds"].sum() == 1180 and "no effect on 1 step" in done.err


def test_a_tag_that_slows_down_is_named(caplog):
    steps = [*[60] * 20, *[1800] * 5]
    cows = [
        timed(np.cumsum(steps[:n]), cow, x=np.arange(n) * 9, y=0)
        for cow, n in (("a", 24), ("b", 25))
    ]
    cut(pl.concat(cows), GapRule())
    assert caplog.text.endswith("--max-gap for: b\n")


def test_a_decision_lapses_when_rows_are_taken_out():
    fixes = timed([0, 8, 16, 4000, 4008], x=[0, 0, 0, 50, 50], y=0)
    for told, starts in ((3984, [0]), (3000, [0, 3])):
        marked = fixes.with_columns(bridged_seconds=pl.Series([None, None, None, told, None]))
        assert cut(marked, GapRule()).starts.tolist() == starts


@pytest.mark.parametrize(
    "route", ["cow-cusum", "cow-smooth --auto | cow-cusum --auto --max-gap 1d"]
)
def test_excluded_time_is_never_bridged(route, tmp_path):
    (tmp_path / "out.csv").write_text("start,end\n2024-05-01T00:03:00,2024-05-01T00:05:00\n")
    still = timed(STEPS, x=5, y=5)
    bouts = run(f"cow-read --exclude out.csv | {route}", still, tmp_path).table
    assert bouts["seconds"].to_list() == [170, 290]


def test_a_bin_does_not_cover_excluded_time():
    marks = pl.Series([0.0 if at == 8 else None for at in range(60)])
    fixes = timed(STEPS, x=5, y=5).with_columns(bridged_seconds=marks)
    assert run("cow-smooth --every 1m | cow-cusum", fixes).table["seconds"].to_list() == [60, 420]


def test_one_cow_in_two_projections():
    fixes = timed([0, 8], x=[1, 2], y=0).with_columns(crs=pl.Series(["EPSG:32631", "EPSG:32632"]))
    run("cow-smooth", fixes).fails(1, "EPSG:32631", "EPSG:32632")


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_far_copies_the_one_on_her_track_is_kept(order):
    fixes = timed([0, 8, 16, 16, 16, 24, 32], x=[1, 1, 1, 2, 900, 1, 1], y=0)[::order]
    done = run("cow-smooth --window 1", fixes)
    assert done.table["x"].to_list() == [1, 1, 1.5, 1, 1] and "dropped 1 position" in done.err
