"""What a run has to say besides its result.

The library never prints. It logs to the `cowtools` logger, and a command adds up what its batches
logged and prints each note once.
"""

import logging
from collections.abc import Iterable

log = logging.getLogger("cowtools")

MOST_NAMED = 50


def say(message: str) -> None:
    log.warning("%s", message)


def count(template: str, amount: float) -> None:
    """Note an amount, unless it is zero. `{n}` stands for it, and `{s}` for a plural's s."""
    if amount:
        log.warning("%s", counted(template, amount), extra={"template": template, "amount": amount})


def name(template: str, names: Iterable[str]) -> None:
    """Note the cows or zones that something applies to, if there are any."""
    if found := set(names):
        log.warning("%s", named(template, found), extra={"template": template, "names": found})


def progress(stage: str, done: int, total: int | None = None) -> None:
    log.debug("%s: %d", stage, done, extra={"progress": (stage, done, total)})


def end_progress() -> None:
    """Results are about to appear on the terminal, where a bar would garble them."""
    log.debug("writing", extra={"end_progress": True})


def counted(template: str, amount: float) -> str:
    number = f"{amount:,}" if isinstance(amount, int) else f"{amount:,.1f}"
    return template.replace("{n}", number).replace("{s}", "" if amount == 1 else "s")


def named(template: str, names: set[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return f"{template}: {', '.join(sorted(names)[:MOST_NAMED])}{more}"


def inert(text: str) -> str:
    """Text from the data, safe for a terminal or a mail: control characters are spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
