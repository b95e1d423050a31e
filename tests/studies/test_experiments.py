import numpy as np
import polars as pl
import pytest

from cowtools import extras
from cowtools.errors import UsageError
from cowtools.intake.settings import VoteSettings
from cowtools.rhythm import fourier, thresholds, windows
from cowtools.rhythm.settings import FourierSettings
from cowtools.studies import classifiers, fourier_trial, scores, splits, vote_trial
from cowtools.studies.settings import Contest
from tests.intake.test_voters import worked
from tests.support import daily, hourly, run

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

    train, test = splits.two_class(table, "paper", rng)
    abnormal, induced = (table["label"] == "abnormal").to_numpy(), (table["cow"] == "0").to_numpy()
    assert abnormal[train].sum() == (abnormal & ~induced).sum() // 2
    assert set(np.flatnonzero(abnormal)) == {row for row in (*train, *test) if abnormal[row]}

    train, test = splits.one_class(table, rng)
    runs = splits.run_numbers(table)
    assert set(table[train]["label"]) == {"normal"} and not set(runs[train]) & set(runs[test])
    assert table[test].filter(label="abnormal").height == table.filter(label="abnormal").height
    drawn = np.bincount(runs[test][~abnormal[test]])
    assert drawn.sum() - drawn.max() < abnormal.sum() <= drawn.sum()  # no run more than is needed


def test_acidosis_never_trains_even_where_its_cow_does():
    second = (pl.col("cow") == "0") & (pl.col("time").dt.day() == 15)
    hours = labelled_hours().with_columns(
        label=pl.when(second).then(pl.lit("abnormal")).otherwise("label"),
        event=pl.when(second).then(pl.lit("oestrus")).otherwise("event"),
    )
    table = windows.slide(hours, "activity", 36).table
    rows = [splits.two_class(table, "cow", np.random.default_rng(seed))[0] for seed in range(8)]
    trained = table[np.concatenate(rows)].filter(cow="0", label="abnormal")
    assert set(trained["event"]) == {"oestrus"}


def test_acidosis_is_tested_even_where_the_rest_of_its_run_trains():
    day = pl.col("time").dt.day()
    hours = labelled_hours().with_columns(
        label=pl.when(pl.col("cow") == "0", day.is_between(5, 12))
        .then(pl.lit("abnormal"))
        .otherwise("label"),
        event=pl.when(day > 10).then(pl.lit("oestrus")).otherwise("event"),
    )
    table = windows.slide(hours, "activity", 36).table
    for seed in range(8):
        _, test = splits.two_class(table, "runs", np.random.default_rng(seed))
        assert table[test].filter(label="abnormal", event="acidosis").height


@pytest.mark.parametrize("study", ["fbat --repeats 2", "forest --splits 2 --forests 1 --trees 5"])
def test_the_number_of_cores_never_shows(study, farm):
    one, two = (run(f"{LABELLED} cow-study {study} --jobs {n}", cwd=farm) for n in (1, 2))
    assert one.out == two.out and one.table.height > 1


def wild_hours():
    """Noise, with a wave on the abnormal days: at harmonic 3, and none for acidosis."""
    hours = labelled_hours()
    wave = (pl.int_range(pl.len()) * np.pi / 4).sin() * (pl.col("label") == "abnormal")
    height = pl.when(event="acidosis").then(0).otherwise(100)
    noise = np.random.default_rng(0).normal(0, 1, hours.height)
    return hours.with_columns(activity=wave * height + pl.Series(noise))


def test_the_fbat_study_trains_on_one_side_and_scores_the_other():
    hours, settings = wild_hours(), FourierSettings()
    table = fourier_trial.study(hours, settings, "runs", repeats=2, seed=7, workers=1)
    assert table["harmonics"].unique().to_list() == list(range(13))
    found = windows.slide(hours, "activity", 36)
    distances = fourier.distances(found.values(), FourierSettings(harmonics=3))
    abnormal = splits.has_label(found.table, "abnormal")
    expected = []
    for repeat in range(2):
        train, test = splits.two_class(found.table, "runs", np.random.default_rng([7, repeat]))
        threshold = thresholds.best_threshold(distances[train], abnormal[train])
        flagged = distances[test] > threshold
        expected.append(
            [threshold, flagged[abnormal[test]].mean(), flagged[~abnormal[test]].mean()]
        )
    rates = {row[0]: row[1:] for row in table.filter(harmonics=3)[:, 1:5].rows()}
    assert rates["all"] == pytest.approx(np.mean(expected, axis=0))
    assert rates["oestrus"][1] > 0.7 and rates["acidosis"][1] < 0.2 and rates["all"][2] < 0.2


def test_the_contest_scores_fbat_on_windows_that_it_never_saw():
    hours = wild_hours().drop("event")
    noise = np.random.default_rng(1).normal(0, 100, hours.height)  # so that the threshold matters
    hours = hours.with_columns(pl.col("activity") + pl.Series(noise))
    contest = Contest(("fbat",), FourierSettings(harmonics=3), seed=7)
    (row,) = classifiers.study(hours, contest, workers=1).iter_rows(named=True)
    found = windows.slide(hours, "activity", 36)
    train, test = splits.two_class(found.table, "runs", np.random.default_rng(7))
    distances = fourier.distances(found.values(), contest.fourier)
    abnormal = splits.has_label(found.table, "abnormal")
    flagged = distances[test] > thresholds.best_threshold(distances[train], abnormal[train])
    expected = scores.confusion(flagged, abnormal[test])
    assert {name: row[name] for name in expected} == expected and row["accuracy"] > 0.55


def test_options_of_methods_that_do_not_run_are_noted(farm):
    done = run(
        f"{LABELLED} cow-study classifiers --methods fbat --epochs 3 --time-limit 1s", cwd=farm
    )
    assert done.status == 0 and done.err.count("has no effect") == 2


def test_the_sweep_counts_what_the_filters_find(farm):
    sweep = run("cow-study sweep --sigmas 1,3 --smoothing 1,4m --jobs 1 fixes.csv", cwd=farm).table
    for row, bouts in (
        (0, "cow-cusum --sigma 1 fixes.csv"),
        (3, "cow-smooth fixes.csv | cow-cusum"),
    ):
        states = run(bouts, cwd=farm).table["state"]
        counts = ((states == "residency").sum(), (states == "transition").sum(), len(states))
        assert sweep.row(row)[2:] == counts


def test_the_vote_study_scores_each_voter_and_each_number_of_votes():
    labels = ["normal"] * 28
    labels[10], labels[15], labels[9] = "abnormal", "abnormal", "fuzzy"
    days = daily(worked()).with_columns(label=pl.Series(labels))
    study = vote_trial.study(days, VoteSettings())
    assert study["method", "tp", "fn", "fp", "tn"].rows() == [
        ("tukey", 1, 1, 0, 25),
        ("sd", 1, 1, 1, 24),
        ("moving", 1, 1, 0, 23),
        ("seasonal", 1, 1, 0, 19),
        ("1 vote", 1, 1, 1, 24),
        ("2 votes", 1, 1, 0, 25),
        ("3 votes", 1, 1, 0, 25),
        ("4 votes", 1, 1, 0, 25),
    ]


def test_a_missing_extra_prints_the_install_command(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(UsageError, match=r'pip install "\.\[deep\]"'):
        extras.need("torch")
