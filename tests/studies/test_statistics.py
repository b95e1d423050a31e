import numpy as np
import polars as pl
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score
from statsmodels.stats.multitest import multipletests

from cowtools.studies import agreement, scores
from cowtools.tables import shapes
from cowtools.units import Duration
from tests.support import daily, run, timed

# Partner's Tables 2 and 3.
THESIS_P = """
0.9079 0.9079 0.0001 0.0001 0.8318 0.3061 0.0001 0.5036 0.2635 0.0073 0.0459 0.7337 0.0012
0.1630 0.5710 0.1904 0.4059 0.9591 0.9428 0.0005 0.0023 0.3288 0.9611 0.0009 0.2863 0.8419
0.2700 0.6770 0.5842 0.0005 0.8379 0.6214 0.3774 0.5696
"""


def test_nine_of_the_thesis_p_values_survive():
    rows = run("cow-stats adjust", "p\n" + "\n".join(THESIS_P.split())).table
    assert (rows.height, (rows["p"] < 0.05).sum(), rows["significant"].sum()) == (34, 10, 9)
    assert rows.filter(p=0.0459)["significant"].item() == 0


def test_the_vote_papers_confusion_matrix():
    cells = {
        "1,abnormal": 547,
        "0,abnormal": 207,
        "1,normal": 1196,
        "0,normal": 14188,
        "1,fuzzy": 9,
        "1,excluded": 9,
    }
    row = run(
        "cow-stats score", "flag,label\n" + "".join(f"{c}\n" * n for c, n in cells.items())
    ).table.row(0)
    assert row[:4] == (547, 207, 1196, 14188)
    assert row[4:] == pytest.approx([0.91, 0.31, 0.73, 0.92, 0.44, 0.65, 0.99], abs=0.005)


def test_auc_is_scikit_learns():
    rng = np.random.default_rng(0)
    abnormal = rng.random(500) < 0.3
    values = (rng.normal(size=500) + abnormal).round(1)
    assert scores.area_under_curve(values, abnormal) == pytest.approx(
        roc_auc_score(abnormal, values)
    )


def labels(tmp_path, events, rows, options=""):
    (tmp_path / "events.csv").write_text("cow,date,event\n" + events)
    return run(f"cow-label --events events.csv {options}", rows, tmp_path)


@pytest.mark.parametrize(
    ("events", "options", "expected"),
    [
        ("a,2024-05-04,Estrus", "", "nffafnnnnnnn"),
        ("a,2024-05-04,heat", "--span oestrus=0,2", "nnnaffnnnnnn"),
        ("a,2024-05-04,mastitis", "", "nffafffffffn"),
        ("a,2024-05-04,mastitis", "--scheme fbat", "naaaannnnnnn"),
        ("a,2024-05-04,LPS injection", "", "nnnafffffffn"),
        ("a,2024-05-04,acidosis\nb,2024-05-09,calving", "", "nnfannnnnnnn"),
        (
            "a,2024-05-04,oestrus\n,2024-05-04,management_changes\na,2024-05-05,heat",
            "",
            "nffeafnnnnnn",
        ),
    ],
)
def test_labels(events, options, expected, tmp_path):
    rows = labels(tmp_path, events, daily([1] * 12), options).rows
    assert "".join(row["label"][0] for row in rows) == expected


def test_an_unknown_event_is_named_and_a_window_takes_its_worst_day(tmp_path):
    windows = "cow,start,end\n" + "".join(
        f"a,2024-05-03 0{h}:00,2024-05-04 0{h}:00\n" for h in (1, 0)
    )
    done = labels(tmp_path, "a,2024-05-04,ketosis", windows)
    assert [(r["label"], r["event"]) for r in done.rows] == [
        ("abnormal", "other disease"),
        ("fuzzy", "other disease"),
    ]
    assert "ketosis" in done.err


def test_events_caught_false_alerts_and_lead(tmp_path):
    days = daily([1] * 20).with_columns(flag=pl.int_range(20).is_in([2, 3, 17]).cast(int))
    events = "a,2024-05-04,oestrus\na,2024-05-12,acidosis"
    labelled = labels(tmp_path, events, days).out
    by_event = run("cow-stats score --by event", labelled).table
    assert by_event.select("event", "events", "caught").rows() == [
        ("acidosis", 1, 0),
        ("oestrus", 1, 1),
    ]
    assert by_event["false_alerts_per_100"][0] == pytest.approx(100 / 14)
    lead = run("cow-stats lead", labelled)
    assert lead.table.filter(flagged=1).select("distance", "cow_days").rows() == [
        (-1, 2),
        (0, 2),
        (6, 1),
    ]
    assert -4 in lead.table["distance"] and "66.7% of 3" in lead.err
    assert run("cow-stats lead --events events.csv", days, tmp_path).out == lead.out


