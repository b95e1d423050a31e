"""Degrees of WGS 84 to metres."""

from functools import cache

import numpy as np
import pyproj

from cowtools.arrays import Floats
from cowtools.errors import DataError, UsageError

MOST_STRETCH = 0.01


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def to_metres(longitude: Floats, latitude: Floats, crs: str) -> tuple[Floats, Floats]:
    """Project positions. Those that the projection cannot reach come back infinite."""
    transformer, projection = _tools(crs)
    if len(longitude):
        factors = projection.get_factors(np.median(longitude), np.median(latitude))
        scales = (factors.meridional_scale, factors.parallel_scale)
        if not all(abs(scale - 1) <= MOST_STRETCH for scale in scales):
            raise DataError(
                f"{crs} stretches distances here by over {MOST_STRETCH:.0%}; give a local --crs, "
                "and run herds that are far apart one at a time"
            )
    x, y = transformer.transform(longitude.tolist(), latitude.tolist())
    return np.array(x, dtype=float), np.array(y, dtype=float)


@cache
def _tools(crs: str) -> tuple[pyproj.Transformer, pyproj.Proj]:
    try:
        target = pyproj.CRS(crs)
        if not target.is_projected or target.axis_info[0].unit_conversion_factor != 1:
            raise UsageError(f"--crs: {crs} is not a projection in metres, such as EPSG:32611")
        return pyproj.Transformer.from_crs("EPSG:4326", target, always_xy=True), pyproj.Proj(target)
    except pyproj.exceptions.ProjError as error:
        raise UsageError(f"--crs: {crs!r} is not a projection, such as EPSG:32611") from error
