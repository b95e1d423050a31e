"""Each heavy method learns a planted signal, and does no better than chance on shuffled labels."""

import numpy as np
import polars as pl
import pytest

from cowtools.intake.settings import AutoencoderSettings
from cowtools.rhythm import forest
from cowtools.rhythm.settings import ForestSettings, FourierSettings
from cowtools.studies import classifiers, scores
from cowtools.studies.settings import CLASSIFIERS, Contest
from cowtools.units import Duration
from tests.support import daily, hourly, sh

pytestmark = pytest.mark.extras


def windows(rng, count):
    """A daily wave; in the abnormal half, the last 12 hours jump and shake."""
    hours, abnormal = np.arange(36), np.arange(count) % 2 == 1
    values = np.sin(hours * np.pi / 12) + rng.normal(0, 0.3, (count, 36))
    return values + abnormal[:, None] * (hours >= 24) * (2 + np.sin(hours * 1.5)), abnormal


@pytest.mark.parametrize("method", CLASSIFIERS)
def test_classifiers(method):
    rng = np.random.default_rng(0)
    (train, known), (test, truth) = windows(rng, 60), windows(rng, 300)
    contest = Contest((method,), FourierSettings(), time_limit=Duration(20), epochs=15)

    def accuracy(known, truth):
        return classifiers.attempt(
            classifiers.Task(train, known, test, truth), contest, (method, 0)
        )["accuracy"]

    assert accuracy(known, truth) > 0.9
    assert accuracy(rng.permutation(known), rng.permutation(truth)) < 0.6


def test_boss_does_not_depend_on_which_label_comes_first():
    """As in a real split: abnormal windows overlap, and normal ones are far apart."""
    rng = np.random.default_rng(0)
    runs = rng.normal(size=(3, 55))
    abnormal = np.lib.stride_tricks.sliding_window_view(runs, 36, axis=1).reshape(-1, 36)
    normal, unseen = rng.normal(size=(2, 60, 36))

    def flagged(train, known):
        task = classifiers.Task(np.vstack(train), np.repeat(known, 60), unseen, np.arange(60) < 30)
        row = classifiers.attempt(task, Contest(("boss",), FourierSettings()), ("boss", 0))
        return row["tp"] + row["fp"]

    assert flagged([normal, abnormal], [False, True]) == flagged([abnormal, normal], [True, False])
    assert flagged([normal, abnormal], [False, True]) > 0


def test_the_networks_have_the_papers_layers():
    from cowtools.studies import networks

    def layers(name):
        found = (m for m in networks.build(name).modules() if hasattr(m, "kernel_size"))
        return [(m.out_channels, m.kernel_size[0]) for m in found if m.kernel_size[0] > 1]

    assert layers("fcn") == [(128, 8), (256, 5), (128, 3)]
    assert layers("resnet") == [(filters, k) for filters in (64, 128, 128) for k in (8, 5, 3)]


def test_the_command_reports_time_and_its_limit(farm):
    script = "cow-label --events events.csv hours.csv | cow-study classifiers --methods fcn,fbat"
    rows = sh(f"{script} --time-limit 1s --repeats 2 --split cow", cwd=farm).table
    assert rows.select("method", "time_limit").rows() == [("fbat", None), ("fcn", 1)]
    assert 1 <= rows["epochs"][1] < 2000 and rows["cpu_seconds"][1] >= 1


def test_the_autoencoder():
    from cowtools.intake.autoencoder import judge

    rng = np.random.default_rng(0)
    planted = rng.random((8, 100)) < 0.03
    values = (50 + 6 * np.sin(np.arange(100) / 9) + rng.normal(0, 1, planted.shape)) * (
        1 - 0.4 * planted
    )
    days = pl.concat(daily(series, str(cow)) for cow, series in enumerate(values))
    found = judge(days, "intake", AutoencoderSettings(epochs=12))
    errors, planted = found["autoencoder_error"].to_numpy(), planted.ravel()
    assert scores.area_under_curve(errors, planted) > 0.97
    assert scores.area_under_curve(errors, rng.permutation(planted)) < 0.65
    untrained = judge(days, "intake", AutoencoderSettings(epochs=0))["autoencoder_error"]
    assert errors.mean() < 0.75 * untrained.mean()


def test_the_autoencoder_is_seeded_and_stays_out_of_the_vote():
    days = pl.concat(
        [daily(np.arange(30) % 7 + 20), daily([20, np.nan, 25, 21], "short"), daily([9], "shorter")]
    )
    one, again = (sh("cow-intake-vote --autoencoder --epochs 2", days) for _ in range(2))
    assert one.out == again.out and one.table["autoencoder"].null_count() == 2
    assert one.table.drop("autoencoder_error", "autoencoder").equals(
        sh("cow-intake-vote", days).table
    )


def test_shap_is_that_of_scikit_learns_forest_and_finds_the_planted_feature():
    import shap
    from sklearn.ensemble import IsolationForest

    from cowtools.rhythm import explain
    from cowtools.studies import importance

    rng = np.random.default_rng(0)
    train, test = (rng.normal(size=(n, 5)).astype(np.float32) for n in (400, 80))
    planted = test + np.float32([0, 0, 5, 0, 0])
    names = tuple("abcde")
    models = [forest.grow(train, names, ForestSettings(trees=30, seed=seed)) for seed in range(8)]
    theirs = shap.TreeExplainer(IsolationForest(n_estimators=30, random_state=0).fit(train))
    assert explain.contributions(models[0], planted) == pytest.approx(
        theirs.shap_values(planted), abs=1e-6
    )

    weights = np.array(
        [abs(explain.contributions(model, planted)).mean(axis=0) for model in models]
    )
    ranks = importance.rank(weights, names)
    assert ranks.row(0)[:2] == ("c", 1) and ranks["friedman_p"][0] < 0.01
    assert ranks["critical_difference"][0] == pytest.approx(2.728 * (30 / 48) ** 0.5, abs=1e-3)
    assert importance.rank(rng.permuted(weights, axis=1), names)["friedman_p"][0] > 0.05


def test_explain_names_three_features_of_each_flagged_window():
    values = np.random.default_rng(0).normal(0, 100, 600)
    values[300] = 5000
    rows = sh(
        "cow-wavefeat --features maximum,minimum,autocorr_3,median | cow-iforest --explain",
        hourly(values),
    ).table
    assert rows["feature_3"].is_not_null().to_list() == (rows["flag"] == 1).to_list()
    assert rows[277:301]["feature_1"].drop_nulls().mode().to_list() == ["maximum"]
