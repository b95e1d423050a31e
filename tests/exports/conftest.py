import shlex

import pytest
from cowtools.tools.read import app

from tests.support import Done


@pytest.fixture
def read(tmp_path, monkeypatch, capfd):
    """Runs cow-read in this process. A text becomes in.csv, and `files` names others."""
    monkeypatch.chdir(tmp_path)

    def read(text=None, options="", files=None):
        files = ({} if text is None else {"in.csv": text}) | (files or {})
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        status = app.run([*shlex.split(options), *files])
        out, err = capfd.readouterr()
        return Done(status, out.encode(), err)

    return read
