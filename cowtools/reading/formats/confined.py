"""Running a native decoder in a process of its own, with a cap on its memory.

One wrong byte in a Parquet or xls file can make its decoder ask for all the machine's memory, or
abort. No exception handler can catch that.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from cowtools import notes
from cowtools.errors import CowtoolsError

_idle: list[subprocess.Popen[bytes]] = []  # kept for the next file; each ends when we do


def run(decoder: Callable[..., Iterator[bytes]], *arguments: Any, memory: int) -> Iterator[bytes]:
    """The decoder's blocks, notes and errors. ChildProcessError means that it crashed."""
    child = _idle.pop() if _idle else _start()
    assert child.stdin and child.stdout
    try:
        _send(child.stdin, (decoder, arguments, memory))
        while isinstance(item := pickle.load(child.stdout), bytes | str):
            if isinstance(item, str):
                notes.say(item)
            else:
                yield item
    except BaseException as error:
        with suppress(OSError), child:
            child.kill()
        if isinstance(error, EOFError | pickle.UnpicklingError | BrokenPipeError):
            raise ChildProcessError from error
        raise
    _idle.append(child)
    if item is not None:
        raise item


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Each thread reserves memory, which counts against the cap.
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "2"},
    )


def _send(stream: IO[bytes], item: object) -> None:
    pickle.dump(item, stream)
    stream.flush()


class _Forward(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _send(sys.stdout.buffer, record.getMessage())


def _serve() -> None:
    notes.log.addHandler(_Forward())
    while True:
        decoder, arguments, memory = pickle.load(sys.stdin.buffer)
        with suppress(ImportError, ValueError):  # no such limit here, or a lower one already
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
            resource.setrlimit(resource.RLIMIT_DATA, (memory, hard))
        try:
            for block in decoder(*arguments):
                _send(sys.stdout.buffer, block)
            _send(sys.stdout.buffer, None)
        except CowtoolsError as error:
            _send(sys.stdout.buffer, error)


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
