"""Split tracks into residencies and transitions.

A cumulative sum watches each cow's distance from where she last settled. When it passes a limit she
is in transition, until a window of her fixes is still. Smooth the fixes first.

In a residency, z is the distance minus its mean so far, over sigma. The sums are upper = max(0,
upper + z - k) and lower = min(0, lower + z + k). A window is still if the distances of its fixes
from their mean position change, from each fix to the next, by less than sigma * min(t * step / 8
s, 1). It holds at least 3 fixes. The new residency starts at its middle fix, and its mean is the
origin.

The method fixed takes the mean from --mean. The method self-starting uses the running population
standard deviation in z (z is 0 while that is 0), and sigma only to tell when she has settled.
With --column, a signal takes the place of the distance, sigma is in its units, and x and y may be
absent.

Input:
  Fixes: cow, time, x and y in metres.

Output:
  Bouts: cow, start, end, seconds, state (residency or transition), x and y (the mean of its fixes),
  fixes, and with --column the signal's mean. A bout ends where the next begins, or at the last fix
  before a gap.

  With --per-fix, the same rows plus state, distance (metres from the latest origin), upper and
  lower. The sums are empty after a transition's first fix.

Memory:
  About a million fixes, or one cow's if she has more. The rest wait in a temporary file.

Differences from the paper:
  Partner's windows are 11 or 75 fixes, 8 s apart; ours are durations (88s, 10m), and the tolerance
  grows with the step. Changes count in absolute value. Tracks are cut at gaps: see cowtools(7). The
  paper's fixed and self-starting charts stop at their first alarm; ours start again as the hybrid
  does. Winsorizing clips z, and leaves the running mean alone.

Examples:
  cow-smooth fixes.csv | cow-cusum > bouts.csv
  cow-smooth fixes.csv | cow-cusum --sigma 2 --window 10m
  cow-smooth fixes.csv | cow-cusum --per-fix --method self-starting --winsorize 3
"""

from dataclasses import replace
from typing import Annotated

from cowtools.errors import require
from cowtools.shell.app import App
from cowtools.shell.methods import Chart
from cowtools.shell.options import Gaps, Piped, Sigma, measure, numbers, option
from cowtools.tracks.settings import CusumSettings, Method


def main(
    pipe: Piped,
    sigma: Sigma = CusumSettings.sigma,
    *,
    chart: Chart,
    per_fix: Annotated[bool, option("Write each fix's state, not bouts.", "--per-fix")] = False,
    method: Annotated[Method, option("The chart.")] = CusumSettings.method,
    mean: Annotated[float | None, option("The known mean, for --method fixed.")] = None,
    origin: Annotated[str | None, option("Measure from one fixed point.", value="X,Y")] = None,
    winsorize: Annotated[float | None, option("Clip z to this size.")] = None,
    column: Annotated[str | None, measure("Watch this signal instead of the position.")] = None,
    gaps: Gaps,
) -> None:
    from cowtools.tables.shapes import FIXES, signal_of
    from cowtools.tracks.bouts import find_bouts, trace_states

    point = numbers("--origin", origin) if origin is not None else None
    require(point is None or len(point) == 2, "--origin takes X,Y")
    chart = replace(chart, sigma=sigma, method=method, mean=mean, winsorize=winsorize)
    chart = replace(chart, column=column, origin=(point[0], point[1]) if point else None)
    shape = signal_of(column) if column else FIXES
    table = pipe.read(shape.whole_rows if per_fix else shape)
    pipe.write((trace_states if per_fix else find_bouts)(fixes, chart, gaps) for fixes in table)


app = App("cow-cusum", __doc__, main)
