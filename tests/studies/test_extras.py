"""Each heavy method learns a planted signal, and does no better than chance on shuffled labels."""

import numpy as np
import polars as pl
import pytest

from cowtools.intake.settings import AutoencoderSettings
from cowtools.rhythm import forest
from cowtools.rhythm.settings import ForestSettings, FourierSettings
from cowtools.studies import classifiers, importance, scores
from cowtools.studies.settings import CLASSIFIERS, Contest
from cowtools.units import Duration
from tests.studies.test_forest_study import trials
from tests.support import daily, hourly, run

pytestmark = pytest.mark.extras


def windows(rng, count):
    """A daily wave; in the abnormal half, the last 12 hours jump and shake."""
    hours, abnormal = np.arange(36), np.arange(count) % 2 == 1
    values = np.sin(hours * np.pi / 12) + rng.normal(0, 0.3, (count, 36))
    return values + abnormal[:, None] * (hours >= 24) * (2 + np.sin(hours * 1.5)), abnormal


@pytest.mark.parametrize("method", CLASSIFIERS)
def test_classifiers(method):
    rng = np.random.default_rng(0)
    (train, known), (test, truth) = windows(rng, 60), windows(rng, 100)
    contest = Contest((method,), FourierSettings(), time_limit=Duration(6), epochs=10)

    def accuracy(taught):
        task = classifiers.Task(train, taught, test, truth)
        return classifiers.attempt(task, contest, (method, 0))["accuracy"]

    # The test set keeps its true labels, or every predictor would be at chance. Each kind of window
    # is taught each label equally often, so one that ignores its teaching, or peeks, is found out.
    shuffled = np.arange(len(known)) // 2 % 2 == 1
    assert accuracy(known) > 0.9
    assert accuracy(shuffled) < 0.75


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


def test_a_residual_block_passes_its_input_round_its_layers():
    import torch

    from cowtools.studies import networks

    block, signal = networks.Residual(2, 2).eval(), torch.rand(3, 2, 36)
    for weights in block.body.parameters():
        torch.nn.init.zeros_(weights)
    assert torch.allclose(block(signal), signal, atol=1e-4)


def test_dtw_knows_a_peak_that_comes_late():
    peak_at, flat = np.eye(36), np.zeros(36)
    known = np.array([True, False])
    task = classifiers.Task(
        np.array([peak_at[10], flat]), known, np.array([peak_at[14], flat]), known
    )
    assert (
        classifiers.attempt(task, Contest(("dtw",), FourierSettings()), ("dtw", 0))["accuracy"] == 1
    )


def test_the_command_reports_time_and_its_limit(farm):
    script = "cow-label --events events.csv hours.csv | cow-study classifiers --methods fcn,fbat"
    rows = run(f"{script} --time-limit 1s --repeats 2 --split cow", cwd=farm).table
    assert rows.select("method", "time_limit").rows() == [("fbat", None), ("fcn", 1)]
    assert 1 <= rows["epochs"][1] < 2000 and rows["cpu_seconds"][1] >= 1


def test_the_autoencoder():
    from cowtools.intake.autoencoder import judge

    rng = np.random.default_rng(0)
    wave = 10 * np.sin(np.arange(100) / 9 + np.arange(8)[:, None])
    # A planted day falls back to her mean: odd beside its neighbours, and ordinary by itself.
    planted = (rng.random(wave.shape) < 0.05) & (abs(wave) > 8)
    values = 50 + wave * ~planted + rng.normal(0, 0.3, wave.shape)
    days = pl.concat(daily(series, str(cow)) for cow, series in enumerate(values))

    def judged(days, epochs):
        return judge(days, "intake", AutoencoderSettings(epochs=epochs))

    found = judged(days, epochs=10)
    errors, planted = found["autoencoder_error"].to_numpy(), planted.ravel()
    assert scores.area_under_curve(errors, planted) > 0.95
    assert (found["autoencoder"] == (errors > 0.9)).all() and found["autoencoder"].sum()
    untrained = judged(days, epochs=0)["autoencoder_error"].to_numpy()
    assert scores.area_under_curve(untrained, planted) < 0.5
    in_pounds = judged(days.with_columns(pl.col("intake") * 2.2), epochs=0)["autoencoder_error"]
    assert in_pounds.to_numpy() == pytest.approx(untrained, abs=1e-4)


def test_the_autoencoder_is_seeded_and_stays_out_of_the_vote():
    days = pl.concat(
        [daily(np.arange(30) % 7 + 20), daily([20, np.nan, 25, 21], "short"), daily([9], "shorter")]
    )
    one, again = (run("cow-intake-vote --autoencoder --epochs 2", days) for _ in range(2))
    assert one.out == again.out and one.table["autoencoder"].null_count() == 2
    assert one.table.drop("autoencoder_error", "autoencoder").equals(
        run("cow-intake-vote", days).table
    )


def test_shap_is_that_of_scikit_learns_forest_and_finds_the_planted_feature():
    import shap
    from sklearn.ensemble import IsolationForest

    from cowtools.rhythm import explain

    rng = np.random.default_rng(0)
    train, test = (rng.normal(size=(n, 5)).astype(np.float32) for n in (400, 80))
    planted = test + np.float32([0, 0, 5, 0, 0])
    model = forest.grow(train, tuple("abcde"), ForestSettings(trees=30))
    theirs = shap.TreeExplainer(IsolationForest(n_estimators=30, random_state=0).fit(train))
    assert explain.contributions(model, planted) == pytest.approx(
        theirs.shap_values(planted), abs=1e-6
    )
    assert explain.contributions(model, planted).mean(axis=0).argmin() == 2


def test_importance_ranks_all_features_by_their_size_of_shap_on_the_test_set():
    from cowtools.rhythm import explain

    (trial,) = trials(1)
    ranks = importance.study([trial], forests=1, test="wilcoxon-holm", workers=1)
    model, matrix = next(trial.forests(importance.NAMES))
    sizes = abs(explain.contributions(model, matrix[trial.test])).mean(axis=0)
    kept = dict(ranks.filter(kept=1)["feature", "mean_abs_shap"].rows())
    assert kept == pytest.approx(dict(zip(model.features, sizes, strict=True)))
    assert ranks.height == 50 and ranks["mean_abs_shap"].is_sorted(descending=True)


def test_explain_names_three_features_of_each_flagged_window():
    values = np.random.default_rng(0).normal(0, 100, 600)
    values[300] = 5000
    rows = run(
        "cow-wavefeat --features maximum,minimum,autocorr_3,median | cow-iforest --explain",
        hourly(values),
    ).table
    assert rows["feature_3"].is_not_null().to_list() == (rows["flag"] == 1).to_list()
    assert rows[277:301]["feature_1"].drop_nulls().mode().to_list() == ["maximum"]
