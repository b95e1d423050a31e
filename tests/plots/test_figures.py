"""What the figures show, on tables small enough to work by hand."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from cowtools.plots.studies import alike_runs
from tests.support import daily, hourly, run, timed

BUDGET = """cow,date,coverage,rest_seconds,eat_seconds,alley_seconds,transition_seconds
a,2025-05-01,1,43200,21600,14400,7200
a,2025-05-02,0.5,32400,0,7200,3600
b,2025-05-01,1,36000,28800,18000,3600
"""
GROUPS = "--groups groups.csv --by gait"


@pytest.fixture
def gaits(tmp_path):
    (tmp_path / "groups.csv").write_text("cow,gait\na,lame\nb,sound\nc,lame\nd,sound\ne,lame\n")


def bars(axes):
    return {each.get_label(): [bar.get_height() for bar in each] for each in axes.containers}


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label().startswith(label))
    return found


def windows(cow, scores, flags):
    rows = timed(np.arange(len(scores)) * 3600, cow, score=scores).rename({"time": "start"})
    return rows.with_columns(end=pl.col("start") + pl.duration(hours=24), flag=pl.Series(flags))


def test_a_budget_is_stacked_in_hours_and_a_part_day_does_not_shrink_it(plot):
    (axes,) = plot(BUDGET).axes
    assert bars(axes) == {"rest": [14, 10], "eat": [4, 8], "alley": [4, 5], "in transition": [2, 1]}
    assert [bar.get_y() for bar in axes.containers[2]] == [18, 18]
    (axes,) = plot(BUDGET, "--cow a").axes
    assert bars(axes)["rest"] == [12, 9] and bars(axes)["not seen"] == [0, 12]


def test_a_zone_that_she_never_visited_on_a_day_counts_as_zero(plot):
    rows = ["a,2025-05-01,bed,rest,36000", "a,2025-05-01,bunk,eat,7200"]
    rows += ["a,2025-05-02,bed,rest,43200", "b,2025-05-01,bed,rest,3600"]
    (axes,) = plot("\n".join(["cow,date,zone,use,seconds", *rows, ""])).axes
    assert bars(axes)["bed"] == [11, 1] and bars(axes)["bunk"] == [1, 0]


def test_each_cow_is_one_point_and_the_interval_is_over_cows(plot, gaits):
    days = {"a": [10, 20, 30], "b": [5], "c": [22], "d": [6, 8], "e": [27], "stray": [99]}
    drawn = plot(
        pl.concat(daily(kg, cow) for cow, kg in days.items()), f"{GROUPS} --levels sound,lame"
    )
    (axes,) = drawn.axes
    points = [each for each in axes.lines if each.get_marker() in ("o", "s")]
    assert [each.get_ydata().tolist() for each in points] == [[5, 7], [20, 22, 27]]
    (interval,) = axes.collections[1].get_segments()
    assert interval[:, 1] == pytest.approx(stats.ttest_1samp([20, 22, 27], 0).confidence_interval())
    assert {"sound n = 2", "lame n = 3", "intake (kg/day)"} <= drawn.words and "stray" in drawn.err


@pytest.mark.parametrize(
    ("script", "options", "hours"),
    [
        ("cow-stats budget zoned.csv", "--measures eat_seconds --min-coverage 0.98", 3600),
        ("cow-stats budget --by zone zoned.csv", "--measures cubicles_seconds", 3600),
        ("cow-contacts --within 3 fixes.csv", "--measures contacts", 1),
        ("cow-stats rhythm hours.csv", "--measures acrophase", 1),
    ],
)
def test_the_groups_means_are_those_of_compare(plot, farm, script, options, hours):
    table, options = run(script, cwd=farm).out, f"--groups {farm}/groups.csv --by gait {options}"
    means = run(f"cow-stats compare {options}", table).table["mean_a", "mean_b"].row(0)
    (axes,) = plot(table, f"groups {options}").axes
    assert [each[0].get_ydata()[0] * hours for each in axes.containers] == pytest.approx(means)


def test_no_cow_hides_another(plot):
    days = pl.concat(daily([kg], str(cow)) for cow, kg in enumerate([10, 29.99, 30, 30]))
    assert len(set(plot(days, "groups").axes[0].lines[0].get_xdata()[1:])) == 3


def test_peaks_either_side_of_midnight_lie_together(plot):
    days = pl.concat([daily([23, 2], "a"), daily([23.5], "b")]).rename({"intake": "acrophase"})
    (axes,) = plot(days, "groups").axes
    points = axes.lines[0].get_ydata()
    assert points % 24 == pytest.approx([0.5, 23.5]) and np.ptp(points) == pytest.approx(1)


def test_an_actogram_shows_each_day_twice(plot):
    values = np.zeros(72)
    values[24 + 6], values[24 + 20] = 5, np.nan
    drawn = plot(hourly(values), "actogram")
    black, missing = drawn.axes[0].collections

    def raised(rows):
        outlines = enumerate(path.vertices for path in rows.get_paths())
        return [sorted({x for x, y in outline if y < row + 1}) for row, outline in outlines]

    assert raised(black) == [[30, 31], [6, 7], []] and raised(missing) == [[44, 45], [20, 21], []]
    assert "2024-05-02" in drawn.words


def test_the_mean_day_gives_each_cow_one_vote_and_rest_in_minutes(plot):
    ramp = np.arange(24) * 60.0
    hours = pl.concat([hourly(np.tile(ramp, 3), "a"), hourly(ramp + 1200, "b")])
    drawn = plot(hours.rename({"activity": "rest"}), "day")
    mean = line(drawn.axes[0], "the herd: mean and 95% CI of 2 cows")
    assert mean.get_xydata().tolist() == [[hour + 0.5, hour + 10] for hour in range(24)]
    assert "resting time (min/h)" in drawn.words


def test_a_part_hour_is_scaled_or_left_out_and_the_clock_is_as_written(plot):
    rows = ["T05:00+02:00,1800,1", "T06:00+02:00,900,0.5", "T07:00+02:00,60,0.1"]
    text = "cow,time,rest,coverage\n" + "".join(f"a,2025-05-01{row}\n" for row in rows)
    cells = plot(text).axes[0].images[0].get_array()
    assert cells[4:8, 0].tolist() == [None, 30, 30, None]


def test_panels_share_their_scales(plot):
    herd = {"a": np.arange(48.0), "b": 100 + np.arange(30.0)}
    one, other, _ = plot(pl.concat(hourly(values, cow) for cow, values in herd.items())).axes
    assert one.images[0].get_clim() == other.images[0].get_clim() == (0, 129)
    for table in (
        pl.concat(daily(values, cow) for cow, values in herd.items()),
        pl.concat(windows(cow, values, [0] * len(values)) for cow, values in herd.items()),
    ):
        one, other = plot(table).axes
        assert one.axis() == other.axis() and one.get_ylim()[1] >= 129


def test_scores_show_their_threshold(plot):
    herd = pl.concat([windows("a", [1, 2, 3], [0, 0, 0]), windows("b", [4, 9, 6], [0, 1, 1])])
    (axes,) = plot(herd, "--cow a").axes
    assert line(axes, "threshold (between 4 and 6)").get_ydata() == [5, 5]
    (axes,) = plot(herd, "--cow a --threshold 4.5").axes
    assert line(axes, "threshold (4.5)").get_ydata() == [4.5, 4.5]
    own = pl.concat([windows("a", [1, 3], [0, 1]), windows("b", [4, 6], [0, 1])])
    assert [line(axes, "her own").get_ydata()[0] for axes in plot(own).axes] == [2, 5]
    unknown = plot(herd.filter(cow="a"))
    assert "--threshold" in unknown.err and len(unknown.axes[0].lines) == 1


def test_an_hours_state_is_abnormal_under_its_threshold(plot):
    hours = timed([0, 3600, 7200], predicted_state=[1, 0.25, -0.25], flag=[0, 0, 1])
    assert line(plot(hours).axes[0], "threshold").get_ydata() == [0, 0]


def test_each_kind_of_alert_has_its_own_threshold(plot):
    text = """cow,date,kind,score,flag,threshold
    a,2025-05-01,restless,1,0,3\na,2025-05-02,restless,4,1,2.5\n,2025-05-02,herd,1,0,\n"""
    hers, herds = plot(text).axes
    assert [3, 2.5] in [list(each.get_ydata()) for each in hers.lines]
    assert herds.get_title("left") == "the herd"


def test_the_network_adds_up_each_pair_over_its_days(plot, gaits):
    text = """cow,other,date,seconds,contacts
    a,b,2025-05-01,3600,1\na,b,2025-05-02,1800,4\nb,c,2025-05-01,900,1\nc,d,2025-05-01,360,1\n"""

    def pairs(options):
        matrix = plot(text, options).axes[1]
        names = [label.get_text() for label in matrix.get_yticklabels()]
        cells = matrix.images[0].get_array()
        return {names[a] + names[b]: cells[a, b] for a, b in np.argwhere(cells.filled(0))}, names

    assert pairs("")[0] == {"ab": 1.5, "ba": 1.5, "bc": 0.25, "cb": 0.25, "cd": 0.1, "dc": 0.1}
    assert pairs("--cow d")[0] == {"cd": 0.1, "dc": 0.1}
    assert pairs(GROUPS)[0] == pairs("")[0] and set(pairs(GROUPS)[1][:2]) == {"a", "c"}


def test_a_cow_with_no_heat_keeps_her_line(plot):
    text = "cow,start,end,score,days_since_last\na,2025-05-01T03:00,2025-05-01T09:00,4,\nb,,,,\n"
    drawn = plot(text, rendered=True)
    assert {"a", "b"} <= drawn.words and list(line(drawn.axes[0], "start").get_ydata()) == [0]


def test_a_negative_skill_is_drawn(plot):
    _, tss = plot("method,accuracy,tss\nsd,0.5,-0.4\n").axes
    assert tss.patches[0].get_width() == -0.4 and tss.get_xlim()[0] < -0.4


def test_bars_join_only_runs_in_which_no_two_features_differ():
    ranks = pl.DataFrame({"feature": [*"abcd"], "mean_rank": [1, 2, 3, 4]})
    assert alike_runs(ranks.with_columns(critical_difference=2.5)) == [(0, 2), (1, 3)]
    assert alike_runs(ranks.with_columns(alike=pl.Series(["c", "c", "a b d", "c"]))) == [
        (1, 2),
        (2, 3),
    ]


def test_ranks_without_a_test_are_nemenyis(plot):
    drawn = plot("feature,mean_rank,critical_difference\nrms,1,1.5\nq10,2,1.5\nmode,3,1.5\n")
    assert {"critical difference 1.5", "no significant difference (Nemenyi)"} <= drawn.words
