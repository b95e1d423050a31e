import json

import polars as pl
import pytest

from cowtools.errors import DataError
from cowtools.rhythm.forest import ForestModel
from cowtools.shell import models
from tests.support import ROOT, hourly, run

KEPT = ROOT / "tests/fixtures/models"
HOURS = hourly([(37 * t * t + 11 * t) % 1000 - 400 for t in range(40)])
SCORERS = {
    "fbat": f"cow-fbat --model {KEPT}/fbat-1.json",
    "wavefeat": f"cow-wavefeat --model {KEPT}/wavefeat-1.json",
    "iforest": f"cow-wavefeat --model {KEPT}/wavefeat-1.json "
    f"| cow-iforest --model {KEPT}/iforest-1.json",
}


@pytest.mark.parametrize("kind", SCORERS)
def test_models_of_format_1_load_for_good(kind):
    expected = pl.read_csv(KEPT / f"{kind}-1.csv")
    found = run(SCORERS[kind], HOURS).table
    assert found.columns == expected.columns
    assert found.drop("cow", "start", "end").to_numpy() == pytest.approx(
        expected.drop("cow", "start", "end").to_numpy(), rel=1e-6
    )


@pytest.mark.parametrize("command", ["cow-fbat --per-cow -z 2", "cow-wavefeat", "cow-iforest"])
def test_a_saved_model_repeats_the_run_for_any_one_cow(command, farm, tmp_path):
    source = "cow-wavefeat --quiet hours.csv" if command == "cow-iforest" else "cat hours.csv"
    trained = run(f"{source} | {command} --save-model {tmp_path}/m.json", cwd=farm)
    assert "learned" in trained.err
    alone = f"{source} | grep -E '^(cow|sim00003)' | {command.split()[0]} --model {tmp_path}/m.json"
    again = run(alone, cwd=farm)
    assert again.err == "" and again.rows == [r for r in trained.rows if r["cow"] == "sim00003"]


def damaged(edit):
    document = json.loads((KEPT / "iforest-1.json").read_text())
    edit(document)
    return json.dumps(document)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lambda: (KEPT / "iforest-1.json").read_text()[:-40], "damaged"),
        (lambda: "[" * 100_000, "damaged"),
        (lambda: (KEPT / "fbat-1.json").read_text(), "for cow-fbat"),
        (lambda: damaged(lambda d: d.update(version=2)), "newer"),
        (lambda: damaged(lambda d: d.pop("threshold")), "threshold is missing"),
        (lambda: damaged(lambda d: d.update(threshold=float("nan"))), "wrong value"),
        (lambda: damaged(lambda d: d["trees"][0]["split"].append(float("inf"))), "wrong value"),
        (lambda: damaged(lambda d: d["trees"][0]["split"].append(10**400)), "wrong value"),
        (lambda: damaged(lambda d: d["trees"][0]["rows"].append(True)), "wrong value"),
        (lambda: damaged(lambda d: d["trees"][0]["left"].append(1.5)), "wrong value"),
        (lambda: damaged(lambda d: d["features"].append(1)), "wrong value"),
        (lambda: damaged(lambda d: d["trees"].pop()), "missing"),
        (lambda: damaged(lambda d: d["trees"][0]["left"].__setitem__(0, 0)), "join up"),
        (lambda: damaged(lambda d: d["trees"][0]["right"].__setitem__(0, 10**6)), "join up"),
        (lambda: damaged(lambda d: d["trees"][0]["feature"].__setitem__(0, 99)), "not listed"),
    ],
)
def test_damage_is_named(text, words, tmp_path):
    (tmp_path / "m.json").write_text(text())
    with pytest.raises(DataError, match=words):
        models.load(str(tmp_path / "m.json"), ForestModel)


def test_refusals(tmp_path):
    (tmp_path / "herd.csv").write_text("precious")
    run("cow-fbat --save-model herd.csv", HOURS, tmp_path).fails(2, "not a model")
    assert (tmp_path / "herd.csv").read_text() == "precious"
    run(f"{SCORERS['fbat']} -z 5", HOURS).fails(2, "--harmonics differs")
    lacking = f"cow-wavefeat --quiet --features mode | cow-iforest --model {KEPT}/iforest-1.json"
    run(lacking, HOURS).fails(1, "has no column", "cow-wavefeat")


def test_a_model_may_come_through_a_pipe():
    piped = run(f"cow-fbat --model <(cat {KEPT}/fbat-1.json)", HOURS)
    assert piped.rows == run(SCORERS["fbat"], HOURS).rows


def test_the_model_of_another_command_is_not_replaced(tmp_path):
    (tmp_path / "m.json").write_text((KEPT / "fbat-1.json").read_text())
    run("cow-wavefeat --save-model m.json", HOURS, tmp_path).fails(2, "a model for cow-fbat")
    assert (tmp_path / "m.json").read_text() == (KEPT / "fbat-1.json").read_text()


def test_a_model_is_plain_whatever_its_name(tmp_path):
    learned = run("cow-fbat --save-model m.json.gz", HOURS, tmp_path)
    assert run("cow-fbat --model m.json.gz", HOURS, tmp_path).rows == learned.rows
