"""Average away the noise in positions.

Replaces each fix's x and y by their mean over a window. A window never spans a gap, and shrinks at
the end of a track. A bare number, as in --window 30, counts fixes.

The default window looks forward, as in the paper, so every change appears half a window early. Use
--align centre where clock times matter. The median resists reflections better than the mean.

Input:
  Fixes: cow, time, x and y in metres.

Output:
  The same rows, by cow and time, with x and y smoothed. With --every, one row for each bin of the
  clock, timed at its start, with the other cells of its first fix.

Memory:
  About a million fixes, or one cow's if she has more. The rest wait in a temporary file.

Differences from the paper:
  Partner's windows are 30 fixes, 8 s apart. Ours are durations, because real tags report unevenly;
  at 8 s the two are the same. The paper has no gaps: cowtools(7) gives our rule.

Examples:
  cow-smooth fixes.csv | cow-cusum > bouts.csv
  cow-smooth --align centre --average median --window 2m fixes.csv -o smooth.csv
  cow-smooth --every 1m fixes.csv
"""

from typing import Annotated

from cowtools.errors import require
from cowtools.shell.app import App
from cowtools.shell.options import Gaps, Piped, duration, option, stretch
from cowtools.tracks.settings import Align, Average, SmoothSettings
from cowtools.units import Duration, Window


def main(
    pipe: Piped,
    window: Annotated[Window, stretch("The window's length.")] = SmoothSettings.window,
    align: Annotated[Align, option("Where it lies from its fix.")] = SmoothSettings.align,
    average: Annotated[Average, option("The kind of average.")] = SmoothSettings.average,
    every: Annotated[Duration | None, duration("First average a fast sensor into bins.")] = None,
    *,
    gaps: Gaps,
) -> None:
    from cowtools.tables.shapes import FIXES
    from cowtools.tracks.smoothing import smooth, thin

    require(every is None or every.micros, "--every must be above 0")
    settings = SmoothSettings(window, align, average)
    table = pipe.read(FIXES.whole_rows)
    pipe.write(smooth(thin(fixes, every) if every else fixes, settings, gaps) for fixes in table)


app = App("cow-smooth", __doc__, main)
