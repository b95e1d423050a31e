"""The options that several commands take, each defined once."""

import codecs
import datetime as dt
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from cowtools.errors import UsageError, require
from cowtools.shell.app import Options, ignored_beside
from cowtools.shell.manual import SHARED
from cowtools.shell.pipe import Input, Output, Pipe
from cowtools.studies.settings import Split
from cowtools.tables.settings import DateOrder, Days, DecimalMark, Format, Reading
from cowtools.tracks.settings import GapRule
from cowtools.units import Duration, Window

T = TypeVar("T")
SIDE_FILES = ("barn", "events", "groups", "sightings", "tags", "exclude", "flags")
RESERVED = ("cow", "time", "date", "start", "end", "label", "event")


def option(text: str, *flags: str, value: str | None = None, **more: Any) -> Any:
    """An option with its help text. `value` is what the help calls its argument."""
    return typer.Option(*flags, help=text, metavar=value, **more)


def parsed(parse: Callable[[str], T], text: str, *flags: str, value: str, **more: Any) -> Any:
    def parser(typed: str) -> T:
        try:
            return parse(typed)
        except (ValueError, LookupError) as error:
            raise typer.BadParameter(str(error)) from error

    return option(text, *flags, value=value, parser=parser, **more)


def duration(text: str, *flags: str) -> Any:
    return parsed(Duration.parse, text, *flags, value="DURATION")


def stretch(text: str, *flags: str) -> Any:
    return parsed(Window.parse, text, *flags, value="DURATION|N")


def day(text: str, *flags: str, **more: Any) -> Any:
    def date(typed: str) -> dt.date:
        return dt.date.fromisoformat(str(typed))

    return parsed(date, text, *flags, value="YYYY-MM-DD", **more)


def file(text: str, *flags: str) -> Any:
    return option(text, *flags, value="FILE")


def measure(text: str) -> Any:
    def name(typed: str) -> str:
        if typed in RESERVED or not typed.strip():
            raise ValueError(f"{typed!r} is not a measure")
        return typed

    return parsed(name, text, value="NAME")


