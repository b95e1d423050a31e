import polars as pl
import pytest

import cowtools
from tests.support import run


def test_the_functions_agree_with_the_commands(farm):
    fixes = cowtools.read("fixes", farm / "fixes.csv").sample(fraction=1, shuffle=True, seed=0)
    zoned = cowtools.add_zones(cowtools.find_bouts(cowtools.smooth(fixes)), farm / "barn.csv")
    hours, days = (
        cowtools.read("hours", farm / "hours.csv"),
        cowtools.read("days", farm / "intake.csv"),
    )
    for found, script, column in (
        (cowtools.time_budget(zoned), "cow-stats budget zoned.csv", "eat_seconds"),
        (cowtools.hourly_activity(zoned), "cow-activity zoned.csv", "rest"),
        (
            cowtools.daily_movement(fixes, radius=1),
            "cow-stats movement --radius 1 fixes.csv",
            "metres",
        ),
        (
            cowtools.find_contacts(fixes, within=5, join=0, least="2m", by="day"),
            "cow-contacts --within 5 --join 0 --least 2m --by day fixes.csv",
            "seconds",
        ),
        (
            cowtools.daily_rhythm(hours, column="eat", days=3),
            "cow-stats rhythm --column eat --days 3 hours.csv",
            "harmonic_part",
        ),
        (cowtools.fourier_distances(hours, harmonics=2), "cow-fbat -z 2 hours.csv", "score"),
        (cowtools.window_features(hours), "cow-wavefeat hours.csv", "db2_1"),
        (cowtools.vote(days), "cow-intake-vote intake.csv", "votes"),
        (
            cowtools.morning_list(hours=hours, days=days, everything=True),
            "cow-alert --all hours.csv intake.csv",
            "score",
        ),
    ):
        expected = run(script, cwd=farm).table
        assert found.columns == expected.columns[: found.width]
        assert found[column].to_list() == pytest.approx(expected[column].to_list(), rel=1e-6)


def test_zones_are_kept_and_bad_frames_refused(farm):
    fixes = cowtools.read("fixes", farm / "fixes.csv", tz="Europe/Paris")
    assert cowtools.find_bouts(fixes).schema["end"] == pl.Datetime("us", "Europe/Paris")
    with pytest.raises(cowtools.DataError, match="no column y"):
        cowtools.smooth(fixes.drop("y"))
    with pytest.raises(cowtools.UsageError):
        cowtools.smooth(fixes, align="middle")
    for wrong in ({"within": 0}, {"join": "soon"}, {"least": -1}, {"by": "week"}):
        with pytest.raises(cowtools.UsageError):
            cowtools.find_contacts(fixes, **wrong)
