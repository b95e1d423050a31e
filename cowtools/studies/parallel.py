"""Independent trials on all cores."""

import logging
import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

from cowtools import notes

Job = TypeVar("Job")
Result = TypeVar("Result")


def run(trial: Callable[[Job], Result], jobs: Sequence[Job], workers: int | None) -> list[Result]:
    """The results in the order of the jobs, so that the number of workers never shows in them."""
    import joblib
    from joblib.externals.loky import get_reusable_executor

    workers = max(1, min(workers or joblib.cpu_count(), len(jobs)))
    pool = joblib.Parallel(workers, return_as="generator", max_nbytes=None)
    results = []
    try:
        for result in pool(joblib.delayed(_quietly)(trial, job) for job in jobs):
            results.append(result)
            notes.progress("trials", len(results), len(jobs))
    finally:
        if workers > 1:  # joblib would keep them, and they would hold our pipes open
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    return results


def _quietly(trial: Callable[[Job], Result], job: Job) -> Result:
    logging.disable()  # each trial would repeat the same notes
    try:
        with warnings.catch_warnings(action="ignore"):
            return trial(job)
    finally:
        logging.disable(logging.NOTSET)