def converted(flag: str, typed: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(typed)
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from error


def listed(flag: str, typed: str, parse: Callable[[str], T]) -> list[T]:
    """The distinct items of a comma-separated option."""
    require(all(map(str.strip, typed.split(","))), f"{flag}: {typed!r} has an empty item")
    return list(dict.fromkeys(converted(flag, item.strip(), parse) for item in typed.split(",")))


def numbers(flag: str, typed: str) -> tuple[float, ...]:
    found = tuple(converted(flag, item, float) for item in typed.split(","))
    require(all(abs(number) < 1e15 for number in found), f"{flag} needs finite numbers")
    return found


def chosen(flag: str, typed: str, choices: tuple[str, ...]) -> tuple[str, ...]:
    """The items of a comma-separated option, in the order of `choices`."""
    items = listed(flag, typed, str)
    for item in items:
        require(item in choices, f"{flag}: {item!r} is none of {', '.join(choices)}")
    return tuple(choice for choice in choices if choice in items)


def shared(text: str, *flags: str, **more: Any) -> Any:
    return option(text, *flags, rich_help_panel=SHARED, **more)


def _columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        ours, _, theirs = pair.partition("=")
        role = ours.rpartition(":")[0]
        require(ours and theirs, f"--col takes OURS=THEIRS, such as cow=calftag, not {pair!r}")
        require(role in ("", *SIDE_FILES), f"--col: {role!r} is none of {', '.join(SIDE_FILES)}")
        require(columns.setdefault(ours, theirs) == theirs, f"--col names {ours} twice")
    return columns


def _check_encoding(encoding: str) -> None:
    try:
        b"abcd".decode(codecs.lookup(encoding).name, errors="ignore")
    except LookupError as error:
        raise UsageError(f"--encoding: {encoding!r} is not one such as cp1250") from error


def _input(
    files: Annotated[list[str] | None, typer.Argument(metavar="[FILE]...")] = None,
    col: Annotated[
        list[str] | None,
        shared(
            "Name a column, as in cow=calftag; in a side file, as in groups:cow=ID. Repeatable.",
            value="OURS=THEIRS",
        ),
    ] = None,
    tz: Annotated[
        str | None, shared("The zone of times that lack one; the rest are converted.", value="ZONE")
    ] = None,
    from_day: Annotated[
        dt.date | None, day("Read from this day on.", "--from", rich_help_panel=SHARED)
    ] = None,
    until_day: Annotated[
        dt.date | None, day("Read up to the end of this day.", "--until", rich_help_panel=SHARED)
    ] = None,
    date_order: Annotated[
        DateOrder | None, shared("The order of day, month and year, where dates leave it open.")
    ] = None,
    first_hour: Annotated[
        int | None, shared("The number of a day's first hour.", value="0|1", min=0, max=1)
    ] = None,
    decimal: Annotated[
        DecimalMark | None, shared("The decimal mark, where numbers leave it open.")
    ] = None,
    encoding: Annotated[
        str | None, shared("An encoding other than UTF-8, UTF-16 or Windows-1252.", value="NAME")
    ] = None,
    sheet: Annotated[
        str | None, shared("The workbook's sheet, if not the first.", value="NAME")
    ] = None,
    strict: Annotated[bool, shared("Stop at a row that cannot be used.", "--strict")] = False,
    skip_bad: Annotated[
        bool, shared("Skip and count rows with a wrong cell.", "--skip-bad")
    ] = False,
    metres: Annotated[
        bool, shared("Take x and y for metres, however they look.", "--metres")
    ] = False,
) -> Input:
    if tz is not None:
        from cowtools import clock

        clock.zone(tz)
    if encoding is not None:
        _check_encoding(encoding)
    if from_day and until_day:
        require(from_day <= until_day, f"--from {from_day} is after --until {until_day}")
    reading = Reading(
        columns=_columns(col or []),
        tz=tz,
        date_order=date_order,
        first_hour=first_hour,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        strict=strict,
        skip_bad=skip_bad,
        metres=metres,
        days=Days(first=from_day, last=until_day),
    )
    return Input(files or [], reading)


OutputFile = Annotated[
    str | None,
    shared("Write to a file, replaced only once it is whole.", "-o", "--output", value="FILE"),
]


def _output(
    to: Annotated[
        Format | None, shared("The output's format, if not the input's or that of -o's ending.")
    ] = None,
    output: OutputFile = None,
) -> Output:
    return Output(to, output)


In = Annotated[Input, Options(_input)]
Out = Annotated[Output, Options(_output)]


def _pipe(source: In, sink: Out) -> Pipe:
    return Pipe(source, sink)


def _gaps(
    max_gap: Annotated[
        Duration | None,
        duration("A longer step cuts the track. [5m, or 3 median steps if that is longer]"),
    ] = None,
    bridge: Annotated[
        Duration, duration("A step under this is no gap if the cow has not moved; 0 for never.")
    ] = GapRule.bridge,
    bridge_radius: Annotated[
        float, option("How far she may have moved.", value="METRES", min=0)
    ] = GapRule.bridge_radius_m,
) -> GapRule:
    if not bridge.micros:
        ignored_beside("with --bridge 0", "bridge_radius")
    return GapRule(max_gap, bridge, bridge_radius)


Piped = Annotated[Pipe, Options(_pipe)]
Gaps = Annotated[GapRule, Options(_gaps)]
Seed = Annotated[int, option("Seed of the random choices.", min=0, max=2**31)]
HourlyMeasure = Annotated[str, measure("The hourly measure.")]
DailyMeasure = Annotated[str, measure("The daily measure.")]
Fill = Annotated[int, option("Interpolate holes of up to N hours.", min=0, max=168)]
Model = Annotated[str | None, file("Use a saved model, and learn nothing from the input.")]
SaveModel = Annotated[str | None, file("Keep what was learned.")]
Crs = Annotated[
    str | None,
    option(
        "The positions' projection, such as EPSG:32611. [the one they name, or their UTM zone]",
        value="CRS",
    ),
]
Events = Annotated[str, file("Recorded events: cow,date,event. An empty cow means the herd.")]
Jobs = Annotated[int | None, option("Processes to run at once. [one a core]", min=1)]
Alpha = Annotated[float, option("The level of significance.", min=0, max=1)]
Sigma = Annotated[float, option("How far a resident cow strays.", value="METRES")]
Harmonics = Annotated[int, option("The highest harmonic kept.", "--harmonics", "-z")]
Threshold = Annotated[float | None, option("Flag the scores above this.")]
Repeats = Annotated[int, option("Runs to average.", min=1, max=10_000)]
Splitting = Annotated[Split, option("What is kept on one side of the split.")]
Splits = Annotated[int, option("Splits into training and test.", min=1, max=10_000)]
Forests = Annotated[int, option("The most forests on each split.", min=1, max=10_000)]
