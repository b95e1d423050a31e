"""Turn flagged windows into flagged days.

An hour's state is (normal - abnormal) / all, over the windows that hold it. The hour is abnormal
under --theta, and a day is flagged with --hours such hours.

Input:
  Windows with a flag, from cow-fbat or cow-iforest.

Output:
  Days: cow, date, hours (those that any window holds), abnormal_hours, score (the mean over the
  hours of their windows' mean score) and flag. A day with few hours cannot be flagged, so read its
  0 beside the hours. To label the days, pipe them to cow-label.

Examples:
  cow-fbat hours.csv | cow-stats days
  cow-fbat hours.csv | cow-stats days --theta 0.5 --hours 6
"""

from typing import Annotated

from cowtools.rhythm.settings import DayRule
from cowtools.shell.options import Piped, option


def main(
    pipe: Piped,
    theta: Annotated[
        float, option("The state under which an hour is abnormal.", min=-1, max=1)
    ] = DayRule.theta,
    hours: Annotated[int, option("Abnormal hours that flag a day.", min=1, max=25)] = DayRule.hours,
) -> None:
    from cowtools.rhythm.days import flag_days
    from cowtools.tables.shapes import FLAGGED_WINDOWS

    pipe.show(flag_days(windows, DayRule(theta, hours)) for windows in pipe.read(FLAGGED_WINDOWS))
