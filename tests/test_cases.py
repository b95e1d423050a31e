"""Golden cases: each folder of cases/ has a `command` and its `expected` output, to the byte."""

import pytest

from tests.support import ROOT, run

CASES = ROOT / "tests" / "cases"


@pytest.mark.parametrize("name", sorted(folder.name for folder in CASES.iterdir()))
def test_case(name):
    done = run((CASES / name / "command").read_text(), cwd=CASES / name)
    assert done.status == 0, done.err
    assert done.out.decode() == (CASES / name / "expected").read_text()
