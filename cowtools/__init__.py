"""Cattle sensor data to time budgets, anomaly scores and a morning list.

The names in `__all__` are the public interface. Every module below this one may change.
"""

from typing import TYPE_CHECKING, Any

from cowtools.errors import CowtoolsError, DataError, UsageError

if TYPE_CHECKING:
    from cowtools.api import (
        add_zones,
        find_bouts,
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
    "find_bouts",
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
