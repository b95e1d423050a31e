"""Findings in a farmer's words. A reason suggests a look, and never diagnoses."""

import polars as pl

from cowtools.alerts.baselines import FEWEST_DAYS

ORDINALS = dict(enumerate(("second", "third", "fourth", "fifth", "sixth", "seventh"), 2))
TOPICS = {
    **dict.fromkeys(("eat", "seconds"), "eating time"),
    "intake": "intake",
    "rest": "resting time",
    "alley": "time in the alleys",
}
CROWDS = {
    "silent": "cows have no data or a stuck tag; check the system",
    "off-feed": "cows ate less than usual; check the feed and the feeders",
    "restless": "cows were restless; look for a disturbance",
}

kind, measure, now, usual, herd, hours = map(
    pl.col, ("kind", "measure", "now", "usual", "herd", "hours")
)
IS_LEARNING = (kind == "silent") & ~pl.col("flag") & (usual < FEWEST_DAYS) & (pl.col("score") <= 3)


def reason() -> pl.Expr:
    streak = pl.col("streak")
    running = streak.replace_strict(ORDINALS, default=None) + " day running"
    return pl.concat_str(
        pl.when(kind == "restless")
        .then(_restless())
        .when(kind == "off-feed")
        .then(_off_feed())
        .when(kind == "silent")
        .then(_silent())
        .otherwise(_herd()),
        pl.when("with_herd").then(pl.lit("so were many others")),
        pl.when((streak > 1) & (kind != "silent")).then(
            running.fill_null(pl.format("{} days running", streak))
        ),
        separator="; ",
        ignore_nulls=True,
    )


def _whole(value: pl.Expr) -> pl.Expr:
    return value.round().cast(pl.Int64)


def _figure(value: pl.Expr) -> pl.Expr:
    """One decimal under 20, and none above."""
    return (
        pl.when(value.abs() < 20)
        .then((value.round(1) + 0.0).cast(pl.String))
        .otherwise(_whole(value))
    )


def _change(share: pl.Expr) -> pl.Expr:
    direction = pl.when(share < 0).then(pl.lit("down")).otherwise(pl.lit("up"))
    return pl.format("{} {}%", direction, _whole(100 * share.abs()))


def _with_herd(text: pl.Expr, is_usual: pl.Expr, otherwise: pl.Expr) -> pl.Expr:
    herds = (
        pl.when(is_usual).then(pl.lit("herd as usual")).when(~is_usual).then("herd " + otherwise)
    )
    return pl.concat_str(text, herds, separator="; ", ignore_nulls=True)


def _restless() -> pl.Expr:
    until = pl.format("the 12 h to {}:00", _whole(hours).cast(pl.String).str.zfill(2))
    place = pl.when(measure == "rest").then(pl.lit("of rest")).otherwise(pl.lit("in the alleys"))
    text = (
        pl.when(measure == "activity")
        .then(pl.format("activity {} over {}, usually {}", _figure(now), until, _figure(usual)))
        .otherwise(
            pl.format(
                "{} h {} in {}, usually {}",
                _figure(now / 3600),
                place,
                until,
                _figure(usual / 3600),
            )
        )
    )
    mood = pl.when(herd > 0).then(pl.lit("livelier too")).otherwise(pl.lit("quieter than usual"))
    return _with_herd(text, herd.abs() < 1, mood)


def _off_feed() -> pl.Expr:
    part = pl.when((measure == "eat") & (hours < 23)).then(
        pl.format(" of the {} h seen", _whole(hours))
    )
    text = (
        pl.when(measure == "intake")
        .then(pl.format("ate {} kg, usually {}", _figure(now), _figure(usual)))
        .otherwise(
            pl.format(
                "ate for {} h{}, usually {}",
                _figure(now / 3600),
                part.fill_null(""),
                _figure(usual / 3600),
            )
        )
    )
    return _with_herd(text, herd.abs() < 0.05, _change(herd))


def _silent() -> pl.Expr:
    days = _whole(hours / 24)
    text = (
        pl.when(now == 1)
        .then(pl.format("{} h of readings that look stuck; check her and her tag", _whole(hours)))
        .when(hours == 0)
        .then(pl.lit("reporting as usual"))
        .when(measure == "days")
        .then(
            pl.format(
                "no feeder record for {} {}",
                days,
                pl.when(days == 1).then(pl.lit("day")).otherwise(pl.lit("days")),
            )
        )
        .otherwise(pl.format("no data for {} h", _whole(hours)))
    )
    return pl.concat_str(
        text,
        pl.when(herd == 1).then(pl.lit("after this, taken to have left")),
        pl.when(IS_LEARNING).then(
            pl.format(f"still learning her habits ({{}} of {FEWEST_DAYS} days)", _whole(usual))
        ),
        separator="; ",
        ignore_nulls=True,
    )


def _herd() -> pl.Expr:
    named = pl.format(" ({})", pl.col("names")).fill_null("")
    level = pl.when(herd < 0).then(pl.lit("down")).otherwise(pl.lit("up"))
    text = (
        pl.when(measure.is_in(list(CROWDS)))
        .then(
            pl.format("{} of {} {}{}", _whole(now), _whole(usual), measure.replace(CROWDS), named)
        )
        .when(measure == "activity")
        .then(
            pl.format(
                "the median cow's activity is {} by {} of its hourly SD", level, _figure(herd.abs())
            )
        )
        .otherwise(pl.format("the median cow's {} is {}", measure.replace(TOPICS), _change(herd)))
    )
    return (
        pl.when(pl.col("group") != "")
        .then(pl.format("group {}: {}", pl.col("group"), text))
        .otherwise(text)
    )
