"""The morning list."""

import polars as pl

from cowtools.alerts import morning
from cowtools.alerts.settings import AlertSettings
from cowtools.api.frames import checked
from cowtools.errors import require
from cowtools.tables import shapes

_HOURS, _DAYS = shapes.herd_records(None)


def morning_list(
    *,
    hours: pl.DataFrame | None = None,
    days: pl.DataFrame | None = None,
    budget: float = AlertSettings.budget,
    everything: bool = False,
) -> pl.DataFrame:
    """cow-alert's rows: the latest flagged ones, worst first, or else all that have a score."""
    given = [(rows, shape) for rows, shape in ((hours, _HOURS), (days, _DAYS)) if rows is not None]
    require(given, "give hours, days or both")
    review = morning.review([checked(*pair).whole() for pair in given], AlertSettings(budget))
    return review.everything() if everything else review.flagged()
