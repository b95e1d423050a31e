"""cow-plot's report: read the herd, review it, and write the page."""

from cowtools.alerts.settings import AlertSettings
from cowtools.errors import require
from cowtools.shell.alerting import read_and_review
from cowtools.shell.pipe import Input, Output


def write_report(source: Input, settings: AlertSettings, form: str, sink: Output) -> None:
    """`form` is one of REPORT_FORMS in plots/settings.py."""
    require(form == "html", "the report is HTML; give -o FILE.html, or --to html")
    review = read_and_review(source, settings)
    from cowtools.plots.report import page

    sink.write_bytes(page(review).encode())
