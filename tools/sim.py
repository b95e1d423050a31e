"""Simulate a herd, to try the other commands on.

Writes fixes (the default), hours or daily intake. The same seed, cows and days give the same herd
in all three. Nothing in the output was measured: the cows are named sim00001 and so on.

Cows differ in how long they eat and stand, keep a daily rhythm, and go to milking twice a day.
Tags have noise, reflections and dropouts. Three kinds of event are planted, none in the first
third of the days: oestrus (a restless day), lameness (five slow days) and off-feed (two days of
eating 45% less). They are cleaner than real ones, so a detector's success here says little about a
farm.

Input:
  None.

Output:
  The table, by cow and time. --save-barn writes rectangles for cow-zones. --save-events writes cow,
  date (the first day), event and days, for cow-label. --save-stays writes the true residencies, as
  zoned bouts.

Memory:
  One cow's stays, and about a million fixes.

Examples:
  cow-sim --cows 3 --days 1 --save-barn pen.csv > herd.csv
  cow-sim hours --cows 30 --days 21 --seed 7 --save-events planted.csv | cow-alert
  cow-sim intake --days 60 | cow-intake-vote
"""

import datetime as dt
from typing import Annotated, Literal

import typer

from cowtools import notes
from cowtools.shell.app import App
from cowtools.shell.options import Out, Seed, day, duration, file, option
from cowtools.shell.pipe import Output
from cowtools.simulation.settings import HerdSettings as Herd
from cowtools.units import Duration


def main(
    output: Out,
    table: Annotated[
        Literal["fixes", "hours", "intake"], typer.Argument(metavar="[fixes|hours|intake]")
    ] = "fixes",
    cows: Annotated[int, option("How many cows.", min=1, max=99_999)] = Herd.cows,
    days: Annotated[int, option("How many days.", min=1, max=3660)] = Herd.days,
    start: Annotated[dt.date, day("The first day.")] = Herd.start,
    seed: Seed = Herd.seed,
    every: Annotated[Duration, duration("The time between fixes.")] = Herd.every,
    noise: Annotated[float, option("A tag's SD.", value="METRES", min=0, max=100)] = Herd.noise_m,
    reflections: Annotated[
        float, option("The share of fixes that are metres off.", min=0, max=1)
    ] = Herd.reflections,
    dropouts: Annotated[
        float, option("A tag's silences in a day, of 20 min on average.", min=0, max=100)
    ] = Herd.dropouts,
    event_rate: Annotated[
        float, option("Events of each kind in 100 cow-days.", min=0, max=100)
    ] = Herd.event_rate,
    save_barn: Annotated[str | None, file("Write the barn.")] = None,
    save_events: Annotated[str | None, file("Write the planted events.")] = None,
    save_stays: Annotated[str | None, file("Write where each cow really stayed.")] = None,
) -> None:
    from cowtools.simulation import herd
    from cowtools.simulation.tables import simulate

    settings = Herd(cows, days, start, seed, every, noise, reflections, dropouts, event_rate)
    if save_barn:
        Output(None, save_barn).write(herd.BARN)
    if save_events:
        Output(None, save_events).write(herd.plant_events(settings))
    if save_stays:
        Output(None, save_stays).write(simulate("stays", settings))
    output.write(simulate(table, settings))
    size = f"{notes.counted('{n} cow{s}', cows)}, {notes.counted('{n} day{s}', days)}"
    notes.say(f"simulated data: {size}, seed {seed}")


app = App("cow-sim", __doc__, main)
