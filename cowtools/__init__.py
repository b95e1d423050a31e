"""Cattle sensor data to time budgets, anomaly scores and a morning list.

The names in `__all__` are the public interface. Every module below this one may change.
"""

import _signal  # type: ignore[import-not-found]  # built in, so no time passes in loading it
import sys

# Until a command has set its own handlers, Ctrl-C should stop it without a traceback. A program
# that imports the library is left alone: a command is a script that names one of cowtools.tools.
_script = sys._getframe()
while _script.f_back:
    _script = _script.f_back
_is_command = any(name.startswith("cowtools.tools.") for name in _script.f_code.co_names)
if _is_command and _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
    _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
del _script

from typing import TYPE_CHECKING, Any

from cowtools.errors import CowtoolsError, DataError, UsageError

if TYPE_CHECKING:
    from cowtools.api import (
        add_zones,
        daily_movement,
        daily_rhythm,
        find_bouts,
        find_contacts,
        fourier_distances,
        hourly_activity,
        morning_list,
        read,
        smooth,
        time_budget,
        vote,
        window_features,
    )

__version__ = "1.0.0"
__all__ = [
    "CowtoolsError",
    "DataError",
    "UsageError",
    "add_zones",
    "daily_movement",
    "daily_rhythm",
    "find_bouts",
    "find_contacts",
    "fourier_distances",
    "hourly_activity",
    "morning_list",
    "read",
    "smooth",
    "time_budget",
    "vote",
    "window_features",
]


def __getattr__(name: str) -> Any:
    """The functions are imported on first use, so that a command's --help needs no polars."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cowtools import api

    return getattr(api, name)
