"""cow-plot's report: read the herd, review it, and write the page."""

from dataclasses import dataclass
from typing import Annotated

from cowtools.alerts.settings import AlertSettings
from cowtools.errors import require
from cowtools.shell.alerting import read_and_review
from cowtools.shell.app import Options
from cowtools.shell.options import file, option
from cowtools.shell.pipe import Input, Output


@dataclass(frozen=True)
class Extras:
    mail_to: str | None = None
    problems: str | None = None
    notes: str | None = None


def _extras(
    mail_to: Annotated[str | None, option("Whom an eml is for.", value="ADDRESS")] = None,
    problems: Annotated[str | None, file("Lines for the top of the report.")] = None,
    notes: Annotated[str | None, file("Lines for its foot.")] = None,
) -> Extras:
    require((mail_to or "").isprintable(), "--mail-to must be one line")
    return Extras(mail_to, problems, notes)


Reporting = Annotated[Extras, Options(_extras)]


def write_report(
    source: Input, settings: AlertSettings, form: str, sink: Output, extras: Extras | None = None
) -> None:
    """`form` is one of REPORT_FORMS in plots/settings.py."""
    require(form == "html", "the report is HTML; give -o FILE.html, or --to html")
    review = read_and_review(source, settings)
    from cowtools.plots.report import page

    sink.write_bytes(page(review).encode())
