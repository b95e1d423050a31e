"""Collections of events in the ICAR Animal Data Exchange standard (ADE), as a herd book."""

import datetime as dt
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from cowtools import notes
from cowtools.errors import DataError
from cowtools.events import ILLNESSES, OTHER_DISEASE, plain, word_for
from cowtools.reading.cells import quoted
from cowtools.reading.sources import Source

Member = Mapping[str, Any]
Event = tuple[str, dt.date, str, str | None]
SCHEMA = {"cow": pl.String, "date": pl.Date, "event": pl.String, "group": pl.String}


@dataclass(frozen=True)
class Resource:
    """One of the standard's types of event."""

    event: str
    names: str  # words in its resourceType, or else in the file's name
    fields: str = ""  # those that no type after it has
    dated_by: str = "eventDateTime"


PREGNANCY_CHECK = Resource("pregnant", "pregnancy", "result foetalAge foetusCount")
TREATMENT = Resource("treatment", "treatment", "medicine procedure dose courses treatments")
DIAGNOSIS = Resource(OTHER_DISEASE, "diagnosis diagnoses", "diagnoses")
SET_JOIN = Resource("moved", "setjoin")
SET_LEAVE = Resource("", "setleave")  # the join that goes with it says where she went
RESOURCES = (
    Resource(
        "calving",
        "parturition calving",
        "calvingEase damParity liveProgeny totalProgeny progeny progenyDetails",
    ),
    Resource("oestrus", "heat", "heatDetectionMethod certainty visualDetection"),
    Resource("insemination", "insemination", "inseminationType"),
    Resource("due", "gestation", "expectedCalvingDate", dated_by="expectedCalvingDate"),
    Resource("arrived", "arrival", "arrivalReason"),
    Resource("left", "departure", "departureKind departureReason"),
    # The herd book reads these two as `left` and `open`, and cow-label as diseases.
    Resource("died", "death", "deathReason disposalMethod"),
    Resource("abortion", "abortion"),
    Resource("dry", "dryoff dryingoff"),
    PREGNANCY_CHECK,
    TREATMENT,
    DIAGNOSIS,
    SET_JOIN,
    SET_LEAVE,
)
PREGNANCY_RESULTS = {"pregnant": "pregnant", "multiple": "pregnant", "empty": "open"}


def recognises(source: Source) -> bool:
    """A collection, an array of events, or one event a line."""
    mark = re.search(r'"(member"\s*:\s*\[|animal"\s*:\s*\{)', "\n".join(source.head))
    return source.first_line[:1] in ("{", "[") and bool(mark)


def read(sources: Iterable[Source], zone: dt.tzinfo | None, skip_bad: bool) -> pl.DataFrame:
    """`cow,date,event,group`, by cow and date. A time with an offset is dated in `zone`."""
    events: list[tuple[dt.datetime, Event]] = []
    for source in sources:
        for number, member in enumerate(_members(source), 1):
            try:
                events += _events(member, source.name, zone)
            except ValueError as problem:
                if not skip_bad:
                    place = f"{source.name}, event {number}"
                    raise DataError(f"{place}: {problem}; fix it, or give --skip-bad") from problem
                notes.count("skipped {n} bad event{s}", 1)
    events.sort(key=lambda timed: (timed[1][0], timed[0]))
    book = pl.DataFrame([event for _, event in events], SCHEMA, orient="row")
    return book.unique(keep="last", maintain_order=True)


def _members(source: Source) -> list[Any]:
    members: list[Any] = []
    promised = 0
    for document in _documents(source):
        if isinstance(document, dict) and "member" in document:
            total = _inside(document, "view", "totalItems")
            promised = max(promised, total if isinstance(total, int) else 0)
            document = document["member"]
        members += document if isinstance(document, list) else [document]
    if promised > len(members):
        notes.say(f"{source.name} is one page: it holds {len(members)} of {promised} events")
    return members


