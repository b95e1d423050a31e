"""Turn a vendor's export into fixes, hours or days.

Recognises the layout by its content. Run it with --check first, to see what it understood and what
is wrong with the data. Whatever is dropped is counted on stderr.

Layouts:
  These are the names that --format takes.

    cowview-fa    GEA CowView positions, in cm                  fixes
    cowview-pa    and cowview-pc: positions with start and end  fixes, each --every
    cowview-paa   CowView's time by activity                    hours
    igotu         i-gotU GPS collars                            fixes
    heatime       SCR Heatime workbooks                         hours
    icetag        IceTag leg sensors                            hours
    insentec      Insentec .DAT; the date is in the name        days
    growsafe      GrowSafe visits, in grams                     days
    gps           any time, latitude and longitude              fixes
    fixes         any time, x and y                             fixes
    hours         any time and activity, rest, alley or eat     hours
    visits        any cow, time (or start, end) and intake      days
    days          any cow, date and intake                      days

  Only PAA of the CowView layouts has been checked against a real file. Its cow is the decimal tag
  (--col cow=hex for the other). A cubicle is rest and the feed is eat; standing, walking, drinking
  and outside are alley; unknown time is not seen.

  A sample is timed at its start. Heatime's two-hourly index is written for both of its hours, so
  such a series is smoother than a truly hourly one. Seconds and steps are shared among the hours
  that they cover. IceTag gives rest (lying), standing, steps and activity (its motion index,
  summed).

  Degrees are projected to the UTM zone of their median, or to --crs. Fixes at 0,0 are dropped.
  --max-speed drops up to 10 fixes in a row that lie a too fast step away from longer stretches.

  A visit is dropped if it has no animal (cow 0), a negative or too large amount, or an Insentec bin
  over 99. It counts on the day that it starts. A day without visits has no row.

Tags and periods:
  In both files an end is exclusive, a bare date is its midnight, and an empty cell is open. Times
  without an offset are on the data's clock. Rows of a tag that is on no cow are dropped. In
  --exclude an empty cow is the herd, and a column date may stand for start and end. A row is
  judged by the time at which it starts.

Input:
  Files of one layout. Where a layout has no animal column, the cow is the file's name.

Output:
  Fixes: cow, time, x, y (metres). Hours: cow, time, the measures, coverage and activity. Days:
  cow, date, intake (kg), visits and seconds. With --check: check and found. There a gap is any
  long step, even one that cow-cusum would bridge. A tag is stuck if nothing varies for half a day,
  and silent if it stops before the others do.

Memory:
  About 250,000 rows, or one cow's if she has more. A workbook is held whole.

Examples:
  cow-read --check fixes.csv
  cow-read --max-speed 2 --skip-first 15m fixes.csv | cow-smooth | cow-cusum
  cow-read --tags tags.csv --settle 20m fixes.csv
"""

from dataclasses import replace
from itertools import chain
from typing import Annotated

from cowtools.errors import PartialFailure
from cowtools.shell.app import App
from cowtools.shell.exporting import Converting, Names, Selecting, refuse_unused
from cowtools.shell.options import Piped, option


def main(
    pipe: Piped,
    check: Annotated[bool, option("Report on the export, instead.", "--check")] = False,
    layout: Annotated[
        str | None, option("The layout, if not the one recognised.", "--format", value="NAME")
    ] = None,
    *,
    conversion: Converting,
    naming: Names,
    selection: Selecting,
) -> None:
    from cowtools.exports import books, opening
    from cowtools.exports.check import as_table, report
    from cowtools.exports.convert import Converter
    from cowtools.exports.recognising import Unreadable
    from cowtools.reading.sources import open_source

    reading, chosen = pipe.input.reading, selection(pipe.input)
    show = replace(pipe.output, to=pipe.output.to or "table").write
    sources = (open_source(file, reading) for file in pipe.input.files)
    first = next(sources)
    if kind := books.layout_of(first, layout):
        refuse_unused(kind, "events")
        book = chosen.apply(books.read(kind, chain([first], sources), reading))
        return show(books.report(kind, book)) if check else pipe.write(book)
    try:
        export = opening.read(
            first,
            sources,
            wanted=layout,
            reading=reading,
            naming=naming,
            settings=conversion,
            selection=chosen,
        )
    except Unreadable as error:
        if not check:
            raise
        show(as_table(error.report))
        raise PartialFailure(str(error)) from error
    pipe.input.table = export.table
    refuse_unused(export.layout.name, export.layout.records)
    converter = Converter(export, conversion)
    return show(report(converter)) if check else pipe.write(t for _, t in converter.batches())


app = App("cow-read", __doc__, main)
