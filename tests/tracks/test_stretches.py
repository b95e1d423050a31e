import datetime as dt

import numpy as np
import pytest
from matplotlib.figure import Figure

from cowtools.plots import stretches
from cowtools.plots.settings import Drawing
from cowtools.units import Duration
from tests.support import timed

DAY = np.arange(0, 86400, 20)
ROAMS_MORE_AND_MORE = timed(DAY, x=DAY / 1000 * np.sin(DAY), y=0)


@pytest.mark.parametrize(
    ("drawing", "words", "fixes"),
    [
        (Drawing(), "2024-05-01 18:00 to 20:00", 360),
        (Drawing(at=dt.datetime(2024, 5, 1, 23)), "2024-05-01 23:00 to 2024-05-02 01:00", 180),
        (Drawing(stretch=Duration(86400)), "", len(DAY)),
    ],
)
def test_a_long_track_is_cut_to_a_stretch_that_is_named(drawing, words, fixes, caplog):
    axes = Figure().add_subplot()
    assert stretches.shown(axes, ROAMS_MORE_AND_MORE, drawing).height == fixes
    assert words in axes.get_title("left") + axes.get_title() and words in caplog.text
