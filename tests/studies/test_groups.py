import warnings

import numpy as np
import polars as pl
import pytest
from scipy import stats
from statsmodels.regression.mixed_linear_model import MixedLM

from cowtools.errors import DataError
from cowtools.studies import differences
from cowtools.studies.groups import Design, compare
from tests.support import run

COMPARE = "cow-stats compare --groups g.csv --by pen"


def herd(**measures):
    """Each measure is an array of cows by days."""
    cows, days = np.shape(next(iter(measures.values())))
    cow, day = np.divmod(np.arange(cows * days), days)
    columns = {name: np.ravel(values).astype(float) for name, values in measures.items()}
    dates = np.datetime64("2024-05-01") + day
    return pl.DataFrame({"cow": [f"c{n:02}" for n in cow], "date": dates, **columns}).fill_nan(None)


def pens(letters):
    return {p: [f"c{n:02}" for n, q in enumerate(letters) if p == q] for p in sorted({*letters})}


def one(rows, letters, **design):
    return compare(rows, [rows.columns[2]], pens(letters), Design(**design)).row(0, named=True)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "g.csv").write_text("cow,pen,parity\na,x,1\nb,x,2\nc,y,3\nd,y,1\n")
    return tmp_path


def test_three_groups():
    values = np.random.default_rng(0).normal(size=(15, 2)) + np.repeat([0, 1, 3], 5)[:, None]
    found = compare(herd(v=values), ["v"], pens("aaaaabbbbbccccc"), Design(alpha=0.1))
    samples = values.mean(axis=1).reshape(3, 5)
    assert found.select("group_a", "group_b").rows() == [("a", "b"), ("a", "c"), ("b", "c")]
    a, _, c = samples
    row = found.row(1, named=True)
    assert [row["difference_low"], row["difference_high"]] == pytest.approx(
        stats.ttest_ind(a, c, equal_var=False).confidence_interval(0.9)
    )
    assert [row["mean_b_low"], row["mean_b_high"]] == pytest.approx(
        stats.ttest_1samp(c, 0).confidence_interval(0.9)
    )
    assert row["difference"] == pytest.approx(a.mean() - c.mean())
    assert row["kruskal_p"] == pytest.approx(stats.kruskal(*samples).pvalue)
    assert found["p_adjusted"].to_list() == pytest.approx(stats.false_discovery_control(found["p"]))

    weights = 5 / samples.var(axis=1, ddof=1)  # Welch's ANOVA, by hand
    means = samples.mean(axis=1)
    spread = ((1 - weights / weights.sum()) ** 2 / 4).sum()
    f = weights @ (means - np.average(means, weights=weights)) ** 2 / 2 / (1 + spread / 4)
    assert row["anova_p"] == pytest.approx(stats.f.sf(f, 2, 8 / (3 * spread)))


def test_hedges_g_is_unbiased_and_its_interval_covers():
    samples = np.random.default_rng(0).normal([[[2]], [[0]]], 1, (2, 1000, 6))
    found = pl.DataFrame(
        differences.effect_sizes(a, b, 0.05) for a, b in zip(*samples, strict=True)
    )
    assert found["hedges_g"].mean() == pytest.approx(2, abs=0.07)
    covered = (found["hedges_g_low"] < 2) & (found["hedges_g_high"] > 2)
    assert covered.mean() == pytest.approx(0.95, abs=0.02)


def test_every_lost_cow_is_named(caplog):
    values, coverage = np.arange(9.0)[:, None] + [0, 1], np.ones((9, 2))
    values[0], coverage[1], coverage[2, 0] = np.nan, 0.5, 0.5
    groups = pens("aaaabbbc") | {"b": ["c04", "c05", "c06", "sold"]}
    found = compare(herd(v=values, coverage=coverage), ["v"], groups, Design(min_coverage=0.9))
    assert found.select("n_a", "n_b", "mean_a").rows() == [(2, 3, 3.25)]
    for note in ("groups: c08", "input: sold", "left: c01", "empty: c00", "groups: c07", "3 rows"):
        assert note in caplog.text


def test_clock_hours_are_compared_round_midnight():
    peaks = [[23.5, 0.5], [23, 23.5], [22, 23], [0.5, 1.5], [1, 2], [23, 2]]
    row = one(herd(acrophase=peaks), "aaabbb")
    assert (row["mean_a"] % 24, row["mean_b"] % 24) == pytest.approx((23.25, 1))
    assert row["difference"] == pytest.approx(-1.75)


def test_mixed_keeps_its_false_positive_rate_where_rows_do_not():
    """100 simulated herds with no effect, in which a cow's 2 to 6 days are alike."""
    rng = np.random.default_rng(0)
    values = rng.normal(0, 1.5, (100, 8, 1)) + rng.normal(size=(100, 8, 6))
    values[:, np.arange(6) >= np.array([2, 6, 4, 6, 6, 3, 6, 5])[:, None]] = np.nan
    rows = herd(**{f"v{n}": each for n, each in enumerate(values)})
    mixed, by_row = (
        (compare(rows, rows.columns[2:], pens("aaaabbbb"), design)["p"] < 0.05).mean()
        for design in (Design(mixed=True), Design(per_cow=False))
    )
    assert 0 < mixed < 0.1 < 0.25 < by_row


