"""What cow-alert and cow-plot's report share: their options, and reading hours beside days."""

import datetime as dt
from typing import TYPE_CHECKING, Annotated

from cowtools.alerts.settings import AlertSettings
from cowtools.shell.app import Options
from cowtools.shell.options import day, duration, measure, option
from cowtools.shell.pipe import Input
from cowtools.units import Duration

if TYPE_CHECKING:
    from cowtools.alerts.morning import Review


def _alerting(
    date: Annotated[dt.date | None, day("The day to list. [the latest]")] = None,
    budget: Annotated[
        float, option("Flags of each kind in 100 ordinary cow-days.")
    ] = AlertSettings.budget,
    group: Annotated[str | None, measure("The column of pens, each its own herd.")] = None,
    gone_after: Annotated[
        int, option("Days without a row after which a cow has left.", min=1, max=30)
    ] = AlertSettings.gone_after,
    max_age: Annotated[Duration | None, duration("Fail if the data ended longer ago.")] = None,
) -> AlertSettings:
    return AlertSettings(budget, group, gone_after, date, max_age)


def read_and_review(source: Input, settings: AlertSettings) -> "Review":
    from cowtools.alerts import freshness, morning
    from cowtools.reading import reader
    from cowtools.tables.shapes import herd_records

    tables = reader.read_kinds(source.files, herd_records(settings.group), source.reading)
    source.was_json = tables[0].is_json
    frames = [table.whole() for table in tables]
    if settings.max_age is not None:
        for frame in frames:
            freshness.check(
                frame, settings.max_age, dt.datetime.now().astimezone(), source.reading.tz
            )
    return morning.review(frames, settings)


Alerting = Annotated[AlertSettings, Options(_alerting)]