def test_a_day_of_alerts_is_flagged_if_any_kind_is(tmp_path):
    alerts = "cow,date,kind,score,flag,since\n,2024-05-02,herd,5,1,2024-05-02\n" + "".join(
        f"a,2024-05-0{day},{kind},9,1,2024-05-0{day}\n"
        if (day, kind) in ((4, "restless"), (8, "silent"), (8, "off-feed"))
        else f"a,2024-05-0{day},{kind},{day % 2},0,\n"
        for day in range(1, 10)
        for kind in ("off-feed", "restless", "silent")
    )
    labelled = labels(tmp_path, "a,2024-05-04,oestrus", alerts).out
    lead = run("cow-stats lead", labelled).table
    assert lead.filter(flagged=1).select("distance", "cow_days").rows() == [(0, 1), (4, 1)]
    kinds = run("cow-stats lead --by kind --events events.csv", alerts, tmp_path).table
    assert kinds.filter(flagged=1).select("kind", "distance").rows() == [
        ("off-feed", 4),
        ("restless", 0),
        ("silent", 4),
    ]
    counts = ("tp", "fn", "fp", "tn")
    assert run("cow-stats score", labelled).table.select(*counts, "auc").row(0) == (1, 0, 1, 4, 0.9)
    by_kind = run("cow-stats score --by kind", labelled).table
    assert by_kind.filter(kind="restless").select(counts).row(0) == (1, 0, 0, 5)


@pytest.mark.parametrize("unit", ["cow", "row"])
def test_comparisons_are_scipys(unit, tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2, 14, 3)) + 9 + (np.arange(14) < 6)[:, None]
    days = pl.concat(
        daily(values[0, c], f"c{c:02}").with_columns(steps=values[1, c], flat=1, coverage=1)
        for c in range(14)
    )
    (tmp_path / "g.csv").write_text(
        "ID,Tag,gait\n" + "".join(f"c{c:02},x,{'sound' if c > 5 else 'lame'}\n" for c in range(14))
    )
    command = f"cow-stats compare --groups g.csv --by gait --unit {unit}"
    run(command, days, tmp_path).fails(1, "--col groups:cow=NAME")
    found = run(f"{command} --col groups:cow=ID", days, tmp_path).table
    assert found["measure"].to_list() == ["intake", "steps", "flat"] and found["p"][2] is None
    for row, measure in zip(found.iter_rows(named=True), values, strict=False):
        a, b = (
            side.mean(axis=1) if unit == "cow" else side.ravel()
            for side in (measure[:6], measure[6:])
        )
        wins = np.sign(a[:, None] - b).mean()
        expected = [
            a.mean(),
            stats.shapiro(b)[1],
            stats.ttest_ind(a, b, equal_var=False)[1],
            stats.mannwhitneyu(a, b)[1],
            wins,
        ]
        assert [
            row[n] for n in ("mean_a", "shapiro_p_b", "welch_p", "p", "rank_biserial")
        ] == pytest.approx(expected)
    for name in ("p", "welch_p"):
        assert found[f"{name}_adjusted"][:2].to_list() == pytest.approx(
            multipletests(found[name][:2], method="fdr_bh")[1]
        )


def test_agreement_with_an_observer(tmp_path):
    seen = timed(np.arange(6) * 1200, x=[0, 0, 3, 10, 10, 20], y=0)
    seen.select("cow", "time", "x", "y").write_csv(tmp_path / "seen.csv")
    bouts = "cow,start,end,state\n" + "".join(
        f"a,2024-05-01 {start},2024-05-01 {end},{state}\n"
        for start, end, state in (
            ("00:00", "00:45", "residency"),
            ("00:45", "00:50", "transition"),
            ("00:50", "03:00", "residency"),
        )
    )
    row = run("cow-stats agree --sightings seen.csv", bouts, tmp_path).table.row(0)
    assert row[2:] == pytest.approx((2, 1, 0.5, 3, 2, 2 / 3))


@pytest.mark.parametrize(("x", "agreed"), [(10, 1), (2, 0)])
def test_agreement_needs_bouts_and_successive_rounds(x, agreed, read):
    """Only the first two sightings pair up. Her residencies follow each other at once."""
    seen = timed(np.array([0, 1, 4, 12, 13]) * 1200, x=[0, 10, 10, 10, 10], y=0)
    bouts = read(
        "cow,start,end,state,x,y\n"
        "a,2024-05-01 00:00,2024-05-01 00:10,residency,0,0\n"
        f"a,2024-05-01 00:10,2024-05-01 03:00,residency,{x},0\n",
        shapes.BOUTS,
    )
    row = agreement.agree(bouts, seen, Duration(1200), 3).row(0)
    assert row[2:] == (1, agreed, agreed, 0, 0, None)


def test_an_event_is_a_run_of_abnormal_days():
    label = pl.Series(["abnormal", "abnormal", "normal", "abnormal"])
    days = daily([1] * 4).with_columns(label=label, flag=pl.Series([0, 1, 0, 0]))
    assert scores.score(days).select("events", "caught").row(0) == (2, 1)
