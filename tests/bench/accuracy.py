"""`make accuracy`: cow-alert beside the papers' detectors and chance, on real herds.

Every detector runs as a user would run it, through its commands.
"""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
from scipy import stats

from tests.support import DATA, ENVIRONMENT

RATES = (1, 2, 5, 10)
SEEDS = 10
DROP, DROP_DAYS = 0.3, 2
KEYS = ["cow", "date"]
TYPES = {"cow": pl.String, "date": pl.Date}


def run(pipeline, table):
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", pipeline],
        input=table.write_csv().encode(),
        capture_output=True,
        env=ENVIRONMENT,
        check=True,
    )
    return pl.read_csv(io.BytesIO(done.stdout), schema_overrides=TYPES, infer_schema_length=None)


def read(name):
    return pl.read_csv(DATA / name, schema_overrides=TYPES, infer_schema_length=None)


def daily_best(windows):
    """A detector of windows has, for each day, the best score of those that end in it."""
    date = (pl.col("end").str.to_datetime() - pl.duration(seconds=1)).dt.date()
    return windows.group_by("cow", date=date).agg(pl.col("score").max())


def with_blends(scores, others):
    """Would a paper's score help as an input? Add it at half weight, both standardised."""
    score = pl.col("score")
    standard = {
        name: table.select(*KEYS, (score - score.mean()) / score.std())
        for name, table in scores.items()
    }
    for name in others:
        both = standard["cow-alert"].join(standard[name], on=KEYS, how="left")
        blend = score + 0.5 * pl.col("score_right").fill_null(0)
        scores[f"cow-alert + {name}"] = both.select(*KEYS, blend)
    return scores


def from_hours(hours, kind):
    scores = {
        "cow-alert": run("cow-alert --all", hours).filter(kind=kind),
        "FBAT": daily_best(run("cow-activity | cow-fbat", hours)),
        "forest": daily_best(run("cow-activity | cow-wavefeat | cow-iforest", hours)),
    }
    return with_blends(scores, ["FBAT", "forest"])


def from_intake(days):
    scores = {
        "cow-alert": run("cow-alert --all", days).filter(kind="off-feed"),
        "vote": run("cow-intake-vote", days).with_columns(score="votes"),
        "causal vote": run("cow-intake-vote --causal", days).with_columns(score="votes"),
    }
    return with_blends(scores, ["causal vote"])


def spread_over(events, before, after):
    days = pl.date_ranges(
        pl.col("date") - pl.duration(days=before), pl.col("date") + pl.duration(days=after)
    )
    return events.select("cow", date=days).with_row_index("number").explode("date")


def caught(scores, events, before, after):
    """For each rate, which events have a score above the threshold that gives that rate.

    A false alert is a flagged cow-day outside every window. The rate counts only the days that the
    detector could score. Where scores tie, as votes do, the threshold errs towards fewer alerts.
    """
    windows = spread_over(events, before, after)
    outside = scores.join(windows, on=KEYS, how="anti")["score"].drop_nulls().to_numpy()
    best = windows.join(scores, on=KEYS, how="left").group_by("number").agg(pl.col("score").max())
    best = best["score"].cast(pl.Float64).fill_null(-np.inf).to_numpy()
    limits = np.quantile(outside, [1 - rate / 100 for rate in RATES], method="higher")
    return best[:, None] > limits


