import numpy as np
import polars as pl
import pytest

from cowtools import extras
from cowtools.errors import UsageError
from cowtools.rhythm import windows
from cowtools.rhythm.settings import ForestSettings
from cowtools.studies import forest_trial, splits
from tests.support import hourly, sh

LABELLED = "cow-label --events events.csv hours.csv | "


def labelled_hours():
    labels = np.full((8, 20), "normal", dtype=object)
    for cow in range(8):
        labels[cow, 4 + cow : 7 + cow] = ["fuzzy", "abnormal", "abnormal"]
    herd = pl.concat(hourly(np.arange(480) % 24, str(cow)) for cow in range(8))
    event = pl.when(pl.col("cow") == "0").then(pl.lit("acidosis")).otherwise(pl.lit("oestrus"))
    return herd.with_columns(label=pl.Series(labels.repeat(24).tolist()), event=event)


def hours_in(table, rows):
    starts = table[rows].select("cow", pl.col("start").dt.epoch("s") // 3600).rows()
    return {(cow, start + hour) for cow, start in starts for hour in range(36)}


@pytest.mark.parametrize("seed", range(4))
def test_splits(seed):
    table = windows.slide(labelled_hours(), "activity", 36).table
    rng = np.random.default_rng(seed)
    for how in ("runs", "cow", "paper"):
        train, test = splits.two_class(table, how, rng)
        assert bool(hours_in(table, train) & hours_in(table, test)) == (how == "paper")
        assert (table[train]["label"] == "abnormal").mean() == 0.5
        assert table[train].filter(label="abnormal", event="acidosis").is_empty()
        assert how != "cow" or not set(table[train]["cow"]) & set(table[test]["cow"])

    train, test = splits.one_class(table, rng)
    runs = splits.run_numbers(table)
    assert set(table[train]["label"]) == {"normal"} and not set(runs[train]) & set(runs[test])
    assert table[test].filter(label="abnormal").height == table.filter(label="abnormal").height
    assert 0.5 <= (table[test]["label"] == "normal").mean() < 0.7


def test_the_reference_day_never_sees_the_test_set():
    hours = labelled_hours().with_columns(pl.col("activity") + 500 * (pl.col("label") != "normal"))
    (trial,) = forest_trial.draw_trials(hours, "activity", 0, ForestSettings(), 1)
    assert trial.reference().tolist() == list(range(24))


def test_studies_find_planted_events_on_any_number_of_cores(farm):
    for study, measure in (
        ("fbat --repeats 2", "tss"),
        ("forest --splits 2 --forests 2 --trees 20", "accuracy"),
    ):
        one, two = (sh(f"{LABELLED} cow-study {study} --jobs {n}", cwd=farm) for n in (1, 2))
        assert one.out == two.out
        assert one.table[measure][0] > (0.1 if measure == "tss" else 0.5)
    assert sh(f"{LABELLED} cow-study fbat --repeats 1", cwd=farm).table[
        "harmonics"
    ].unique().to_list() == list(range(13))


def test_the_sweep_counts_what_the_filters_find(farm):
    sweep = sh("cow-study sweep --sigmas 1,3 --smoothing 1,4m fixes.csv", cwd=farm).table
    assert sweep["bouts"][-1] == len(sh("cat zoned.csv", cwd=farm).rows) and sweep.height == 4


def test_the_vote_study_scores_as_the_filters_do(farm):
    days = "cow-label --events events.csv intake.csv"
    study = sh(f"{days} | cow-study vote", cwd=farm).table
    piped = sh(f"{days} | cow-intake-vote --votes 3 | cow-stats score", cwd=farm).table
    assert study.height == 8 and study.filter(method="3 votes").row(0)[1:] == piped.row(0)[:11]


def test_a_missing_extra_prints_the_install_command(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(UsageError, match=r'pip install "\.\[deep\]"'):
        extras.need("torch")
