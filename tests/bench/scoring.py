"""How the morning list is scored: events caught at a rate of false alerts, and planted changes."""

import zlib

import numpy as np
import polars as pl

from tests.support import DATA

KEYS = ["cow", "date"]
TYPES = {"cow": pl.String, "date": pl.Date}
PARTS = ("design", "held out", "all")


def read(name):
    return pl.read_csv(DATA / name, schema_overrides=TYPES, infer_schema_length=None)


def part(rows, name):
    """The settings were chosen on the cows whose ID has an even checksum."""
    if name == "all":
        return rows
    is_even = [zlib.crc32(cow.encode()) % 2 == 0 for cow in rows["cow"]]
    return rows.filter(pl.Series(is_even, dtype=pl.Boolean) == (name == "design"))


def spread_over(events, first, last):
    """A row for each event and each day from `first` to `last` after it."""
    start, end = (pl.col("date") + pl.duration(days=days) for days in (first, last))
    return (
        events.select("cow", date=pl.date_ranges(start, end))
        .with_row_index("event")
        .explode("date")
    )


class Scores:
    """One kind's scores, and the days around events on which an alert is not false."""

    def __init__(self, rows, events, spared):
        self.events = events
        is_spared = spread_over(events, *spared).select(*KEYS, spared=True).unique()
        self.rows = rows.drop_nulls("score").join(is_spared, on=KEYS, how="left").sort(KEYS)
        follows = (pl.col("date").diff().over("cow") == pl.duration(days=1)).fill_null(False)
        self.follows = self.rows.select(follows).to_series().to_numpy()
        self.counts = self.rows["spared"].is_null().to_numpy()
        self.score = self.rows["score"].cast(pl.Float64).to_numpy()

    def false_alerts(self, is_over):
        """Unbroken runs that start outside the spared days, in 100 scored cow-days outside them."""
        starts = is_over & ~(np.roll(is_over, 1) & self.follows)
        return 100 * (starts & self.counts).sum() / self.counts.sum()

    def at_rate(self, rate):
        """The days over the threshold, lowered for as long as the rate is not passed."""
        best = np.inf
        for limit in np.unique(self.score[self.counts])[::-1]:
            if self.false_alerts(self.score > limit) > rate:
                break
            best = limit
        return self.score > best

    def at_defaults(self):
        return self.rows["flag"].to_numpy() == 1

    def caught(self, is_over, first, last):
        """How many events have such a day. Those with no data near them count as missed."""
        days = spread_over(self.events, first, last)
        return days.join(self.rows.filter(is_over), on=KEYS)["event"].n_unique()


def choose(cow_days, days, seed, share=1 / 3):
    """A start for some of the cows, with two weeks of data behind it and enough ahead."""
    before = 14
    span = pl.col("date").shift(-days) - pl.col("date").shift(before)
    possible = cow_days.sort(KEYS).filter((span == pl.duration(days=before + days)).over("cow"))
    generator = np.random.default_rng(seed)
    starts = (
        possible[generator.permutation(possible.height)].unique("cow", keep="first").sort("cow")
    )
    return starts.filter(generator.random(starts.height) < share)


def one_in_a_hundred(cow_days, seed):
    """Starts on one cow-day in 100, where a cow has a week behind her and three days ahead."""
    whole = pl.col("date").shift(-2) - pl.col("date").shift(7) == pl.duration(days=9)
    ordered = cow_days.sort(KEYS)
    possible = ordered.filter(whole.over("cow"))
    picks = np.random.default_rng(seed).choice(possible.height, ordered.height // 100, False)
    starts = possible[np.sort(picks)]
    return starts.filter((pl.col("date").diff().dt.total_days().over("cow") > 3).fill_null(True))


def factors(rows, starts, by_day):
    """For each row, what is left of the measure: `by_day` from her start on, and else 1."""
    day = (pl.col("date") - pl.col("start")).dt.total_days()
    joined = rows.join(
        starts.select("cow", start="date"), on="cow", how="left", maintain_order="left"
    )
    left = day.replace_strict(dict(enumerate(by_day)), default=1.0, return_dtype=pl.Float64)
    return joined.select(left).to_series()


def table(title, header, rows):
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
