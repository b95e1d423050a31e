"""The names of the feature columns that a table of windows may have."""

STATISTICS = (
    *("minimum", "maximum", "mean", "rms", "std", "mean_std_6h", "std_mean_6h", "rmssd", "mode"),
    *("q10", "q25", "median", "q75", "q90", "skewness", "kurtosis"),
    *(f"autocorr_{lag}" for lag in range(1, 12)),
)
WAVELET_LEVELS = {
    "haar": 4,
    "db2": 3,
    "db3": 2,
    "coif1": 2,
    "bior1.3": 2,
    "bior2.2": 2,
    "bior3.1": 3,
    "rbio2.2": 2,
    "rbio3.1": 3,
}
WAVELETS = tuple(f"{w}_{level + 1}" for w, top in WAVELET_LEVELS.items() for level in range(top))
FEATURE_SETS = {
    "all": STATISTICS + WAVELETS,
    "statistics": STATISTICS,
    "wavelets": WAVELETS,
    **{w: tuple(name for name in WAVELETS if name.startswith(w)) for w in WAVELET_LEVELS},
}
