"""The papers' detectors."""

import polars as pl

from cowtools.api.frames import apply
from cowtools.intake import voters
from cowtools.intake.settings import VoteSettings
from cowtools.rhythm import features, fourier
from cowtools.rhythm.settings import FeatureSettings, FourierSettings
from cowtools.tables import shapes


def fourier_distances(
    hours: pl.DataFrame,
    *,
    column: str = FourierSettings.column,
    harmonics: int = FourierSettings.harmonics,
) -> pl.DataFrame:
    """FBAT's `score` for each 36 h window that has all its hours."""
    settings = FourierSettings(column, harmonics=harmonics)
    return apply(hours, shapes.hours_of(column), lambda rows: fourier.score_windows(rows, settings))


def window_features(hours: pl.DataFrame, *, column: str = FeatureSettings.column) -> pl.DataFrame:
    """50 features for each 24 h window, against the mean day of these hours (the normal ones)."""
    settings = FeatureSettings(column)
    return apply(
        hours, shapes.hours_of(column), lambda r: features.learn([r], settings).describe(r)
    )


def vote(
    days: pl.DataFrame,
    *,
    column: str = VoteSettings.column,
    votes: int = VoteSettings.votes,
    causal: bool = False,
) -> pl.DataFrame:
    """Days with the four voters' verdicts, `votes` and `flag`."""
    settings = VoteSettings(column, votes=votes, causal=causal)
    return apply(days, shapes.days_of(column), lambda rows: voters.vote(rows, settings))
