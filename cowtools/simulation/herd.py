"""What simulated cows really do: where each one stays, and which events are planted."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import polars as pl

from cowtools import arrays
from cowtools.arrays import Floats, Ints
from cowtools.simulation.settings import HerdSettings

BARN = pl.DataFrame(
    [
        ("cubicles", "rest", 0.0, 20.0, 60.0, 32.0),
        ("passage", "alley", 0.0, 2.0, 60.0, 20.0),
        ("feed", "eat", 0.0, 0.0, 60.0, 2.0),
        ("milking", "alley", 60.0, 0.0, 75.0, 32.0),
    ],
    schema=["zone", "use", "x_min", "y_min", "x_max", "y_max"],
    orient="row",
)
CUBICLES, PASSAGE, FEED, MILKING = range(4)
# Where in each zone a cow may head for: the least x and y, and the most.
PLACES = np.array([(2, 22, 58, 30), (2, 10, 58, 18), (2, 2, 58, 6), (62, 2, 73, 30)], dtype=float)
FEEDING_AT_Y = (0.5, 1.5)  # from there she goes on into the strip

SLOT_SECONDS = 600  # a cow decides what to do about this often
SLOTS = 86400 // SLOT_SECONDS
SLOT_HOURS = np.arange(SLOTS) * SLOT_SECONDS / 3600
MILKINGS = (5.5, 16.5)
MEALS = (7.0, 12.0, 18.0, 21.5)


@dataclass(frozen=True)
class Effect:
    days: int
    eating: float = 1.0
    standing: float = 1.0
    pace: float = 1.0


EFFECTS = {
    "oestrus": Effect(days=1, eating=0.9, standing=2.6),
    "lameness": Effect(days=5, eating=0.8, standing=0.7, pace=0.6),
    "off-feed": Effect(days=2, eating=0.55),
}


@dataclass(frozen=True)
class Cow:
    """One cow's stays. Times are seconds from the start, and she walks between stays."""

    number: int
    name: str
    zone: Ints
    x: Floats
    y: Floats
    arrive: Floats
    leave: Floats


def random(settings: HerdSettings, *purpose: int) -> np.random.Generator:
    """A stream of its own for each cow and purpose, so that every table shows the same herd."""
    return np.random.default_rng([settings.seed, *purpose])


def name_of(number: int) -> str:
    return f"sim{number + 1:05}"


def plant_events(settings: HerdSettings) -> pl.DataFrame:
    """`cow,date,event,days`: each event's first day and its length. None is in the first third."""
    rng = random(settings, 0)
    first = settings.days // 3
    each = int(np.ceil(settings.event_rate * settings.cows * settings.days / 100))
    chances = settings.cows * (settings.days - first)
    picks = rng.choice(chances, min(each * len(EFFECTS), chances), replace=False)
    rows = [
        (
            name_of(pick % settings.cows),
            settings.start + dt.timedelta(first + pick // settings.cows),
            kind,
            effect.days,
        )
        for pick, (kind, effect) in zip(picks.tolist(), list(EFFECTS.items()) * each, strict=False)
    ]
    schema = {"cow": pl.String, "date": pl.Date, "event": pl.String, "days": pl.Int64}
    return pl.DataFrame(rows, schema, orient="row").sort("cow", "date")


def live(number: int, events: pl.DataFrame, settings: HerdSettings) -> Cow:
    rng = random(settings, 1, number)
    eating, standing, pace = np.ones((3, settings.days))
    for _, date, kind, days in events.filter(cow=name_of(number)).iter_rows():
        during = slice((date - settings.start).days, (date - settings.start).days + days)
        eating[during] *= EFFECTS[kind].eating
        standing[during] *= EFFECTS[kind].standing
        pace[during] *= EFFECTS[kind].pace

    plan = _plan(rng, eating, standing).ravel()
    # A standing cow wanders on now and then; a lying one stays in her cubicle.
    wanders = (plan == PASSAGE) & (rng.random(len(plan)) < 0.5)
    slots = np.flatnonzero(arrays.changes(pl.Series(plan)) | wanders)
    zone = plan[slots]
    left, bottom, right, top = PLACES[zone].T
    x, y = rng.uniform(left, right, len(zone)), rng.uniform(bottom, top, len(zone))

    sets_off = (slots + rng.uniform(-0.25, 0.25, len(slots))) * SLOT_SECONDS
    sets_off[0] = 0
    speed = rng.uniform(0.4, 0.7) * pace[slots // SLOTS]
    walk = np.hypot(np.diff(x, prepend=x[0]), np.diff(y, prepend=y[0])) / speed
    arrive = sets_off + np.minimum(walk, 0.4 * SLOT_SECONDS)
    leave = np.append(sets_off[1:], settings.days * 86400)
    y = np.where(zone == FEED, np.interp(y, PLACES[FEED, 1::2], FEEDING_AT_Y), y)
    return Cow(number, name_of(number), zone, x, y, arrive.round(), leave.round())


def _plan(rng: np.random.Generator, eating: Floats, standing: Floats) -> Ints:
    """A zone for each day and slot. She eats, then stands, where the urge is strongest."""
    days = len(eating)
    plan = np.full((days, SLOTS), CUBICLES)
    for hour in MILKINGS:
        turn = hour + rng.uniform(0, 0.5, (days, 1))
        plan[(turn <= SLOT_HOURS) & (turn + 0.6 > SLOT_HOURS)] = MILKING

    habit = rng.normal(0, 0.5)  # an early or a late cow
    hunger = sum(np.exp(-((SLOT_HOURS - meal - habit) ** 2) / 2) for meal in MEALS)
    daylight = 0.4 * np.cos((SLOT_HOURS - 13) * np.pi / 12)
    for zone, urge, usual_hours, factor, spread in (
        (FEED, hunger + daylight, rng.uniform(4, 6), eating, 0.07),
        (PASSAGE, daylight, rng.uniform(2.5, 4), standing, 0.15),
    ):
        whim = np.convolve(rng.normal(size=days * SLOTS + 3), np.ones(4) / 4, "valid")
        wish = np.where(plan == CUBICLES, urge + whim.reshape(days, SLOTS), -np.inf)
        wanted = usual_hours * 3600 / SLOT_SECONDS * factor * rng.lognormal(0, spread, days)
        rank = (-wish).argsort(axis=1).argsort(axis=1)
        plan[(rank < wanted[:, None]) & (plan == CUBICLES)] = zone
    return plan
