"""Simulated inputs for the benchmarks, made once and kept under build/."""

import subprocess

import numpy as np
import polars as pl

from tests.support import ENVIRONMENT, ROOT

FOLDER = ROOT / "build" / "bench"
AWAKE = "--sleep 0 --bursts 0"  # tags that never fall silent, so that the counts below hold
MODELS = "cow-sim hours | cow-wavefeat --save-model day.json | cow-iforest --save-model forest.json"
SCRIPTS = {
    "barn.csv": "cow-sim --cows 1 --days 1 --save-barn barn.csv > /dev/null; cat barn.csv",
    "smooth.csv": "cow-smooth {fixes.csv}",
    "zoned.csv": "cow-zones --barn {barn.csv} {fixes.csv}",
    "fixes.ndjson": "cow-zones --barn {barn.csv} {fixes.csv} --to ndjson | sed 's/,\"zone.*/}/'",
    "zoned.ndjson": "cow-zones --barn {barn.csv} {fixes.csv} --to ndjson",
    "tiny.csv": "cow-sim --cows 1 --days 1 --every 10m",
    "tiny_zoned.csv": "cow-cusum {tiny.csv} | cow-zones --barn {barn.csv}",
    "tiny_hours.csv": "cow-sim hours --cows 3 --days 6",
    "tiny_features.csv": "cow-wavefeat {tiny_hours.csv}",
    "hours.csv": "cow-sim hours --cows 1000 --days 60 --save-events events.csv",
    "labelled.csv": "cow-label --events events.csv {hours.csv}",
    "features.csv": "cow-wavefeat {hours.csv}",
    "models": MODELS,
    "year.csv": "cow-sim hours --cows 1000 --days 365",
    "intake.csv": "cow-sim intake --cows 10000 --days 365",
    "smooth.arrow": "cow-smooth {fixes.csv} --to arrow",
    "day.arrow": "cow-smooth {day.csv} --to arrow",
    "day_zoned.arrow": "cow-zones --barn {barn.csv} {day.arrow}",
    "day_zoned.csv": "cow-zones --barn {barn.csv} {day.csv}",
}
# What cow-sim makes, and the order in which its rows then arrive.
HERDS = {
    "fixes.csv": (f"--cows 100 --days 5 {AWAKE}", "time"),  # 5.4 million fixes
    "day.csv": (f"--cows 500 --days 1 --every 1s {AWAKE}", None),  # 43 million
}


def shell(script):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-ec", script],
        cwd=FOLDER,
        env=ENVIRONMENT,
        capture_output=True,
        check=True,
    ).stdout


def filled(script):
    """The script with each {name} replaced by that input, which is made if it is missing."""
    for name in (*SCRIPTS, *HERDS, *(f"{k}_{n}.csv" for k in LONERS for n in (500_000, 5_000_000))):
        if f"{{{name}}}" in script:
            script = script.replace(f"{{{name}}}", make(name))
    return script


def make(name):
    FOLDER.mkdir(parents=True, exist_ok=True)
    draft = FOLDER / f"{name}.part"
    if (FOLDER / name).exists():
        return name
    if name in SCRIPTS:
        shell(f"({filled(SCRIPTS[name])}) > {draft.name}")
    elif name in HERDS:
        options, order = HERDS[name]
        rows = pl.read_csv(shell(f"cow-sim {options}"), infer_schema=False)
        rows = rows.sort(order) if order else rows.sample(fraction=1, shuffle=True, seed=0)
        rows.write_csv(draft)
    else:
        kind, count = name.removesuffix(".csv").split("_")
        _loner(kind, int(count)).write_csv(draft, float_precision=3, datetime_format="%FT%T")
    draft.rename(FOLDER / name)
    return name


LONERS = {"still": 0.02, "roaming": 20.0}  # one cow, and the SD of her position in metres


def _loner(kind, count):
    x, y = np.random.default_rng(0).normal(100, LONERS[kind], (2, count))
    time = np.datetime64("2025-01-01", "us") + np.arange(count) * np.timedelta64(8, "s")
    return pl.DataFrame({"cow": "a", "time": time, "x": x, "y": y})