def _documents(source: Source) -> Iterator[Any]:
    """The JSON values in a file: one, or several pages or events in a row."""
    text, at = source.whole().decode(), 0
    decoder, start = json.JSONDecoder(), re.compile(r"\S")
    while found := start.search(text, at):
        try:
            document, at = decoder.raw_decode(text, found.start())
        except (ValueError, RecursionError) as error:
            raise DataError(f"{source.name} is not whole JSON ({error}); copy it again") from error
        yield document


def _events(member: Any, file: str, zone: dt.tzinfo | None) -> list[tuple[dt.datetime, Event]]:
    if not isinstance(member, dict):
        raise ValueError("it is not an object")
    if _inside(member, "meta", "isDeleted") is True:
        notes.count("left out {n} deleted event{s}", 1)
        return []
    resource = _resource(member, file)
    if resource is None or resource is SET_LEAVE:
        name = member.get("resourceType") or member.get("eventType") or "leaving a set"
        notes.name("left out events that the herd book has no word for", [str(name)])
        return []
    cow = _inside(member, "animal", "id")
    if not isinstance(cow, str | int) or not str(cow).strip():
        raise ValueError("it has no animal.id")
    time = _local_time(member, resource.dated_by, zone)
    group = member.get("animalSetId") if resource is SET_JOIN else None
    return [
        (time, (str(cow).strip(), time.date(), word, None if group is None else str(group)))
        for word in _words(member, resource)
    ]


def _resource(member: Member, file: str) -> Resource | None:
    """The type that an event names, else the one that its fields or its file's name give away."""
    if stated := member.get("resourceType") or member.get("eventType"):
        name = plain(str(stated).rpartition("/")[2])
        # A group event is about a count of animals, whom it need not name.
        return None if "group" in name else next(iter(_named_in(name)), None)
    for resource in RESOURCES:
        if any(member.get(field) is not None for field in resource.fields.split()):
            return resource
    named = _named_in(plain(os.path.basename(file)))
    if len(named) != 1:
        raise DataError(
            f"{file} does not say what its events are; give them a resourceType, or put the "
            "type in the file's name, as in dry-off.json or abortion.json"
        )
    notes.name(f"took the events for {named[0].event or 'leaving a set'}, by the name of", [file])
    return named[0]


def _named_in(name: str) -> list[Resource]:
    return [each for each in RESOURCES if any(word in name for word in each.names.split())]


def _words(member: Member, resource: Resource) -> list[str]:
    if resource is PREGNANCY_CHECK:
        result = PREGNANCY_RESULTS.get(plain(str(member.get("result"))))
        notes.count("left out {n} pregnancy check{s} with no result", int(not result))
        return [result] if result else []
    if resource not in (DIAGNOSIS, TREATMENT):
        return [resource.event]
    diagnoses = member.get("diagnoses")
    illnesses = list(map(_illness, diagnoses)) if isinstance(diagnoses, list) else []
    return [*illnesses, resource.event] if resource is TREATMENT else illnesses or [resource.event]


def _illness(diagnosis: Any) -> str:
    """A diagnosis is free text, such as "Clinical mastitis, left fore"."""
    name = plain(str(_inside(diagnosis, "name") or ""))
    spelled_out = (illness for illness in ILLNESSES if plain(illness) in name)
    word = word_for(name) or next(spelled_out, None)
    return word if word and word in ILLNESSES else OTHER_DISEASE


def _local_time(member: Member, field: str, zone: dt.tzinfo | None) -> dt.datetime:
    try:
        time = dt.datetime.fromisoformat(member[field])
        # Midnight as written stands for a bare date, which no zone should move to the day before.
        if zone and time.tzinfo and time.time() != dt.time():
            time = time.astimezone(zone)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"its {field}, {quoted(member.get(field))}, is no ISO time") from error
    return time.replace(tzinfo=None)


def _inside(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
