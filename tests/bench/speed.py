"""`make bench`: whole processes on real pipes, each beside its baseline in the same run.

`make bench ONLY="positions startup"` runs some sections. Nothing here passes or fails on time.
"""

import os
import shutil
import statistics
import subprocess
import sys
import time

import numpy as np
import polars as pl

from tests.bench import inputs, peers
from tests.bench import routes as two_routes
from tests.bench.contacts import contacts
from tests.support import DATA, ROOT

FLOOR = (
    'python -c "import sys, polars as pl; '
    'pl.read_csv(sys.stdin.buffer, infer_schema=False).write_csv(sys.stdout.buffer)"'
)
ZONES = "cow-zones --barn {barn.csv}"
MOST_RUNS, PATIENCE_SECONDS = 9, 30
PEERS = ROOT / ".venv-peers"


def race(*scripts):
    """Median seconds. The scripts take turns, so that a busy spell of the machine hits them all."""
    scripts = [f"{inputs.filled(script)} | cat > /dev/null" for script in scripts]
    times = []
    while len(times) < MOST_RUNS and sum(map(sum, times)) < PATIENCE_SECONDS:
        times.append([_timed(script)[0] for script in scripts])
    return [statistics.median(column) for column in zip(*times, strict=True)]


def _timed(script):
    started = time.perf_counter()
    output = inputs.shell(script)
    return time.perf_counter() - started, output


def output(script):
    return pl.read_csv(inputs.shell(inputs.filled(script)), infer_schema_length=10_000)


def show(what, ours, baseline, theirs, target, faster=False):
    ratio = f"{theirs / ours:.1f}x faster" if faster else f"{ours / theirs:.2f}x"
    print(
        f"| {what} | {ours:.2f} s | {baseline}: {theirs:.2f} s | {ratio} | {target} |", flush=True
    )


def positions():
    for command, file in (
        ("cow-smooth", "fixes"),
        ("cow-cusum", "smooth"),
        (ZONES, "fixes"),
        ("cow-activity", "zoned"),
    ):
        floor, ours = race(*(f"cat {{{file}.csv}} | {each}" for each in (FLOOR, command)))
        show(command.split()[0], ours, "floor", floor, 2.3)


def pipe():
    floor, *scripts = (
        f"cat {{fixes.csv}} | {each}"
        for each in (
            FLOOR,
            f"cow-smooth | cow-cusum | {ZONES} | cow-activity",
            f"cow-smooth --to arrow | cow-cusum | {ZONES} | cow-activity --to csv",
        )
    )
    one, other = (inputs.shell(inputs.filled(script)) for script in scripts)
    assert one == other
    floor, as_csv, as_arrow = race(floor, *scripts)
    show("the pipe of four, CSV between", as_csv, "floor", floor, 5)
    show("the pipe of four, Arrow between", as_arrow, "floor", floor, 3.5)


def routes():
    two_routes.compare(race, show)


def ndjson():
    for command, file in (
        ("cow-smooth", "fixes"),
        ("cow-cusum", "fixes"),
        (ZONES, "fixes"),
        ("cow-activity", "zoned"),
    ):
        both = [f"cat {{{file}.{form}}} | {command}" for form in ("csv", "ndjson")]
        one, other = (inputs.shell(inputs.filled(f"{script} --to csv | cksum")) for script in both)
        assert one == other
        as_csv, as_json = race(*both)
        show(f"{command.split()[0]}, NDJSON", as_json, "CSV", as_csv, 3)


def rhythm():
    floor, fbat, alert = race(
        f"cat {{labelled.csv}} | {FLOOR}",
        "cat {labelled.csv} | cow-fbat",
        "cat {labelled.csv} | cow-alert",
    )
    show("cow-fbat, with training", fbat, "floor", floor, 3)
    show("cow-alert", alert, "cow-fbat", fbat, 2)
    _peak("1,000 cows by 60 days", "cat {labelled.csv}", "cow-alert", 600)
    floor, ours = race(f"cat {{features.csv}} | {FLOOR}", "cat {hours.csv} | cow-wavefeat")
    show("cow-wavefeat", ours, "floor of its output", floor, 3)
    floor, ours = race(f"cat {{intake.csv}} | {FLOOR}", "cat {intake.csv} | cow-intake-vote")
    show("cow-intake-vote", ours, "floor", floor, "none")


def forest():
    """The baseline reads the same features with polars, and scores the same trees."""
    import joblib
    from sklearn.ensemble import IsolationForest

    from cowtools.rhythm.forest import ForestModel, matrix_of
    from cowtools.shell import models

    inputs.make("models")
    model = models.load(str(inputs.FOLDER / "forest.json"), ForestModel)
    train = matrix_of(output("cow-sim hours | cow-wavefeat"), model.features)
    joblib.dump((IsolationForest(random_state=0).fit(train), model.features), inputs.FOLDER / "sk")
    theirs = (
        "python -c \"import sys, joblib, polars as pl; forest, names = joblib.load('sk'); "
        "rows = pl.read_csv(sys.stdin.buffer); "
        "score = -forest.score_samples(rows[:, list(names)].to_numpy()); "
        "rows.select('cow', 'start', 'end', score=score)"
        '.write_csv(sys.stdout.buffer)"'
    )
    commands = ("cow-iforest --model forest.json", theirs)
    a, b = (output(f"head -n 9000 {{features.csv}} | {each}")["score"] for each in commands)
    assert (a - b).abs().max() < 1e-9
    ours, baseline = race(*(f"cat {{features.csv}} | {each}" for each in commands))
    show("cow-iforest --model", ours, "scikit-learn", baseline, "none")


