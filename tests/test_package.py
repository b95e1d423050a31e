"""The wheel: what it holds, and that its commands run from outside the checkout."""

import shutil
import zipfile
from pathlib import Path

import pytest

from cowtools.shell.pages import pages
from tests.support import ROOT, sh

SOURCES = ("cowtools", "tools", "man", "pyproject.toml", "README.md", "LICENSE")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    done = sh("python -m pip wheel --no-deps --no-build-isolation --no-index .", cwd=folder)
    assert done.status == 0, done.err
    return next(folder.glob("cowtools-*.whl"))


def test_one_package_with_every_module_and_page(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {n.split("/")[0] for n in names if not n.startswith("cowtools-")} == {"cowtools"}
    for source, prefix in (("cowtools", ""), ("tools", "cowtools/")):
        files = (p for p in (ROOT / source).rglob("*.*") if p.suffix in (".py", ".typed", ".html"))
        assert {f"{prefix}{path.relative_to(ROOT)}" for path in files} <= names
    manual = {name.partition("/share/man/")[2] for name in names}
    assert {f"man1/{page}" for page in pages()} | {"man7/cowtools.7"} <= manual


def test_it_runs_from_elsewhere(wheel, tmp_path):
    """It borrows this environment's dependencies, but not the checkout's code."""
    site = Path(pytest.__file__).parents[1]
    done = sh(
        f"""
        python -m venv --without-pip env
        python -m pip --python env/bin/python install -q --no-deps --no-index {wheel}
        export PATH=$PWD/env/bin:/usr/bin:/bin
        echo {site} > "$(echo env/lib/*/site-packages)/borrowed.pth"
        python -c 'import cowtools.tools; print(cowtools.tools.__file__)'
        cow-sim --cows 3 --days 1 --every 1m --save-barn barn.csv | cow-smooth | cow-cusum > b.csv
        cow-zones --barn barn.csv b.csv | cow-activity | cow-plot report --to html
        """,
        cwd=tmp_path,
    )
    assert done.status == 0, done.err
    assert done.out.startswith(f"{tmp_path}/env/lib".encode()) and b"</html>" in done.out
