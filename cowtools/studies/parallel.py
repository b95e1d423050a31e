"""Independent trials on all cores."""

import logging
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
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
        with _without_stderr() if workers > 1 else nullcontext():
            coming = pool(joblib.delayed(_quietly)(trial, job) for job in jobs)
        for result in coming:
            results.append(result)
            notes.progress("trials", len(results), len(jobs))
    finally:
        if workers > 1:  # joblib would keep them, and they would hold our pipes open
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    return results


@contextmanager
def _without_stderr() -> Iterator[None]:
    """For workers to start in. Their errors come back to us, but Ctrl-C would make each print."""
    with open(os.dup(2), "wb") as kept, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(kept.fileno(), 2)


def _quietly(trial: Callable[[Job], Result], job: Job) -> Result:
    logging.disable()  # each trial would repeat the same notes
    try:
        with warnings.catch_warnings(action="ignore"):
            return trial(job)
    finally:
        logging.disable(logging.NOTSET)
