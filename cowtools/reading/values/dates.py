"""Calendar dates in any order, where the whole column decides between day and month."""

import datetime as dt
import re
from functools import lru_cache

import polars as pl

from cowtools.errors import DataError
from cowtools.reading.cells import quoted
from cowtools.tables.columns import by_distinct
from cowtools.tables.settings import DateOrder

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
ANY_ORDER = "any"
YEARS = range(1000, 9999)

# The date at the start of a cell. It is checked by `readings`.
DATE = (
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{8}|"
    r"\d{1,2}[-. ]+[A-Za-z]{3,9}[-., ]+\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})"
)


class DateReader:
    def __init__(self, given: DateOrder | None) -> None:
        self.given = given
        self.orders: set[str] = {given} if given else {"dmy", "mdy", "ymd"}
        self.doubt: str | None = None  # the first date that could be read in two ways
        self.proof = ""

    @property
    def settled(self) -> bool:
        return self.doubt is None or len(self.orders) == 1

    def observe(self, dates: pl.Series, place: str) -> None:
        if self.given:
            return
        for text in dates.drop_nulls().unique(maintain_order=True):
            possible = readings(text)
            if not possible or ANY_ORDER in possible:
                continue
            if not self.orders & possible.keys():
                raise DataError(
                    f"{place}: {self.proof} and {quoted(text)} put day and month in different "
                    "orders; fix the wrong one, or give --date-order"
                )
            if self.orders - possible.keys():
                self.orders &= possible.keys()
                self.proof = quoted(text)
            if self.doubt is None and len({possible[order] for order in self.orders}) > 1:
                either = " or ".join(f"{possible[o]} ({o})" for o in sorted(self.orders))
                self.doubt = f"{place}: {quoted(text)} could be {either}; give --date-order"

    def read(self, dates: pl.Series) -> pl.Series:
        order = min(self.orders)

        def convert(distinct: pl.Series) -> pl.Series:
            found = (each.get(ANY_ORDER) or each.get(order) for each in map(readings, distinct))
            return pl.Series(list(found), dtype=pl.Date)

        return by_distinct(dates, convert)


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, dt.date]:
    """The real dates that a text could mean, by order."""
    parts = re.findall(r"[0-9]+|[a-z]+", text.lower())
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first[:3] in MONTHS:
        orders = {ANY_ORDER: (third, str(MONTHS.index(first[:3]) + 1), second)}
    elif second[:3] in MONTHS:
        orders = {ANY_ORDER: (third, str(MONTHS.index(second[:3]) + 1), first)}
    elif len(first) == 4:
        orders = {ANY_ORDER: (first, second, third)}
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
        if len(third) == 2 and "." not in text:
            orders["ymd"] = (first, second, third)
    return {order: date for order, ymd in orders.items() if (date := _date(*ymd))}


def _date(year: str, month: str, day: str) -> dt.date | None:
    try:
        century = 0 if len(year) != 2 else 2000 if year < "69" else 1900
        date = dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return date if date.year in YEARS else None
