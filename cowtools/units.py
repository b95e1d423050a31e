"""Lengths of time, as people type them."""

import re
from dataclasses import dataclass
from typing import Self

SECONDS = {"d": 86400, "h": 3600, "m": 60, "min": 60, "s": 1}
LONGEST = 3660 * 86400


class Duration(float):
    """Seconds."""

    @classmethod
    def parse(cls, text: str | float) -> Self:
        if not isinstance(text, str):
            return cls(text)
        part = r"(\d+\.?\d*|\.\d+) ?(min|[dhms]) ?"
        if text != "0" and not re.fullmatch(f"(?:{part})+", text):
            raise ValueError(f"{text!r} is not a duration such as 88s, 4m, 1h30m or 2d")
        seconds = sum(float(number) * SECONDS[unit] for number, unit in re.findall(part, text))
        if seconds > LONGEST:
            raise ValueError(f"{text} is over ten years")
        return cls(seconds)

    @property
    def micros(self) -> int:
        return round(self * 1e6)

    def __str__(self) -> str:
        unit = next((u for u, size in SECONDS.items() if self and self % size == 0), "s")
        return f"{self / SECONDS[unit]:g}{unit}"


@dataclass(frozen=True)
class Window:
    """A stretch of a track: a duration, or else a count of fixes."""

    duration: Duration = Duration(0)  # noqa: RUF009 (a float is immutable)
    fixes: int = 0

    @classmethod
    def parse(cls, text: "str | int | Window") -> "Window":
        if isinstance(text, Window):
            return text
        if str(text).isdecimal():
            window = cls(fixes=min(int(text), LONGEST))
        else:
            window = cls(Duration.parse(str(text)))
        if not (window.fixes or window.duration.micros):
            raise ValueError("a window cannot be empty")
        return window

    def __str__(self) -> str:
        return str(self.fixes or self.duration)
