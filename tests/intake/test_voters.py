import statistics

import numpy as np
import polars as pl
import pytest
from statsmodels.tsa.seasonal import seasonal_decompose

from cowtools.intake.settings import VOTERS, VoteSettings
from cowtools.intake.voters import vote
from tests.support import daily, run

OTHER_LIMITS = {"tukey_iqr": 0.3, "sd_limit": 0.5, "moving_limit": 0.4, "moving_days": 5}
OTHER_LIMITS |= {"seasonal_limit": 0.8, "seasonal_days": 5}


def worked():
    values = [20 + (7 * d * d + 3 * d) % 5 for d in range(28)]
    values[10], values[20] = 8, 25
    return values


def flagged(days, name):
    return (days[name] == 1).arg_true().to_list()


def test_worked_values():
    days = run("cow-intake-vote", daily(worked())).table
    assert [flagged(days, name) for name in VOTERS] == [[10], [10, 20], [9, 10], [10]]
    assert flagged(days, "flag") == [10] and days["votes"][10] == 4
    assert days["moving"].is_null().arg_true().to_list() == [0, 27]
    assert days["seasonal"].null_count() == 6


def literal(v, settings):
    known = v[~np.isnan(v)]
    low, high = np.percentile(known, [25, 75])
    change = np.nanmean(abs(np.diff(v)))
    days, positive = np.arange(len(v)), v > 0
    logs = np.interp(days, days[positive], np.log(v[positive]))
    left = np.where(positive, seasonal_decompose(logs, period=settings.seasonal_days).resid, np.nan)
    half, reach = settings.moving_days // 2, settings.tukey_iqr * (high - low)
    for day in days[~np.isnan(v)]:
        around = v[day - half : day + half + 1].mean() if half <= day < len(v) - half else np.nan
        strange = abs(left[day] - np.nanmean(left)) > settings.seasonal_limit * np.nanstd(left)
        yield (
            not low - reach <= v[day] <= high + reach,
            abs(v[day] - known.mean()) > settings.sd_limit * known.std(),
            None if np.isnan(around) else abs(v[day] - around) > settings.moving_limit * change,
            True if v[day] == 0 else None if np.isnan(left[day]) else strange,
        )


def herd():
    rng = np.random.default_rng(0)
    for length in (40, 40, 61, 25):
        values = rng.lognormal(3, 0.2, length) * (rng.random(length) > 0.04)
        values[1:-1][rng.random(length - 2) < 0.1] = np.nan
        yield values


@pytest.mark.parametrize("limits", [{}, OTHER_LIMITS])
def test_voters_are_the_literal_ones(limits):
    settings = VoteSettings(**limits)
    days = pl.concat(daily(values, str(cow)) for cow, values in enumerate(herd()))
    expected = [row for values in herd() for row in literal(values, settings)]
    assert vote(days.drop_nulls(), settings).select(VOTERS).rows() == expected
    with_empty_days = vote(days, settings)
    assert with_empty_days.drop_nulls("intake").select(VOTERS).rows() == expected
    assert with_empty_days["flag"].null_count() == days["intake"].null_count()


def test_causal_voters_use_only_the_past_and_judge_the_latest_day():
    values = list(herd())[2]
    whole = vote(daily(values), VoteSettings(causal=True))
    for length in range(1, len(values), 4):
        assert vote(daily(values[:length]), VoteSettings(causal=True)).equals(whole[:length])
    for day in range(12, len(values)):
        past = [v for v in values[:day] if not np.isnan(v)]
        expected = abs(values[day] - statistics.mean(past)) > statistics.pstdev(past)
        assert whole["sd"][day] == (None if np.isnan(values[day]) else expected)
    latest = vote(daily([*worked()[11:], *worked()[11:], 8]), VoteSettings(causal=True))
    assert latest.select(VOTERS).row(-1) == (1, 1, 1, 1)


@pytest.mark.parametrize("causal", [False, True])
def test_flat_zero_and_short_series(causal, caplog):
    days = pl.concat([daily([20.1] * 30, "flat"), daily([5, 6], "short"), daily([0] * 30, "zero")])
    found = vote(days, VoteSettings(causal=causal))
    assert found.filter(cow="flat")["votes"].max() == 0
    assert found.filter(cow="short")["flag"].to_list() == [None, None]
    assert found.filter(cow="zero")["seasonal"][-1] == 1
    assert "judge: short" in caplog.text


def test_choice_of_voters_and_votes():
    days = run("cow-intake-vote --voters sd,moving --votes 1 --sd-limit 3", daily(worked())).table
    assert days.columns[3:] == ["sd", "moving", "votes", "flag"] and flagged(days, "flag") == [
        9,
        10,
    ]
    run("cow-intake-vote --voters sd --votes 2", daily(worked())).fails(2, "votes")
    run("cow-intake-vote", daily([3, -1])).fails(1, "negative")


def literal_causal(v, settings):
    """From a series with no hole and no zero."""
    logs, period, left, residuals = np.log(v), settings.seasonal_days, {}, []
    for day in range(len(v)):
        past, strange = v[:day], None
        if len(week := logs[max(day - period, 0) : day]) > period / 2:
            same_weekday = [value for at, value in left.items() if (day - at) % period == 0]
            left[day] = logs[day] - week.mean()
            residual = left[day] - np.mean(same_weekday or [0])
            if day >= 2 * period:
                reach = settings.seasonal_limit * np.std(residuals)
                strange = abs(residual - np.mean(residuals)) > reach
            residuals.append(residual)
        if day < 7:
            yield None, None, None, strange
            continue
        low, high = np.percentile(past, [25, 75])
        reach = settings.tukey_iqr * (high - low)
        recent = v[day + 1 - settings.moving_days : day + 1].mean()
        yield (
            not low - reach <= v[day] <= high + reach,
            abs(v[day] - past.mean()) > settings.sd_limit * past.std(),
            abs(v[day] - recent) > settings.moving_limit * abs(np.diff(past)).mean(),
            strange,
        )


@pytest.mark.parametrize("limits", [{}, OTHER_LIMITS])
@pytest.mark.parametrize("seed", range(4))
def test_causal_voters_are_the_literal_ones(seed, limits):
    values = np.random.default_rng(seed).lognormal(3 + 0.3 * (np.arange(90) % 7 == 0), 0.2)
    settings = VoteSettings(causal=True, **limits)
    found = vote(daily(values), settings).select(VOTERS).rows()
    assert found == list(literal_causal(values, settings))
