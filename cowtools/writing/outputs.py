"""Where bytes go: stdout, or a file that is replaced whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from cowtools import notes
from cowtools.errors import DataError
from cowtools.reading.sources import widen_pipe


def write(path: str | None, blocks: Iterable[bytes]) -> None:
    with _opened(path) as stream:
        on_terminal = stream.isatty()
        for block in blocks:
            if on_terminal:
                notes.end_progress()
            stream.write(block)


@contextmanager
def _opened(path: str | None) -> Iterator[BinaryIO]:
    to_stdout = path in (None, "-", "/dev/stdout")
    try:
        if path is None or to_stdout:
            sys.stdout.flush()
            with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
                widen_pipe(stream)
                yield stream
        elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            with open(path, "wb") as stream:
                yield stream
        else:
            with _replacing(os.path.realpath(path)) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(
            f"cannot write {'stdout' if to_stdout else path}: {error.strerror}"
        ) from error


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    folder, name = os.path.split(path)
    draft = os.path.join(folder, f".{name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)
