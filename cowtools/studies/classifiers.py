"""FBAT against five classifiers of windows, on one split (Wagner et al., Table 1)."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from cowtools import notes
from cowtools.arrays import Bools, Floats
from cowtools.rhythm import fourier, thresholds, windows
from cowtools.studies import parallel, scores, splits
from cowtools.studies.settings import EPOCHS, LIMITED, Contest

MEASURES = (*scores.COUNTS, *scores.RATES, "cpu_seconds", "time_limit", "epochs")


@dataclass(frozen=True)
class Task:
    """A row for each window."""

    train: Floats
    train_abnormal: Bools
    test: Floats
    test_abnormal: Bools


def study(hours: pl.DataFrame, contest: Contest, workers: int | None) -> pl.DataFrame:
    rows = []
    if hours.height:
        jobs = [(method, repeat) for method in contest.methods for repeat in range(contest.repeats)]
        rows = parallel.run(partial(attempt, _task(hours, contest), contest), jobs, workers)
    table = pl.DataFrame(rows, {"method": pl.String, **dict.fromkeys(MEASURES, pl.Float64)})
    return table.group_by("method", maintain_order=True).mean()


def attempt(task: Task, contest: Contest, job: tuple[str, int]) -> dict[str, object]:
    method, repeat = job
    seed, epochs = (contest.seed + repeat) % 2**31, None
    if method == "fbat":
        started = time.process_time()
        known, unseen = (fourier.distances(x.T, contest.fourier) for x in (task.train, task.test))
        flagged = unseen > thresholds.best_threshold(known, task.train_abnormal)
    elif method in EPOCHS:
        from cowtools.studies import networks

        started = time.process_time()
        flagged, epochs = networks.classify(
            method,
            task.train,
            task.train_abnormal,
            task.test,
            seed,
            epochs=contest.epochs or EPOCHS[method],
            seconds=contest.time_limit,
        )
    else:
        classifier = _from_aeon(method, seed, contest.time_limit / 60)
        # BOSS gives a window that shares no word with any other the first one's label. Normal
        # windows are a thin sample and share few, so with a normal one first, BOSS's own
        # cross-validation would prefer words so long that they match nothing.
        order = np.argsort(~task.train_abnormal, kind="stable")
        started = time.process_time()
        classifier.fit(task.train[order], task.train_abnormal[order].astype(int))
        flagged = classifier.predict(task.test) == 1
    return {
        "method": method,
        **scores.confusion(flagged, task.test_abnormal),
        "cpu_seconds": round(time.process_time() - started, 4),
        "time_limit": float(contest.time_limit) if method in LIMITED else None,
        "epochs": epochs,
    }


def _task(hours: pl.DataFrame, contest: Contest) -> Task:
    settings = contest.fourier
    found = windows.slide(hours, settings.column, settings.period + settings.lag, settings.fill)
    splits.check(found.table)
    train, test = splits.two_class(found.table, contest.split, np.random.default_rng(contest.seed))
    abnormal = splits.has_label(found.table, "abnormal")
    notes.say(
        f"{len(train):,} windows train ({abnormal[train].sum():,} abnormal), and {len(test):,} are "
        f"tested ({abnormal[test].sum():,} abnormal)"
    )
    return Task(
        found.values(train).T.copy(), abnormal[train], found.values(test).T.copy(), abnormal[test]
    )


def _from_aeon(method: str, seed: int, minutes: float) -> Any:
    if method == "dtw":
        from aeon.classification.distance_based import KNeighborsTimeSeriesClassifier

        return KNeighborsTimeSeriesClassifier(distance="dtw", n_neighbors=1)
    if method == "boss":
        from aeon.classification.dictionary_based import BOSSEnsemble

        # On 36 hours these are the paper's: words of 8 to 16, windows of 10, 12, ..., 36.
        return BOSSEnsemble(alphabet_size=4, min_window=10, random_state=seed)
    from aeon.classification.hybrid import HIVECOTEV1

    # Each of the four modules stops at its published size, or at its share of the time.
    share = {"time_limit_in_minutes": minutes / 4}
    return HIVECOTEV1(
        stc_params=share | {"contract_max_n_shapelet_samples": 10_000},
        tsf_params=share | {"contract_max_n_estimators": 500},
        rise_params=share | {"contract_max_n_estimators": 500},
        cboss_params=share | {"contract_max_n_parameter_samples": 250},
        random_state=seed,
    )
