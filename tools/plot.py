"""Draw a table, or the morning report.

Chooses the figure by the table's columns, unless the first argument names one: track, state, graph,
heatmap, scores, intake, sweep, rates, measures, lead, ranks or report. No display is needed.

  track      fixes or bouts over the barn, coloured by time; with states, a
             circle of radius --sigma on each residency
  state      distance and transitions over time, from cow-cusum --per-fix
  graph      residencies joined in order, their areas in proportion to duration
  heatmap    hours by day, with their labels, and flagged days from --flags
  scores     a detector's or cow-alert's scores over time
  intake     days, with each voter's flags
  sweep, rates, measures, ranks
             from cow-study sweep; fbat; forest, vote or classifiers; importance
  lead       from cow-stats lead
  report     cow-alert's list, and each listed cow's last two weeks

The report reads the same files and takes the same options as cow-alert. It is one HTML page that
needs no network, for a phone or a printer.

Input:
  Any table of cowtools. For the report, hours, days or files of both.

Output:
  PNG or SVG, as --to or the name after -o says; PNG if neither does. The report is HTML.

Memory:
  The rows of the cows that are drawn. For the report, as cow-alert.

Examples:
  cow-smooth fixes.csv | cow-cusum --per-fix | cow-plot --barn barn.csv -o track.png
  cow-fbat hours.csv | cow-plot --cow sim00001 -o scores.svg
  cow-plot report hours.csv intake.csv -o morning.html
"""

from dataclasses import fields
from pathlib import PurePath
from typing import Annotated, Literal

from cowtools.alerts.settings import AlertSettings
from cowtools.errors import require
from cowtools.plots.settings import FIGURES, REPORT_FORMS, Drawing
from cowtools.shell.alerting import Alerting
from cowtools.shell.app import App, refuse_beside
from cowtools.shell.options import Crs, In, OutputFile, Sigma, file, listed, measure, option
from cowtools.shell.pipe import Output
from cowtools.shell.reporting import write_report


def main(
    source: In,
    cow: Annotated[str | None, option("The cows to draw. [the first four]", value="LIST")] = None,
    barn: Annotated[str | None, file("The barn's zones.")] = None,
    crs: Crs = None,
    sigma: Sigma = Drawing.sigma,
    column: Annotated[str | None, measure("The measure to draw.")] = None,
    flags: Annotated[str | None, file("Flagged days, to mark on a heat map.")] = None,
    *,
    settings: Alerting,
    to: Annotated[
        Literal["png", "svg", "html", "eml"] | None, option("The output's format.")
    ] = None,
    output: OutputFile = None,
) -> None:
    figure = source.names.pop(0) if source.names and source.names[0] in FIGURES else None
    form = (
        to or PurePath(output or "").suffix[1:].lower() or ("html" if figure == "report" else "png")
    )
    figure = figure or ("report" if form in REPORT_FORMS else None)
    sink = Output(None, output)
    require(not sink.on_terminal, "a picture cannot go to a terminal; add -o FILE")
    require(sigma > 0, "sigma must be above 0")
    if figure == "report":
        require(form in REPORT_FORMS, "the report is a page or a mail; give --to html or eml")
        refuse_beside("on the report", "cow", "barn", "crs", "sigma", "column", "flags")
        return write_report(source, settings, form, sink)

    from cowtools.plots import figures
    from cowtools.reading.barns import read_barn
    from cowtools.tables.shapes import FLAGGED_DAYS

    require(form in ("png", "svg"), "a figure is PNG or SVG; name it so, or give --to")
    refuse_beside("except on the report", *(field.name for field in fields(AlertSettings)))
    zones = read_barn(barn, source.reading, crs) if barn else None
    marks = source.read_side("flags", flags, FLAGGED_DAYS) if flags else None
    choices = figures.suitable(figure, column)
    table = source.read(list(choices))
    cows = listed("--cow", cow, str) if cow else []
    drawing = Drawing(zones, sigma, column, marks)
    return sink.write_bytes(figures.draw(table, choices[table.shape], cows, drawing, form))


app = App("cow-plot", __doc__, main)
