"""The kinds of recorded event, their spellings, and the days around each that are in doubt."""

import re
from typing import Literal

Scheme = Literal["fuzzy", "fbat"]

OTHER = "other disease"
# Days before and after, from Guien et al.
SPANS = {
    "oestrus": (2, 1),
    **dict.fromkeys(("calving", "mastitis", "lameness", OTHER), (2, 7)),
    **dict.fromkeys(("accident", "LPS injection"), (0, 7)),
    "acidosis": (1, 0),
}
FBAT_SPAN = (2, 1)
BARN_EVENTS = ("mixing", "disturbance", "management change")
SPELLINGS = {
    "oestrus": "estrus heat inheat oestrous estrous bulling",
    "calving": "calved parturition",
    "lameness": "lame",
    OTHER: "other disease illness sick illnessunspecified offfeed",
    "accident": "injury",
    "LPS injection": "lps",
    "acidosis": "sara ruminalacidosis",
    "mixing": "regrouping",
    "management change": "management",
}


def kind_of(event: str) -> str | None:
    """Our name for an event, or None if it is unknown."""
    word = _plain(event)
    for kind in (*SPANS, *BARN_EVENTS):
        if {word, word.removesuffix("s")} & {_plain(kind), *SPELLINGS.get(kind, "").split()}:
            return kind
    return None


def parse_span(text: str) -> tuple[str, tuple[int, int]]:
    """`oestrus=1,2`: one day before and two after."""
    found = re.fullmatch(r"(.+)=(\d{1,3}),(\d{1,3})", text)
    if not found or not (kind := kind_of(found[1])):
        kinds = ", ".join((*SPANS, *BARN_EVENTS))
        raise ValueError(f"{text!r} is not EVENT=BEFORE,AFTER with one of {kinds}")
    return kind, (int(found[2]), int(found[3]))


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower().replace("\N{LATIN SMALL LIGATURE OE}", "oe"))
