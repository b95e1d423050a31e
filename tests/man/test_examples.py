"""Runs the examples in the help, the README and the guides, on a copy of the simulated farm.

In Markdown, `sh` and `python` blocks must succeed, and a `console` block must print what it shows
(a last line of `...` allows more). `bash` blocks install things or take long, and are not run.
"""

import re
import shutil
from importlib import metadata

import pytest

from cowtools.shell import manual
from tests.support import DATA, ROOT, real, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "man").glob("*.md"))]
NEEDS_EXTRAS = ("cow-study importance",)


def helps():
    for entry in metadata.distribution("cowtools").entry_points:
        command = entry.load().command()
        subcommands = getattr(command, "commands", {}).items()
        for name, each in [
            (entry.name, command),
            *((f"{entry.name} {n}", c) for n, c in subcommands),
        ]:
            marks = [pytest.mark.extras] * (name in NEEDS_EXTRAS)
            yield pytest.param(manual.sections(each)["Examples"], id=name, marks=marks)


def blocks(page):
    return re.findall(r"^```(sh|console|python)\n(.*?)^```", page.read_text(), re.M | re.S)


def sections():
    """A page's blocks run in order, but those on real data run alone, so that they can skip."""
    for page in PAGES:
        if page.name == "study.md":  # one story, all on real data
            yield pytest.param(blocks(page), id=page.name)
            continue
        if simulated := [block for block in blocks(page) if "$D/" not in block[1]]:
            yield pytest.param(simulated, id=page.name)
        for number, block in enumerate(blocks(page), 1):
            if "$D/" in block[1]:
                yield pytest.param([block], id=f"{page.name}, block {number}")


@pytest.fixture
def folder(farm, tmp_path):
    return shutil.copytree(farm, tmp_path / "farm")


@pytest.mark.parametrize("examples", list(helps()))
def test_help(examples, folder):
    done = run(examples, cwd=folder)
    assert done.status == 0, done.err


@pytest.mark.parametrize("found", list(sections()))
def test_guides(found, folder):
    for language, text in found:
        for name in re.findall(r"\$D/([\w/.-]+\.\w+)", text):
            real(name)
        if "$D/" in text:
            real("")
        if language == "console":
            for step in re.split(r"^\$ ", text, flags=re.M)[1:]:
                check_transcript(step, folder)
        else:
            python = language == "python"
            done = run("python -" if python else text, text * python, folder, D=str(DATA))
            assert done.status == 0, text + done.err


def check_transcript(step, folder):
    command, shown = re.match(r"((?:.*[|\\]\n)*.*\n)(?s:(.*))", step).groups()
    done = run(command, cwd=folder, D=str(DATA))
    assert done.status == 0, command + done.err
    printed, shown = done.out.decode().splitlines(), shown.splitlines()
    if shown[-1:] == ["..."]:
        printed[len(shown) - 1 :] = ["..."]
    assert [line.rstrip() for line in printed] == shown, command


def test_every_real_file_that_the_manual_lists_has_an_example():
    def matching(patterns):
        return {path for pattern in patterns for path in real("").glob(pattern)}

    examples = "".join(text for page in PAGES for _, text in blocks(page))
    used = matching(re.findall(r"\$D/([\w/.*-]+)", examples))
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / "man/data.md").read_text(), re.M)
    listed = matching(f"*/{name}" for name in re.findall(r"`(\S+\.\w+)`", " ".join(first_cells)))
    assert listed and listed <= used
