"""Barn files: rectangles, polygon vertices, GeoJSON, or a CowView map."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
import shapely

from cowtools import arrays, notes
from cowtools.barn import Barn, Zone
from cowtools.errors import DataError, UsageError
from cowtools.reading import reader
from cowtools.reading.cells import LINE
from cowtools.reading.formats import json_cells
from cowtools.reading.sources import open_source
from cowtools.tables import limits
from cowtools.tables.settings import Reading
from cowtools.tables.shapes import USE, USES, Column, Shape, X, Y

NAME = Column("zone", "text", spellings=("name", "unit", "area"))
EDGES = ("x_min", "y_min", "x_max", "y_max")
CORNERS = tuple(f"{axis}{corner}" for corner in "1234" for axis in "xy")
SHAPES = (
    Shape("a barn", (NAME, USE.optional, *(Column(e, "position", "column") for e in EDGES))),
    Shape("a CowView map", (NAME, USE.optional, *(Column(c, "position") for c in CORNERS))),
    Shape("a barn's polygons", (NAME, USE.optional, X, Y)),
)
UNBOUNDED = 10 * limits.POSITION_METRES


def read_barn(file: str, reading: Reading, crs: str | None = None) -> Barn:
    """A barn in metres. A GeoJSON map in degrees is projected to `crs`, or else to its UTM zone."""
    source = open_source(file, reading.side("barn"))
    if source.first_line.startswith("{") and any('"type"' in line for line in source.head):
        zones = _geojson(file, source.whole().decode())
    else:
        zones = list(
            _tabular(file, reader.read_sources([source], SHAPES, reading.side("barn")).whole())
        )
    if not zones:
        raise DataError(f"{file} has no zones; see man cow-zones for the forms of a barn file")
    shapes = [zone.shape for zone in zones]
    if shapely.get_num_coordinates(shapes).sum() > limits.POLYGON_VERTICES:
        raise DataError(
            f"{file} is over the limit of {limits.POLYGON_VERTICES:,} vertices; simplify it"
        )
    for zone in zones:
        if not zone.shape.is_valid or not zone.shape.area > 0:
            raise DataError(
                f"{file}: zone {zone.name!r} crosses itself or has no area; check its corners"
            )
    bounds = shapely.total_bounds(shapes)
    # No barn is under a metre across, and no paddock over a degree.
    if abs(bounds).max() <= 180 and (bounds[2:] - bounds[:2]).max() < 1:
        return Barn(_projected(file, zones, bounds, crs))
    if crs:
        raise UsageError(f"--crs has no effect: {file} is in metres already")
    return Barn(zones)


def _tabular(file: str, rows: pl.DataFrame) -> Iterator[Zone]:
    if "x" in rows:  # a run of rows with one name is one polygon
        for start, stop in zip(*arrays.runs(arrays.changes(rows["zone"])), strict=True):
            corners = rows[int(start) : int(stop)]
            uses = set[str](corners["use"].drop_nulls() if "use" in rows else ())
            if corners.height < 3 or len(uses) > 1:
                raise DataError(
                    f"{file}, line {corners[LINE][0]}: zone {corners['zone'][0]!r} needs three or "
                    "more corners on successive rows, with one use"
                )
            shape = shapely.Polygon(corners.select("x", "y").to_numpy())
            yield Zone(corners["zone"][0], shape, next(iter(uses), None))
        return
    for row in rows.iter_rows(named=True):
        if "x1" in row:  # in centimetres, with the corners in no fixed order
            points = np.reshape([row[name] for name in CORNERS], (4, 2)) / 100
            shape = shapely.MultiPoint(points).convex_hull
        else:
            far = (-UNBOUNDED, -UNBOUNDED, UNBOUNDED, UNBOUNDED)
            box = [
                f if row[edge] is None else row[edge] for edge, f in zip(EDGES, far, strict=True)
            ]
            if box[0] >= box[2] or box[1] >= box[3]:
                raise DataError(
                    f"{file}, line {row[LINE]}: a minimum is not below its maximum; fix it"
                )
            shape = shapely.box(*box)
        yield Zone(row["zone"], shape, row.get("use"))


def _geojson(file: str, text: str) -> list[Zone]:
    if json_cells.too_deep(text):
        raise DataError(f"{file} is nested over the limit of {limits.JSON_DEPTH} levels")
    try:
        document = json.loads(text)
        features = document.get("features", [document])
        zones = [_feature(file, number, feature) for number, feature in enumerate(features, 1)]
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        shapely.errors.ShapelyError,
    ) as error:
        raise DataError(
            f"{file} is not a GeoJSON collection of polygons ({error}); fix it"
        ) from error
    areas = [zone for zone in zones if zone.shape.geom_type.endswith("Polygon")]
    notes.count("left out {n} point{s} or line{s} of the map", len(zones) - len(areas))
    return areas


def _feature(file: str, number: int, feature: dict[str, Any]) -> Zone:
    properties = {key.lower(): value for key, value in (feature.get("properties") or {}).items()}
    names = (
        properties.get("zone"),
        properties.get("name"),
        properties.get("id"),
        feature.get("id"),
    )
    name = next((str(name) for name in names if name is not None), f"zone{number}")
    use = str(properties.get("use") or "").strip().lower()
    if use and use not in USES:
        raise DataError(
            f"{file}: zone {name!r} has the use {use!r}; write one of {', '.join(USES)}"
        )
    return Zone(name, shapely.force_2d(shapely.geometry.shape(feature["geometry"])), use or None)


def _projected(file: str, zones: list[Zone], bounds: arrays.Floats, crs: str | None) -> list[Zone]:
    from cowtools.reading import projection

    crs = crs or projection.utm_zone(bounds[::2].mean(), bounds[1::2].mean())
    notes.say(f"{file} is in degrees: projected to {crs}, which the fixes must be in too")

    def to_metres(points: arrays.Floats) -> arrays.Floats:
        return np.column_stack(projection.to_metres(points[:, 0], points[:, 1], crs))

    return [Zone(zone.name, shapely.transform(zone.shape, to_metres), zone.use) for zone in zones]