@pytest.mark.parametrize("days", [1, 4])
def test_balanced_mixed_is_the_analysis_of_the_cows_means(days):
    rng = np.random.default_rng(1)
    values = 5e4 + 1e3 * (rng.normal(size=(12, 1)) + rng.normal(0, 0.5, (12, days)))
    means = values.mean(axis=1)
    row, test = (
        one(herd(v=values), "aaaaabbbbbbb", mixed=True),
        stats.ttest_ind(means[:5], means[5:]),
    )
    assert [row["p"], row["difference_low"], row["difference_high"]] == pytest.approx(
        [test.pvalue, *test.confidence_interval()], rel=1e-3
    )
    assert (row["test"], row["u"], row["n_a"]) == ("mixed", None, 5)
    assert one(herd(v=values), "aaaabbbbcccc", mixed=True)["anova_p"] == pytest.approx(
        stats.f_oneway(*means.reshape(3, 4)).pvalue, rel=1e-3
    )


def test_covariates_take_away_what_they_explain():
    rng = np.random.default_rng(2)
    in_a = np.repeat([[1], [0]], 10, axis=0) * np.ones(5)
    parity, heat = rng.integers(1, 4, (20, 1)) + 2 * in_a, rng.normal(size=(20, 5)) + in_a
    values = 3 * parity + heat + rng.normal(size=(20, 1)) + rng.normal(size=(20, 5))
    values[::3, :2] = np.nan
    rows, letters = herd(v=values, parity=parity, heat=heat, a=in_a), "a" * 10 + "b" * 10
    assert one(rows, letters, mixed=True)["p"] < 0.001
    row = one(rows, letters, mixed=True, covariates=["parity", "heat"])

    known = rows.drop_nulls()
    design = known.select("a", "parity", "heat", one=1).to_numpy()
    with warnings.catch_warnings(action="ignore"):
        fit = MixedLM(known["v"].to_numpy(), design, known["cow"].to_numpy()).fit()
    assert row["difference"] == pytest.approx(fit.params[0], abs=1e-3) and row["p"] > 0.05
    margin = stats.t.isf(0.025, 20 - 3) * fit.bse[0]
    assert row["difference_high"] - row["difference"] == pytest.approx(margin, rel=0.01)
    assert one(rows, letters, mixed=True, factors=["parity"])["p"] != pytest.approx(
        one(rows, letters, mixed=True, covariates=["parity"])["p"], rel=0.01
    )
    with pytest.raises(DataError, match="cannot be told apart from a"):
        one(rows, letters, mixed=True, covariates=["a"])


def test_covariates_come_from_either_file_and_need_the_model(folder):
    rng = np.random.default_rng(0)
    days = "cow,date,v,sky\n" + "".join(
        f"{cow},2024-05-0{day},{rng.normal()},{rng.choice(['sun', 'rain'])}\n"
        for cow in "abcd"
        for day in range(1, 8)
    )
    done = run(f"{COMPARE} --mixed --covariate parity,sky --covariate date", days, folder)
    assert done.table["measure"].to_list() == ["v"] and 0 < done.table["p"].item() < 1
    for note in ("parity has a slope", "2 categories", "7 categories"):
        assert note in done.err
    run(f"{COMPARE} --mixed --covariate age", days, folder).fails(1, "covariate age")
    run(f"{COMPARE} --covariate parity", days, folder).fails(2, "without --mixed")
    run(f"{COMPARE} --mixed --unit row", days, folder).fails(2, "--unit has no effect")
    run(f"{COMPARE} --min-coverage 0.5", days, folder).fails(1, "no column coverage")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            "cow,other,date,seconds,contacts a,b,1,100,2 a,c,1,40,1 c,d,2,60,1 b,a,1,100,2",
            [("seconds", 60, 40), ("contacts", 1.25, 0.75), ("partners", 0.75, 0.75)],
        ),
        (
            "cow,other,start,end,seconds a,b,1T10:00,1T10:02,120 a,c,1T10:00,1T10:01,60 "
            "c,d,1T23:59,2T00:01,120",
            [("seconds", 75, 75), ("contacts", 0.75, 0.75), ("partners", 0.75, 1.25)],
        ),
        (
            "cow,date,zone,use,seconds a,1,bunk,eat,10 a,1,pen,rest,90 b,1,pen,rest,80 "
            "c,1,bunk,eat,30 d,1,bunk,eat,50",
            [("bunk_seconds", 5, 40), ("pen_seconds", 85, 0)],
        ),
        (
            "cow,date,kind,flag,since a,1,hot,1,1 a,1,ill,0, b,1,hot,1,1 c,1,hot,0, d,1,hot,0, "
            "d,1,ill,1,1 ,1,herd,1,1",
            [("hot_flag", 1, 0), ("ill_flag", 0, 1)],
        ),
    ],
    ids=["edges", "contacts", "zones", "alerts"],
)
def test_tables_with_several_rows_a_day(table, expected, folder):
    header, *rows = (line.split(",") for line in table.split())
    dated = [name in ("date", "start", "end", "since") for name in header]
    rows = [
        ["2024-05-0" * (d and c != "") + c for c, d in zip(r, dated, strict=True)] for r in rows
    ]
    text = "".join(",".join(row) + "\n" for row in (header, *rows))
    assert run(COMPARE, text, folder).table.select("measure", "mean_a", "mean_b").rows() == expected


def test_two_runs_of_contacts_are_not_added_up(folder):
    edges = "cow,other,date,seconds,contacts\na,b,2024-05-01,60,1\na,b,2024-05-01,90,1\n"
    run(COMPARE, edges, folder).fails(1, "two different rows", "other b")


def test_the_chosen_days_keep_their_part_of_a_contact(folder):
    contacts = "cow,other,start,end\n" + "".join(
        f"{pair},2024-05-01T23:50,2024-05-02T00:0{minutes}\n"
        for pair, minutes in (("a,b", 1), ("c,d", 2))
    )
    found = run(f"{COMPARE} --from 2024-05-02 --measures seconds", contacts, folder).table
    assert found.select("mean_a", "mean_b").rows() == [(60, 120)]
