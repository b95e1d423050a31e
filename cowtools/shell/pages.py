"""Writes the section 1 pages into a folder: `make man`."""

import sys
from importlib import metadata
from pathlib import Path

from cowtools.shell import manual


def pages() -> dict[str, str]:
    commands = metadata.distribution("cowtools").entry_points.select(group="console_scripts")
    return {f"{c.name}.1": manual.page(c.load().command(), c.name) for c in commands}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")
