"""Features, and the forest that scores them."""

import statistics as plain
from collections import Counter

import numpy as np
import polars as pl
import pytest
import pywt
from scipy import stats
from sklearn.ensemble import IsolationForest

from cowtools import clock
from cowtools.rhythm import features, forest, statistics, wavelets
from cowtools.rhythm.settings import FeatureSettings, ForestSettings
from cowtools.shell import models
from cowtools.tables.features import STATISTICS, WAVELETS
from tests.rhythm.test_windows import WORKED
from tests.support import hourly, run

REFERENCE = 100.0 * np.arange(24) - 1000


def test_worked_values():
    found = features.FeatureModel(FeatureSettings(), tuple(REFERENCE)).describe(hourly(WORKED))
    first = {
        "mean": 59.3333,
        "rms": 292.9949,
        "std": 293.0954,
        "mean_std_6h": 292.1389,
        "std_mean_6h": 98.0068,
        "rmssd": 397.1488,
        "q10": -337.6,
        "q75": 239,
        "skewness": 0.0525,
        "kurtosis": -1.0026,
        "autocorr_2": 0.2199,
        "autocorr_11": 0.0706,
    }
    sixth = {"haar_1": 3553.604, "db2_3": 3425.787, "bior3.1_2": 3607.445}
    assert found.select(*first).row(0, named=True) == pytest.approx(first, abs=7e-5)
    assert found.select(*sixth).row(5, named=True) == pytest.approx(sixth, abs=7e-4)
    assert (len(STATISTICS), len(WAVELETS)) == (27, 23)


@pytest.mark.parametrize("seed", range(5))
def test_features_are_the_literal_ones(seed):
    v = np.random.default_rng(seed).normal(500, 3**seed, 24)
    counts = Counter(np.round(v))
    quarters = v.reshape(4, 6)
    expected = [
        *(min(v), max(v), plain.mean(v), plain.mean(v * v) ** 0.5, plain.stdev(v)),
        *(plain.mean(map(plain.stdev, quarters)), plain.stdev(map(plain.mean, quarters))),
        *(plain.mean(np.diff(v) ** 2) ** 0.5, min(counts, key=lambda x: (-counts[x], x))),
        *(*np.percentile(v, [10, 25, 50, 75, 90]), stats.skew(v), stats.kurtosis(v)),
        *(plain.correlation(v[:-d], v[d:]) for d in range(1, 12)),
    ]
    found = statistics.describe(v[:, None])
    assert [found[name][0] for name in STATISTICS] == pytest.approx(expected, rel=1e-8)

    def approximate(signal, name):
        wavelet, level = name.split("_")
        kept, *details = pywt.wavedec(signal, wavelet, "symmetric", int(level))
        return pywt.waverec([kept, *(0 * d for d in details)], wavelet, "symmetric")[:24]

    for name in WAVELETS:
        difference = approximate(v, name) - np.roll(approximate(REFERENCE, name), -seed)
        found = wavelets.distances(name, v[:, None], np.array([seed]), REFERENCE)
        assert found[0] == pytest.approx(np.linalg.norm(difference))


def test_a_flat_series_has_zeros_and_no_flags():
    flat = hourly([-827.9998] * 60)
    undefined = pl.col("^(std|skewness|kurtosis|autocorr_.*|(haar|db|coif|bior|rbio).*)$")
    assert not run("cow-wavefeat", flat).table.select(undefined).to_numpy().any()
    for detector in ("cow-fbat", "cow-wavefeat | cow-iforest"):
        assert set(run(detector, flat).table["flag"]) == {0}


def test_the_reference_day_comes_from_normal_hours():
    hours = hourly([*range(24), *[900] * 24], first=0)
    labelled = hours.with_columns(label=pl.Series(["normal"] * 24 + ["fuzzy"] * 24))
    assert features.learn([labelled], FeatureSettings()).reference == tuple(range(24))
    assert features.learn([hours], FeatureSettings()).reference[2] == 451


@pytest.mark.parametrize("samples", [256, None, 2])
def test_a_saved_forest_scores_as_scikit_learn_does(samples, tmp_path):
    rng = np.random.default_rng(0)
    train, test = (rng.normal(size=(n, 6)).round(1).astype(np.float32) for n in (700, 9000))
    grown = forest.grow(train, tuple("abcdef"), ForestSettings(samples=samples, seed=3))
    models.save(str(tmp_path / "m.json"), grown)
    theirs = IsolationForest(max_samples=samples or 700, random_state=3).fit(train)
    ours = models.load(str(tmp_path / "m.json"), forest.ForestModel)
    assert ours.scores(test) == pytest.approx(-theirs.score_samples(test), abs=1e-12, rel=0)


def test_pruning_drops_the_one_that_correlates_more_with_the_rest():
    a, b, c = np.random.default_rng(0).normal(size=(3, 5000))
    matrix = np.column_stack([-(a + 0.3 * b), a, b, c, 0 * c])
    assert forest.prune(matrix, 0.9) == [1, 2, 3, 4]
    assert forest.prune(matrix, 1) == [0, 1, 2, 3, 4]


def test_false_alarm_rate_is_on_the_normal_windows(farm):
    script = (
        "cow-label --events events.csv hours.csv | cow-wavefeat | cow-iforest --false-alarms 0.1"
    )
    found = run(script, cwd=farm).table
    assert found.filter(label="normal")["flag"].mean() == pytest.approx(0.1, abs=0.002)
    assert found.filter(label="abnormal")["flag"].mean() > 0.2


def test_the_reference_day_and_its_rotation_follow_the_clock_as_written():
    day = np.tile(np.arange(24.0) ** 2, 2)
    in_utc = hourly(day)
    in_paris = hourly(day, first=-2).with_columns(pl.lit(120, pl.Int16).alias(clock.offset("time")))
    settings = FeatureSettings(features=("haar_1", "db2_2"))
    learned = [features.learn([hours], settings) for hours in (in_utc, in_paris)]
    assert learned[0] == learned[1]
    utc, paris = (learned[0].describe(hours)["haar_1", "db2_2"] for hours in (in_utc, in_paris))
    assert utc.equals(paris)


def test_a_forest_learns_pruned_features_from_normal_windows_and_flags_above_a_half():
    a, b = np.random.default_rng(0).normal(size=(2, 400))
    a[300:] += 50
    rows = pl.DataFrame({"cow": "a", "start": 0, "end": 1, "a": a, "b": b, "copy": -b})
    rows = rows.with_columns(label=pl.Series(["normal"] * 300 + ["abnormal"] * 100))
    model = forest.learn(rows, ForestSettings(trees=20))
    assert model == forest.learn(rows[:300], ForestSettings(trees=20))
    assert len(model.features) == 2
    found = model.flag(rows)
    assert (found["flag"] == (found["score"] > 0.5)).all() and found["flag"][300:].min() == 1
