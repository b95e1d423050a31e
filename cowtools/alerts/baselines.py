"""How far each cow is from what her own past and her herd's present lead one to expect.

Arrays are [cow, day, ...], with NaN for unknown. Nothing here looks at a later day.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cowtools.arrays import Bools, Floats, Ints

USUAL_DAYS = 10
FEWEST_DAYS = 4  # before a cow has habits
SPREAD_DAYS = 21
HERD_WEIGHT = 14  # the herd's spread counts for as much as this many days of her own
FEWEST_COWS = 3  # whose median can stand for a herd
OUTLIER = 3.0  # an error counts towards later spreads as at most this many herd spreads
CROWD = 8  # cows whose scatter on one day says something about that day
MAD_TO_SD = 1.4826
COWS_AT_ONCE = 64


@dataclass(frozen=True)
class Departure:
    own: Floats  # from her usual level
    herd: Floats  # her group's median of that; NaN if it has too few cows
    net: Floats  # what is hers alone
    spread: Floats  # of `net` on an ordinary day
    z: Floats  # `net` over that spread, or over today's if the herd is more scattered than usual


def median(values: Floats, fewest: int = 1) -> Floats:
    """Along the last axis, of the known values; NaN with fewer than `fewest`."""
    ordered = np.sort(values, axis=-1)
    count = (ordered == ordered).sum(axis=-1, keepdims=True, dtype=np.int32)
    low, high = (
        np.take_along_axis(ordered, np.maximum(at, 0), -1) for at in ((count - 1) // 2, count // 2)
    )
    return np.asarray(np.where(count >= fewest, (low + high) / 2, np.nan)[..., 0])


def earlier(values: Floats, days: int) -> Floats:
    """A view with one more axis: the values of the days before each day."""
    padding = np.full((len(values), days, *values.shape[2:]), np.nan, values.dtype)
    padded = np.concatenate([padding, values[:, :-1]], axis=1)
    return np.lib.stride_tricks.sliding_window_view(padded, days, axis=1)


def usual(values: Floats, fewest: int = FEWEST_DAYS) -> Floats:
    """Each cow's median over her last ten days."""
    parts = (values[at : at + COWS_AT_ONCE] for at in range(0, len(values), COWS_AT_ONCE))
    return np.concatenate([median(earlier(part, USUAL_DAYS), fewest) for part in parts])


def earlier_sum(values: Floats, days: int) -> tuple[Floats, Floats]:
    """The sum of the known values of the days before each day, and their number."""
    known = values == values

    def total(terms: Floats) -> Floats:
        running = np.zeros(terms.shape)
        np.cumsum(terms[:, :-1], axis=1, out=running[:, 1:])
        running[:, days:] -= running[:, :-days].copy()
        return running

    return total(np.where(known, values, 0)), total(known * 1.0)


def fill_with_usual(hours: Floats) -> Floats:
    """An hour that was not seen counts as her mean for that hour, so it is evidence of nothing."""
    total, count = earlier_sum(hours, USUAL_DAYS)
    return np.where(np.isnan(hours), total / count, hours)


def daily_totals(values: Floats) -> Floats:
    """For each day on which she was seen at all."""
    if values.shape[2] == 1:
        return values[..., 0]
    return np.where(np.isnan(values).all(axis=2), np.nan, fill_with_usual(values).sum(axis=2))


def usual_swing(hours: Floats) -> Floats:
    """How much a measure usually varies over her day: a scale for a sensor of unknown units."""
    return np.maximum(usual(fill_with_usual(hours).std(axis=2), 1), 1e-9)


def members(groups: Ints) -> Iterator[tuple[int, Ints, Bools]]:
    """For each group: its number, the cows who are ever in it, and on which days."""
    for group in range(groups.max() + 1):
        inside = groups == group
        if len(cows := np.flatnonzero(inside.any(axis=1))):
            yield group, cows, inside[cows]


def of_herd(values: Floats, groups: Ints, fewest: int = FEWEST_COWS) -> Floats:
    """For each cow, the median of the group that she is in on that day."""
    result = np.empty_like(values)
    for _, cows, inside in members(groups):
        inside = inside.reshape(inside.shape + (1,) * (values.ndim - 2))
        across = np.ascontiguousarray(np.moveaxis(np.where(inside, values[cows], np.nan), 0, -1))
        result[cows] = np.where(inside, median(across, fewest), result[cows])
    return result


def depart(
    values: Floats, groups: Ints, least_spread: float | Floats, leeway: float = 1
) -> Departure:
    """`leeway`: how many times its usual size today's scatter may be before scores are damped."""
    own = values - usual(values)
    herd = of_herd(own, groups)
    # A day on which the whole herd changed says nothing of her habits, so take that change out of
    # her past too. Taking medians of changes, not of levels, lets cows join and leave unnoticed.
    calm = values - np.nan_to_num(herd)
    net = calm - usual(calm)
    net -= np.nan_to_num(of_herd(net, groups))

    scatter = MAD_TO_SD * of_herd(abs(net), groups, 1)
    total, count = earlier_sum(scatter, SPREAD_DAYS)
    # Until there is a past, the first days' own scatter has to do.
    first_guess = MAD_TO_SD * of_herd(
        usual(abs(np.diff(calm, axis=1, prepend=np.nan)), 2), groups, 1
    )
    herds = np.maximum((total + np.nan_to_num(first_guess)) / (count + 1), least_spread)
    squares, count = earlier_sum(np.minimum(abs(net), OUTLIER * herds) ** 2, SPREAD_DAYS)
    spread = np.sqrt((squares + HERD_WEIGHT * herds**2) / (count + HERD_WEIGHT))
    unrest = np.fmax(MAD_TO_SD * of_herd(abs(net), groups, CROWD) / (leeway * herds), 1)
    return Departure(own, herd, net, spread, net / (spread * unrest))
