import shlex
from dataclasses import dataclass

import polars as pl
import pytest
from cowtools.tools.plot import app
from matplotlib.figure import Figure
from matplotlib.text import Text

from cowtools import clock
from cowtools.plots import canvas


@dataclass
class Drawn:
    status: int
    err: str
    picture: bytes
    figure: Figure | None

    @property
    def axes(self):
        assert self.status == 0, self.err
        return self.figure.axes

    @property
    def words(self):
        assert self.status == 0, self.err
        return {" ".join(text.get_text().split()) for text in self.figure.findobj(Text)}


@pytest.fixture
def plot(tmp_path, monkeypatch, capfd):
    """Run cow-plot in this process, on a table, and keep its figure to look into."""
    monkeypatch.chdir(tmp_path)
    render = canvas.render

    def plot(table, options="", to="svg", rendered=False):
        if isinstance(table, pl.DataFrame):
            table = table.select(pl.exclude(f"^{clock.HIDDEN}.*$")).write_csv()
        (tmp_path / "in.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        figures, output = [None], tmp_path / f"out.{to}"

        def keep(figure, *how):
            figures.append(figure)
            return render(figure, *how) if rendered else b"-"

        monkeypatch.setattr(canvas, "render", keep)
        status = app.run([*shlex.split(options), "in.csv", "-o", output.name])
        picture = b"" if status else output.read_bytes()
        return Drawn(status, capfd.readouterr().err, picture, figures[-1])

    return plot
