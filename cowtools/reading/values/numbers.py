"""Numbers, with decimal points or decimal commas."""

import math

import numpy as np
import polars as pl

from cowtools.reading import typed
from cowtools.reading.cells import tidy
from cowtools.tables import limits
from cowtools.tables.settings import DecimalMark
from cowtools.tables.shapes import Column

# 1,234 and 1.234 may be a little over one, or over a thousand.
GROUPED = {"comma": r"^[+-]?[1-9]\d{0,2},\d{3}$", "point": r"^[+-]?[1-9]\d{0,2}\.\d{3}$"}
WITH_COMMA = r"^[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?$"
WITH_THOUSANDS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
CLOCK_SPAN = r"^(?:(?<h>\d+):)?(?<m>\d+):(?<s>[0-5]\d(?:\.\d+)?)$"
YES_OR_NO = {"true": "1", "false": "0", "yes": "1", "no": "0"}

Problems = list[tuple[pl.Series, str]]  # which cells are wrong, and how


class NumberReader:
    """Reads one file's numbers, and remembers what the file has shown its decimal mark to be."""

    def __init__(self, given: DecimalMark | None, comma_likely: bool) -> None:
        self.given, self.comma_likely = given, comma_likely
        self.comma_shown = False

    def observe(self, columns: list[pl.Series]) -> None:
        for cells in map(typed.text_part, columns):
            if cells is not None and not self.comma_shown and _has(cells, ",").any():
                text = tidy(cells)
                sure = self.comma_likely or ~_has(text, GROUPED["comma"])
                self.comma_shown = bool((_has(text, WITH_COMMA) & sure).any())

    def read(self, cells: pl.Series, column: Column) -> tuple[pl.Series, Problems]:
        problems: Problems = []
        values, text = typed.number_part(cells), typed.text_part(cells)
        if text is not None:
            parsed = text.cast(pl.Float64, strict=False)
            comma = self.given == "comma" or (self.comma_shown and not self.given)
            if comma or parsed.null_count() > text.null_count():
                parsed, problems = self._from_text(tidy(text), column, comma)
            values = parsed if values is None else values.fill_null(parsed)
        assert values is not None
        if math.isnan(values.sum()):  # quicker than asking each
            values = values.fill_nan(None)
        problems += _out_of_range(values, column)
        return values, problems

    def _from_text(
        self, text: pl.Series, column: Column, comma: bool
    ) -> tuple[pl.Series, Problems]:
        text = text.str.replace("\N{MINUS SIGN}", "-", literal=True)
        text = text.str.replace_all(r"(\d)[\s'\x{2019}](\d{3})\b", "${1}${2}")
        if column.kind == "flag":
            text = text.str.to_lowercase().replace(YES_OR_NO)
        unclear = _has(text, GROUPED["point" if comma else "comma"]) & (self.given is None)
        if comma:
            spelled = text.str.replace_all(".", "", literal=True).str.replace(",", ".")
            text = spelled.zip_with(_has(text, f"{WITH_COMMA}|{GROUPED['point']}"), text)
        else:
            text = text.str.replace_all(",", "").zip_with(_has(text, WITH_THOUSANDS), text)
        values = text.cast(pl.Float64, strict=False)
        if column.kind == "duration":
            parts = text.str.extract_groups(CLOCK_SPAN).struct.unnest().cast(pl.Float64)
            values = values.fill_null(parts["h"].fill_null(0) * 3600 + parts["m"] * 60 + parts["s"])
        return values, [
            (unclear, "may or may not be in thousands (say --decimal comma or --decimal point)"),
            (values.is_null() & text.is_not_null(), "is not a number"),
        ]


def _has(text: pl.Series, pattern: str) -> pl.Series:
    return text.str.contains(pattern).fill_null(False)


def _out_of_range(values: pl.Series, column: Column) -> Problems:
    most = column.most or (limits.POSITION_METRES if column.kind == "position" else limits.NUMBER)
    numbers = values.to_numpy()  # each question to polars would cost more than all of these
    problems = [(np.abs(numbers) > most, f"is beyond {most:g}, the most that it can be")]
    if column.kind in ("amount", "count", "duration"):
        problems.append((numbers < 0, "is negative"))
    if column.kind == "count":
        problems.append((numbers > np.floor(numbers), "is not a whole number"))
    if column.kind == "flag":
        problems.append((~np.isin(numbers, (0, 1)) & ~np.isnan(numbers), "is neither 0 nor 1"))
    return [(pl.Series(wrong), problem) for wrong, problem in problems if wrong.any()]
