"""Walked contacts and corrections through both doors, and on to the polygons."""

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import Log
from shapely import wkt
from shapely.geometry import LineString, MultiLineString, Point, box
from surveys import banded

from catfield import standalone
from catfield.core import CatfieldError, NearestNeighbour

CORNER, SURVEY = np.array([499_500, 5_200_000]), banded(40, seed=3)
AREA = {"extent": (499_500, 5_200_000, 500_500, 5_201_000), "cell_size": 10}
QGIS_AREA = {"EXTENT": "499500,500500,5200000,5201000 [EPSG:32632]", "CELL_SIZE": 10}
SIDES = {"contact_left_field": "left", "contact_right_field": "right"}


def contact(level, start, end):
    x = np.linspace(start, end, 60)
    return LineString(CORNER + 10 * np.column_stack([x, level - 12 * np.sin(x / 14)]))


def layer(shapes, **fields):
    return geopandas.GeoDataFrame(fields, geometry=shapes, crs=32632)


POINTS = layer([Point(CORNER + 10 * place) for place in SURVEY.coords], rock=SURVEY.labels)
LINES = [MultiLineString([contact(35, 10, 40), contact(35, 60, 90)]), contact(65, 45, 90)]
WALKED = layer(LINES, left=["Sand", "silt"], right=["clay", None])


def mapped(contacts, points=POINTS, **options):
    return standalone.interpolate(points, "rock", contacts=contacts, **AREA, **options)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walked")
    quarry = layer([box(499_550, 5_200_850, 499_700, 5_200_950)], unit=["made ground"])
    layers = {"input": POINTS, "contacts": WALKED.to_crs(4326), "corrections": quarry.to_crs(3857)}
    for name, frame in layers.items():
        frame.to_file(folder / f"{name}.gpkg")
    return {name: str(folder / f"{name}.gpkg") for name in layers}


def test_both_doors_make_one_map_whose_polygons_follow_the_lines(files, tmp_path):
    given = {**files, "field": "rock", "correction_field": "unit", **SIDES}
    log, report, own = Log(), tmp_path / "report.html", tmp_path / "own.tif"
    in_qgis = {name.upper(): value for name, value in given.items()}
    theirs = run_as_desktop("auto", log, **in_qgis, **QGIS_AREA, OUTPUT_REPORT=str(report))
    standalone.interpolate(**given, **AREA, output_probability=own)
    one, other = map(read_raster, (theirs["OUTPUT_PROBABILITY"].source(), own))
    np.testing.assert_allclose(one.bands, other.bands, atol=2e-3)
    assert one.bands[3].sum() == 150
    page = report.read_text(encoding="utf-8")
    for words in "2 has silt on its left and sand on its right", "Corrected areas", "Solid lines":
        assert words in page

    made = run_as_desktop(
        "polygons", INPUT=theirs["OUTPUT"], SMOOTH=True, OUTPUT_CONTACTS="TEMPORARY_OUTPUT"
    )["OUTPUT_CONTACTS"]
    assert "observed" in [category.value() for category in made.renderer().categories()]
    rows = [row for row in made.getFeatures() if row["kind"] == "observed"]
    observed = MultiLineString([wkt.loads(row.geometry().asWkt()) for row in rows])
    assert len(rows) == 3
    walked = WALKED.unary_union
    assert observed.length == pytest.approx(walked.length, rel=0.04)
    off = [walked.distance(Point(at)) for line in observed.geoms for at in line.coords[1:-1]]
    assert np.quantile(off, 0.98) < 0.11  # of cells of 10 m


def test_lines_given_to_the_polygons_replace_those_stored(tmp_path):
    mapped(WALKED, **SIDES, output=tmp_path / "map.tif")
    options = {"smooth": True, "with_contacts": True}
    found = standalone.polygons(tmp_path / "map.tif", contacts=WALKED[1:], **options).contacts
    observed = found[found["kind"] == "observed"]
    assert observed[["class_1", "class_2"]].to_numpy().tolist() == [["sand", "silt"]]


def test_sides_are_read_as_the_samples_were():
    groups = {"fines": ["clay", "silt"]}
    result = mapped(WALKED, **SIDES, groups=groups)
    beside = CORNER + np.array([[220, 231], [220, 229]])
    assert result.model.predict(beside).tolist() == ["sand", "fines"]


def test_a_regional_line_counts_only_near_the_map():
    line = LineString([(0, 5_200_950), (900_000, 5_200_950)])
    model = mapped(layer([line], left=["clay"], right=["silt"]), **SIDES).model
    beside = CORNER + np.array([[500, 960], [500, 940], [500, 800]])
    assert model.predict(beside).tolist() == ["clay", "silt", "silt"]
    assert model.describe()[-1].rows[0][2] == pytest.approx(1500, abs=60)


def test_doubtful_input_is_named():
    far = LineString([(0, 0), (5, 5)])
    swapped = layer([*LINES, None, far], right=["sand", "silt"] * 2, left=["clay", "sand"] * 2)
    warnings = " ".join(mapped(swapped, **SIDES).warnings)
    for words in "contacts 0, 1 suggest that left and right", "(2) without a line", "(3) far from":
        assert words in warnings

    points = layer([*POINTS.geometry, Point(499_720, 5_200_232)], rock=[*POINTS["rock"], "clay"])
    (warning,) = mapped(WALKED, points, **SIDES).warnings
    assert "clay at (499720, 5200232) by contact 0" in warning
    assert "has no effect without CONTACTS" in mapped(None, **SIDES).warnings[0]


@pytest.mark.parametrize(
    ("contacts", "options", "message"),
    [
        (WALKED.assign(left="granite"), SIDES, "No sample has the class granite"),
        (WALKED, {"contact_left_field": "lft"}, "has no field “lft”"),
        (layer([LINES[1], LineString([CORNER + 500, CORNER + 990])]), {}, "0 crosses contact 1"),
        (WALKED.set_crs(32631, allow_override=True), {}, "No line of .* comes near the map"),
        (POINTS, {}, "holds points"),
        (WALKED, {"method": NearestNeighbour()}, "does not follow walked contacts"),
    ],
)
def test_refusals_write_nothing(tmp_path, contacts, options, message):
    with pytest.raises(CatfieldError, match=message):
        mapped(contacts, **options, output=tmp_path / "map.tif")
    assert not list(tmp_path.iterdir())


def test_a_second_edition_from_a_temporary_output_is_that_of_the_other_door(tmp_path):
    POINTS[:-2].to_file(old := tmp_path / "old.gpkg")
    POINTS.to_file(new := tmp_path / "new.gpkg")
    plain = {"FIELD": "rock", "OUTPUT_REPORT": None}
    first = run_as_desktop("auto", INPUT=str(old), **plain, **QGIS_AREA)["OUTPUT"]
    change = {"PREVIOUS": first, "OUTPUT_CHANGE": "TEMPORARY_OUTPUT"}
    second = run_as_desktop("auto", INPUT=str(new), **plain, **change)["OUTPUT_CHANGE"]
    other = tmp_path / "change.tif"
    result = standalone.interpolate(POINTS, "rock", previous=first.source(), output_change=other)
    assert result.model.kept_ and second.name() == "rock changes"
    labels = [entry.label for entry in second.renderer().classes()]
    assert labels == ["Unchanged", *(f"{was} → {now}" for was, now, _ in result.change.areas)]
    np.testing.assert_array_equal(read_raster(second.source()).bands, read_raster(other).bands)