def plant(cow_days, seed):
    """One event in 100 cow-days, where a cow has a week behind her and three days ahead."""
    whole = pl.col("date").shift(-2) - pl.col("date").shift(7) == pl.duration(days=9)
    ordered = cow_days.sort(KEYS)
    possible = ordered.filter(whole.over("cow"))
    picks = np.random.default_rng(seed).choice(possible.height, ordered.height // 100, False)
    events = possible[np.sort(picks)]
    return events.filter((pl.col("date").diff().dt.total_days().over("cow") > 3).fill_null(True))


def during(table, events):
    planted = spread_over(events, 0, DROP_DAYS - 1).with_columns(hit=True)
    return table.join(planted, on=KEYS, how="left", maintain_order="left")["hit"].fill_null(False)


def planted_hours(seed):
    hours = read("activity/inrae_2015.csv").drop("ACTIVITY_LEVEL")
    events = plant(hours.select(KEYS).unique(), seed)
    moved = pl.col("EAT") * DROP * during(hours, events)
    hours = hours.with_columns(pl.col("EAT") - moved, pl.col("REST") + moved)
    return {name: caught(s, events, 0, 2) for name, s in from_hours(hours, "off-feed").items()}


def ubc_with_drops(seed):
    days = read("intake/ubc_daily.csv")
    days = days.select("date", cow=pl.col("Cow").cast(pl.String), intake="Feeding_Intake(kg)")
    events = plant(days.select(KEYS), seed)
    return days.with_columns(pl.col("intake") * (1 - DROP * during(days, events))), events


def planted_intake(seed):
    days, events = ubc_with_drops(seed)
    return {name: caught(scores, events, 0, 2) for name, scores in from_intake(days).items()}


def over_seeds(trial):
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(trial, range(SEEDS)))
    return {name: np.vstack([result[name] for result in results]) for name in results[0]}


def show(title, results, window_days):
    events = len(results["cow-alert"])
    print(f"\n{title}: {events} events\n")
    print(f"| false alerts in 100 | {' | '.join(map(str, RATES))} |\n{'|---' * 5}|")
    for name, hits in results.items():
        cells = []
        for count in hits.sum(axis=0):
            low, high = stats.binomtest(int(count), events).proportion_ci(method="wilson")
            figure = f"{count}: " if events < 50 else ""
            cells.append(f"{figure}{count / events:.0%} ({100 * low:.0f}-{100 * high:.0f})")
        print(f"| {name} | {' | '.join(cells)} |")
    chance = (f"{1 - (1 - rate / 100) ** window_days:.0%}" for rate in RATES)
    print(f"| chance | {' | '.join(chance)} |", flush=True)


def heats():
    recorded = read("activity/inrae_2013_recorded_cows.csv")
    events = read("activity/inrae_2013_events.csv")
    hours = read("activity/inrae_2013.csv")
    scores = from_hours(hours, "restless")
    lone = run("cow-alert --all", hours.drop("IN_ALLEYS", "REST", "EAT")).filter(kind="restless")
    scores["cow-alert, activity alone"] = lone
    results = {name: caught(s.join(recorded, "cow"), events, 1, 2) for name, s in scores.items()}
    show("Real heats, inrae_2013.csv", results, 4)


def ordinary_rates():
    print("\nFlags in 100 scored cow-days at --budget 2, real events included\n")
    for name in ("activity/inrae_2013.csv", "activity/inrae_2015.csv", "intake/ubc_daily.csv"):
        rates = run("cow-alert --all", read(name)).group_by("kind").agg(pl.col("flag").mean())
        print(name, ", ".join(f"{k} {100 * r:.1f}" for k, r in rates.sort("kind").iter_rows()))


def autoencoder():
    days, events = ubc_with_drops(0)
    label = pl.when(during(days, events)).then(pl.lit("abnormal")).otherwise(pl.lit("normal"))
    print(f"Planted drops in ubc_daily.csv: {events.height} events")
    print(run("cow-study vote --autoencoder", days.with_columns(label=label)).write_csv())


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit(f"the real data is not in {DATA}")
    if sys.argv[1:] == ["autoencoder"]:
        autoencoder()
    else:
        heats()
        ordinary_rates()
    if not sys.argv[1:]:
        show("Planted in inrae_2015.csv: 30% of eating to rest", over_seeds(planted_hours), 3)
        show("Planted in ubc_daily.csv: 30% less intake", over_seeds(planted_intake), 3)
