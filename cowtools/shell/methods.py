"""The settings of the methods that both a filter and a study take, each defined once."""

from dataclasses import replace
from typing import Annotated

from cowtools.errors import require
from cowtools.intake.settings import VOTERS, AutoencoderSettings, VoteSettings
from cowtools.rhythm.settings import ForestSettings, FourierSettings, Norm, Sync
from cowtools.shell.app import Options, given, ignored_beside, refuse_beside
from cowtools.shell.options import DailyMeasure, Fill, HourlyMeasure, Seed, chosen, option, stretch
from cowtools.tracks.settings import CusumSettings, Weigh
from cowtools.units import Window


def given_fields() -> set[str]:
    """The fields of the tracks' settings whose options were typed, and which --auto must leave."""
    fields = {"window": ["window", "settle"], "bridge_radius": ["bridge_radius_m"]}
    return {field for name in given() for field in fields.get(name, [name])}


def ignore_gaps(table: str) -> None:
    ignored_beside(f"on {table}, only on fixes", "max_gap", "bridge", "bridge_radius")


def _chart(
    window: Annotated[
        Window, stretch("How long she must keep still to have settled.")
    ] = CusumSettings.settle,
    allowance: Annotated[
        float, option("Slack on each fix, in sigmas.", "--allowance", "-k", min=0)
    ] = CusumSettings.allowance,
    limit: Annotated[
        float, option("The sum that raises the alarm: the paper's h.", min=0)
    ] = CusumSettings.limit,
    tolerance: Annotated[
        float, option("A still cow's change in 8 s, in sigmas.", "--tolerance", "-t", min=0)
    ] = CusumSettings.tolerance,
    required: Annotated[
        int | None,
        option("How many of a window's changes must be that small. [all]", min=1, max=10**9),
    ] = None,
    first_fixes: Annotated[
        int, option("Fixes averaged for a track's first origin.", min=1, max=10**9)
    ] = CusumSettings.first_fixes,
) -> CusumSettings:
    return CusumSettings(
        CusumSettings.sigma, window, allowance, limit, tolerance, required, first_fixes
    )


def _fourier(
    column: HourlyMeasure = FourierSettings.column,
    period: Annotated[
        int, option("Hours in the rhythm.", "--period", "-p")
    ] = FourierSettings.period,
    lag: Annotated[
        int, option("Hours from the first period to the second.", "--lag", "-q")
    ] = FourierSettings.lag,
    norm: Annotated[Norm, option("Euclidean, or the sum of differences.")] = FourierSettings.norm,
    sync: Annotated[Sync, option("How the periods are put on one clock.")] = FourierSettings.sync,
    fill: Fill = 0,
) -> FourierSettings:
    return FourierSettings(column, period, lag, FourierSettings.harmonics, norm, sync, fill)


def _forest(
    trees: Annotated[int, option("Trees in a forest.", min=1, max=10_000)] = ForestSettings.trees,
    samples: Annotated[str, option("Training windows for each tree.", value="N|all")] = str(
        ForestSettings.samples
    ),
    prune: Annotated[
        float,
        option("Drop one of two features that correlate above this; 1 keeps all.", min=0, max=1),
    ] = ForestSettings.prune,
    seed: Seed = 0,
) -> ForestSettings:
    counted = samples.isdecimal() and 2 <= int(samples) < 2**31
    require(counted or samples == "all", "--samples takes a whole number from 2, or all")
    return ForestSettings(trees, int(samples) if counted else None, prune, seed)


def _voting(
    column: DailyMeasure = VoteSettings.column,
    voters: Annotated[str, option("Who votes.", value="LIST")] = ",".join(VOTERS),
    causal: Annotated[bool, option("Judge each day from earlier days alone.", "--causal")] = False,
    tukey_iqr: Annotated[
        float, option("tukey: IQRs outside the quartiles.", min=0)
    ] = VoteSettings.tukey_iqr,
    sd_limit: Annotated[float, option("sd: SDs from the mean.", min=0)] = VoteSettings.sd_limit,
    moving_days: Annotated[
        int, option("moving: days in the mean.", min=3, max=99)
    ] = VoteSettings.moving_days,
    moving_limit: Annotated[
        float, option("moving: mean day-to-day changes from it.", min=0)
    ] = VoteSettings.moving_limit,
    seasonal_days: Annotated[
        int, option("seasonal: days in the period.", min=2, max=366)
    ] = VoteSettings.seasonal_days,
    seasonal_limit: Annotated[
        float, option("seasonal: SDs of the residual.", min=0)
    ] = VoteSettings.seasonal_limit,
) -> VoteSettings:
    voting = chosen("--voters", voters, VOTERS)
    for voter, own in {
        "tukey": ["tukey_iqr"],
        "sd": ["sd_limit"],
        "moving": ["moving_days", "moving_limit"],
        "seasonal": ["seasonal_days", "seasonal_limit"],
    }.items():
        if voter not in voting:
            ignored_beside(f"unless {voter} is among --voters", *own)
    limits = (tukey_iqr, sd_limit, moving_days, moving_limit, seasonal_days, seasonal_limit)
    return VoteSettings(column, voting, 1, causal, *limits)


def _autoencoder(
    autoencoder: Annotated[
        bool, option("Add the LSTM autoencoder, outside the vote.", "--autoencoder")
    ] = False,
    autoencoder_days: Annotated[
        int, option("Days in its windows.", min=2, max=366)
    ] = AutoencoderSettings.days,
    autoencoder_limit: Annotated[
        float, option("The error that it flags, in SDs.", min=0)
    ] = AutoencoderSettings.limit,
    epochs: Annotated[
        int, option("Passes over the training data.", min=1)
    ] = AutoencoderSettings.epochs,
    batch: Annotated[int, option("Windows in a training step.", min=1)] = AutoencoderSettings.batch,
    seed: Seed = 0,
) -> AutoencoderSettings | None:
    if not autoencoder:
        own = ("autoencoder_days", "autoencoder_limit", "epochs", "batch", "seed")
        refuse_beside("without --autoencoder", *own)
        return None
    from cowtools import extras

    refuse_beside("on the autoencoder, which learns from all the days", "causal")
    extras.need("torch")
    return replace(
        AutoencoderSettings(autoencoder_days, epochs, batch), limit=autoencoder_limit, seed=seed
    )


Auto = Annotated[bool, option("Choose the options not given from the tracks.", "--auto")]
Weighing = Annotated[Weigh, option("What an average weighs equally.")]
Chart = Annotated[CusumSettings, Options(_chart)]
Fourier = Annotated[FourierSettings, Options(_fourier)]
Forest = Annotated[ForestSettings, Options(_forest)]
Voting = Annotated[VoteSettings, Options(_voting)]
Autoencoder = Annotated[AutoencoderSettings | None, Options(_autoencoder)]
