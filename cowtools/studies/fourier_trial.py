"""FBAT's true and false positive rates for each number of harmonics and kind of event."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from cowtools.rhythm import fourier, thresholds, windows
from cowtools.rhythm.settings import FourierSettings
from cowtools.studies import parallel, scores, splits
from cowtools.studies.settings import Split

KEYS = {"harmonics": pl.Int64(), "event": pl.String()}
MEASURES = ("threshold", "tpr", "fpr", *scores.COUNTS, *scores.RATES)


def study(
    hours: pl.DataFrame,
    settings: FourierSettings,
    how: Split,
    repeats: int,
    seed: int,
    workers: int | None,
) -> pl.DataFrame:
    """Means over the splits. The event `all` is every kind together."""
    rows = []
    if hours.height:
        found = windows.slide(hours, settings.column, settings.period + settings.lag, settings.fill)
        splits.check(found.table)
        trial = partial(_trial, found, settings, how, [[seed, repeat] for repeat in range(repeats)])
        trials = parallel.run(trial, range(settings.period // 2 + 1), workers)
        rows = [row for each in trials for row in each]
    table = pl.DataFrame(rows, KEYS | dict.fromkeys(MEASURES, pl.Float64()))
    return table.group_by(*KEYS).mean().sort("harmonics", pl.col("event") != "all", "event")


def _trial(
    found: windows.Windows,
    settings: FourierSettings,
    how: Split,
    seeds: list[list[int]],
    harmonics: int,
) -> list[dict[str, object]]:
    distances = fourier.distances(found.values(), replace(settings, harmonics=harmonics))
    abnormal = splits.has_label(found.table, "abnormal")
    kinds = found.table.get_column("event", default=pl.Series([""] * len(abnormal)))
    events = kinds.fill_null("").to_numpy()
    rows: list[dict[str, object]] = []
    for seed in seeds:
        train, test = splits.two_class(found.table, how, np.random.default_rng(seed))
        threshold = thresholds.best_threshold(distances[train], abnormal[train])
        for event in {"all", *events[test[abnormal[test]]]} - {""}:
            some = test[~abnormal[test] | (events[test] == event) | (event == "all")]
            flagged = distances[some] > threshold
            rates = {"tpr": flagged[abnormal[some]].mean(), "fpr": flagged[~abnormal[some]].mean()}
            keys = {"harmonics": harmonics, "event": event, "threshold": threshold}
            rows.append({**keys, **rates, **scores.confusion(flagged, abnormal[some])})
    return rows