def startup():
    inputs.make("models")
    commands = [
        *(f"{each} {{tiny.csv}}" for each in ("cow-smooth", "cow-cusum", ZONES, "cow-read")),
        *(f"{each} {{tiny_zoned.csv}}" for each in ("cow-activity", "cow-stats budget")),
        *(f"{each} {{tiny_hours.csv}}" for each in ("cow-fbat", "cow-wavefeat", "cow-alert")),
        "cow-iforest --model forest.json {tiny_features.csv}",
    ]
    imports, *times = race("python -c 'import polars, numpy, typer'", *commands)
    for command, seconds in zip(commands, times, strict=True):
        show(f"start-up of {command.split()[0]}", seconds, "imports", imports, 1.15)


def scaling():
    for kind in inputs.LONERS:
        small, large = race(*(f"cat {{{kind}_{n}.csv}} | cow-cusum" for n in (500_000, 5_000_000)))
        show(f"cow-cusum, one {kind} cow, 5M fixes", large, "0.5M", small, 12)


def memory():
    for command in ("cow-smooth", "cow-cusum", ZONES):
        _peak("43M shuffled fixes", "cat {day.csv}", command, 512)
    _peak("43M shuffled fixes", "cat {day_zoned.csv}", "cow-activity", 512)
    inputs.make("models")
    year = "cow-wavefeat --model day.json {year.csv}"
    _peak("1,000 cows by a year", "cat {year.csv}", "cow-wavefeat", 1024)
    _peak("1,000 cows by a year", year, "cow-iforest --model forest.json", 1024)


def streaming():
    for command in ("cow-smooth", "cow-cusum", ZONES):
        _peak("5.4M fixes of sorted Arrow", "cat {smooth.arrow}", command, 256)
        _peak("43M fixes of sorted Arrow", "cat {day.arrow}", command, 256)
    _peak("43M fixes of sorted Arrow", "cat {day_zoned.arrow}", "cow-activity", 256)


def _peak(what, source, command, target_mib):
    # A fresh parent, because a child's peak starts from the size of the process that forked it.
    script = f"{source} | {sys.executable} -S -c '{PEAK}' {command}"
    mib = int(inputs.shell(inputs.filled(script))) / 1024
    name = command.split()[0]
    print(f"| memory of {name}, {what} | | | {mib:.0f} MiB | {target_mib} |", flush=True)


PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.check_call(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def miller():
    if not shutil.which("mlr"):
        return print("Miller (mlr) is not installed")
    theirs = "cat {fixes.csv} | mlr --csv step -a slwin_0_29 -f x,y -g cow"
    seconds, text = _timed(
        inputs.filled(f"{theirs} then filter '$cow == \"sim00001\"' then cut -r -f '^x_'")
    )
    smoothed = output("cow-smooth --window 30 {fixes.csv} | sed -n 1,200p")["x"].to_numpy()
    assert np.allclose(pl.read_csv(text).to_series()[:199], smoothed, atol=1e-3)
    return show(
        "cow-smooth", race("cat {fixes.csv} | cow-smooth")[0], "Miller", seconds, 20, faster=True
    )


def others():
    if not (PEERS / "ready").exists():
        subprocess.check_call([sys.executable, "-m", "venv", PEERS])
        subprocess.check_call([PEERS / "bin/pip", "install", "-qr", ROOT / "tests/bench/peers.txt"])
        (PEERS / "ready").touch()
    peer = f"{PEERS}/bin/python {peers.__file__}"

    each, kurtosis = map(float, inputs.shell(inputs.filled(peer + " tsfel {hours.csv}")).split())
    ours = f"cow-wavefeat --features {','.join(peers.STATISTICS)} {{hours.csv}}"
    found = output(ours)
    assert abs(found["kurtosis"][0] - kurtosis) < 1e-5
    show(
        "cow-wavefeat, 8 statistics",
        race(ours)[0],
        "TSFEL, scaled up",
        each * found.height,
        50,
        faster=True,
    )

    for year, name, target in (
        (2018, "trackintel", 6),
        (2018, "movingpandas", 25),
        (2016, "trackintel", 10),
    ):
        if not (file := DATA / f"position/feedlot_{year}.csv").exists():
            print(f"{file.name} is absent")
            continue
        ours = f"cow-smooth --date-order mdy {file} | cow-cusum"
        seconds, stops = _timed(f"{peer} {name} {file}")
        stays = output(ours).filter(state="residency").height
        what = f"cow-smooth + cow-cusum, {file.name} ({stays:,} stays)"
        show(what, race(ours)[0], f"{name} ({int(stops):,})", seconds, target, faster=True)


SECTIONS = (
    positions,
    pipe,
    routes,
    ndjson,
    rhythm,
    forest,
    contacts,
    startup,
    scaling,
    memory,
    streaming,
    miller,
    others,
)

if __name__ == "__main__":
    print(f"{os.cpu_count()} cores, polars {pl.__version__}, numpy {np.__version__}\n")
    print("| what | time | baseline | result | target |\n|---|---|---|---|---|")
    for section in SECTIONS:
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
