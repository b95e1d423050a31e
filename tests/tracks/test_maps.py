"""GeoJSON's forms, and maps and fixes in one projection."""

import json

import polars as pl
import pytest
import shapely
from pyproj import Transformer

import cowtools
from cowtools.errors import DataError, UsageError
from tests.support import run


def box(*bounds):
    return shapely.geometry.mapping(shapely.box(*bounds))


def feature(geometry, name="feed"):
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def collection(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", **named, "features": features}


def project(crs, longitude, latitude):
    return Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)


def around(crs, longitude, latitude):
    x, y = project(crs, longitude, latitude)
    return box(x - 30, y - 30, x + 30, y + 30)


@pytest.fixture
def zone_of(tmp_path):
    def find(document, x, y, column=None, crs=None):
        (tmp_path / "map").write_text(json.dumps(document))
        fix = pl.DataFrame({"cow": "a", "time": "2024-05-01T00:00", "x": x, "y": y})
        fix = fix.with_columns(crs=pl.lit(column)) if column else fix
        return cowtools.add_zones(fix, tmp_path / "map", crs=crs)["zone"].item()

    return find


SQUARE, POINT = box(0, 0, 9, 9), {"type": "Point", "coordinates": [1, 1]}
NESTED = {"type": "GeometryCollection", "geometries": [SQUARE, box(5, 5, 20, 20)]}


@pytest.mark.parametrize(
    ("document", "name"),
    [
        (SQUARE, "zone1"),
        (NESTED, "zone1"),
        (feature(SQUARE), "feed"),
        (collection(feature(None, "gate"), feature(POINT, "post"), feature(SQUARE)), "feed"),
        (collection(feature({"type": "Polygon", "coordinates": []}), feature(SQUARE)), "feed"),
        (feature({"type": "GeometryCollection", "geometries": [POINT, NESTED]}), "feed"),
    ],
)
def test_valid_forms(document, name, zone_of):
    assert zone_of(document, 6, 6) == name


BRITISH = collection(feature(around(27700, -1, 52)), crs="urn:ogc:def:crs:EPSG::27700")
STATION = collection(feature(box(20, -25, 20.1, -24.9)), feature(box(22, -25, 22.1, -24.9), "bed"))
HALVES = [box(179.99, -17, 180, -16.99), box(-180, -17, -179.99, -16.99)]
ISLAND = feature({"type": "GeometryCollection", "geometries": HALVES})


@pytest.mark.parametrize(
    ("document", "place", "crs"),
    [
        (BRITISH, (-1, 52), "EPSG:32630"),
        (BRITISH, (-1, 52), "EPSG:27700"),
        (collection(feature(around(3857, 5, 45)), crs="EPSG:3857"), (5, 45), "EPSG:32631"),
        (collection(feature(around(2227, -122, 37)), crs="EPSG:2227"), (-122, 37), "EPSG:32610"),
        (STATION, (20.05, -24.95), "EPSG:32734"),
        (ISLAND, (-179.995, -16.995), "EPSG:32760"),
        (feature(box(6.001, 45, 6.002, 45.001)), (6.0015, 45.0005), "EPSG:32631"),  # zone 32's map
    ],
)
def test_a_map_takes_the_projection_of_the_fixes(document, place, crs, zone_of):
    x, y = project(crs, *place)
    assert zone_of(document, x, y, column=crs) == zone_of(document, x, y, crs=crs) == "feed"


def test_fixes_that_name_no_projection(zone_of):
    assert zone_of(STATION, *project(32734, 20.05, -24.95)) == "feed"
    assert zone_of(BRITISH, *project(27700, -1, 52)) == "feed"
    with pytest.raises(DataError, match="EPSG:27700"):
        zone_of(BRITISH, *project(32630, -1, 52))


def test_what_cannot_be_matched_is_refused(zone_of):
    x, y = project(32630, -1, 52)
    with pytest.raises(DataError, match="another projection"):
        zone_of(feature(around(27700, -1, 52)), x, y, column="EPSG:32630")
    with pytest.raises(DataError, match=r"EPSG:32630.*EPSG:27700"):
        zone_of(feature(box(-1.01, 52, -1, 52.01)), x, y, column="EPSG:32630", crs="EPSG:27700")
    with pytest.raises(DataError, match="another projection"):
        zone_of(feature(box(30, 0, 75, 32)), x, y, column="EPSG:32630")
    with pytest.raises(DataError, match="not a projection"):
        zone_of(collection(feature(SQUARE), crs="the farm's own"), 1, 1)
    with pytest.raises(UsageError, match="in metres already"):
        zone_of(feature(SQUARE), 1, 1, crs="EPSG:32630")


@pytest.mark.parametrize("route", ["cow-cusum | cow-zones", "cow-smooth --auto | cow-cusum --auto"])
def test_the_projection_travels_down_the_pipe(route, tmp_path):
    (tmp_path / "map").write_text(json.dumps(BRITISH))
    collar = "cow,time,lat,lon\na,2024-05-01T00:00,52,-1\na,2024-05-01T00:01,52.0001,-1\n"
    assert run(f"cow-read | {route} --barn map", collar, tmp_path).rows[0]["use"] == "eat"


def test_a_wrong_map_gives_no_output(tmp_path):
    (tmp_path / "map").write_text(json.dumps(BRITISH))
    run("cow-zones --barn map", "cow,time,x,y\na,2024-05-01,1,1\n", tmp_path).fails(1, "20 km")
