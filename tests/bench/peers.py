"""Other programs' ways of doing our jobs. This runs in .venv-peers, which has no cowtools."""

import datetime as dt
import sys
import time
import warnings

import numpy as np

STAY_METRES, STAY_SECONDS = 3, 88
STATISTICS = {
    "minimum": "calc_min",
    "maximum": "calc_max",
    "mean": "calc_mean",
    "rms": "rms",
    "median": "calc_median",
    "std": "calc_std",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
}


def fixes(path):
    import geopandas
    import pandas as pd

    rows = pd.read_csv(path)
    if "date" in rows:
        times = pd.to_datetime(rows["date"] + " " + rows["time"], format="%m-%d-%Y %H:%M:%S")
    else:
        times = pd.to_datetime(rows["dateTime"])
    points = geopandas.points_from_xy(rows["x"], rows["y"])
    columns = {"user_id": rows["calftag"], "tracked_at": times}
    return geopandas.GeoDataFrame(columns, geometry=points, crs="EPSG:3857")


def trackintel(path):
    import trackintel

    rows = fixes(path).to_crs("EPSG:4326")  # it measures on the globe; here a metre stays a metre
    rows["tracked_at"] = rows["tracked_at"].dt.tz_localize("UTC")
    _, stays = trackintel.Positionfixes(rows).generate_staypoints(
        dist_threshold=STAY_METRES, time_threshold=STAY_SECONDS / 60, gap_threshold=120
    )
    print(len(stays))


def movingpandas(path):
    import movingpandas

    tracks = movingpandas.TrajectoryCollection(fixes(path), "user_id", t="tracked_at")
    stops = movingpandas.TrajectoryStopDetector(tracks).get_stop_time_ranges(
        max_diameter=2 * STAY_METRES, min_duration=dt.timedelta(seconds=STAY_SECONDS)
    )
    print(len(stops))


def tsfel(path):
    """Prints the seconds a window, without start-up, and the first window's statistics."""
    import pandas as pd
    import tsfel

    wanted = {f"tsfel.{name}" for name in STATISTICS.values()}
    features = {
        domain: {name: f for name, f in members.items() if f["function"] in wanted}
        for domain, members in tsfel.get_features_by_domain().items()
    }
    series = pd.read_csv(path, nrows=1400)["activity"].to_numpy()
    windows = np.lib.stride_tricks.sliding_window_view(series, 24)
    windows = list(windows[np.isfinite(windows).all(axis=1)])
    started = time.perf_counter()
    found = tsfel.time_series_features_extractor(features, windows, fs=1, verbose=0)
    print((time.perf_counter() - started) / len(windows), found["0_Kurtosis"][0])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    {f.__name__: f for f in (trackintel, movingpandas, tsfel)}[sys.argv[1]](sys.argv[2])
