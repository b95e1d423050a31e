import polars as pl
import pytest

from tests.support import sh


def test_seeded_and_called_simulated():
    one, again, other = (sh(f"cow-sim intake --seed {seed}") for seed in (1, 1, 2))
    assert one.out == again.out != other.out and "simulated" in one.err
    assert one.table.group_by("cow").agg(pl.mean("intake"))["intake"].std() > 3


def test_the_filters_recover_the_truth(tmp_path):
    herd = "--cows 3 --days 2 --dropouts 0"
    script = f"cow-sim {herd} --save-barn b.csv --save-stays stays.csv > f.csv\n"
    script += "cow-smooth --align centre f.csv | cow-cusum | cow-zones --barn b.csv | cow-activity"
    found, truth = sh(script, cwd=tmp_path).table, sh(f"cow-sim hours {herd}").table
    for use in ("rest", "eat"):
        assert found.select(pl.corr(use, truth[use])).item() > 0.98
    stays = pl.read_csv(tmp_path / "stays.csv")
    assert stays.filter(use="eat")["seconds"].sum() == truth["eat"].sum()
    assert stays.filter(zone="milking").height == 3 * 2 * 2


def test_planted_events_change_what_they_should(tmp_path):
    herd = "--cows 30 --days 30 --dropouts 0"
    script = f"cow-sim hours {herd} --save-events e.csv > h.csv; cow-label --events e.csv h.csv"
    hours = sh(script, cwd=tmp_path).table
    usual = hours.filter(label="normal")
    for event, measure, factor in (
        ("oestrus", "alley", 1.9),
        ("other disease", "eat", 0.55),
        ("lameness", "eat", 0.8),
    ):
        ratio = hours.filter(label="abnormal", event=event)[measure].mean() / usual[measure].mean()
        assert ratio == pytest.approx(factor, rel=0.2)
