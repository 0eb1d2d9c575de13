"""``catfield:suggestsamples``, and the models that end in it or in ``catfield:polygons``."""

import geopandas
import numpy as np
import pytest
from geotiffs import read_raster, write_raster
from in_qgis import Log, layer_of, point_layer, run
from pyproj import Geod, Transformer
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingUtils,
    QgsProject,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from shapely.geometry import Polygon
from surveys import banded, layer_cake

from catfield.core import suggest_samples
from catfield.jobs.using.suggestions import suggest as suggestions

SURVEY = banded(40)
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)
TO_DEGREES = Transformer.from_crs(32632, 4326, always_xy=True)


@pytest.fixture(scope="module")
def shares():
    layer = point_layer(PLACED, SURVEY.labels)
    options = {"FIELD": "Rock", "CELL_SIZE": 4, "CONVEX_HULL": True}
    return run("multiquadric", INPUT=layer, **options)["OUTPUT_PROBABILITY"]


@pytest.fixture
def suggested(tmp_path):
    def suggest(source, coords=PLACED, crs="EPSG:32632", **options):
        samples, path = point_layer(coords, ["x"] * len(coords), crs), tmp_path / "next.gpkg"
        run("suggestsamples", INPUT=source, SAMPLES=samples, OUTPUT=str(path), **options)
        return geopandas.read_file(path)

    return suggest


def xy(layer):
    return np.column_stack([layer.geometry.x, layer.geometry.y])


def test_the_layer_is_cores_choice_with_its_reasons(shares, suggested, tmp_path):
    layer, raster = suggested(shares, COUNT=15), read_raster(shares)
    cells = raster.bands.reshape(3, -1).T
    centres, cells = raster.centres()[cells[:, 0] >= 0], cells[cells[:, 0] >= 0]
    found = suggest_samples(centres, cells, PLACED, 15)
    np.testing.assert_allclose(xy(layer), centres[found.indices], rtol=0, atol=1e-6)
    np.testing.assert_allclose(layer["distance"], found.distance)
    np.testing.assert_allclose(layer["doubt"], found.doubt)
    assert layer["rank"].tolist() == list(range(1, 16))
    order = np.array(raster.descriptions)[np.argsort(-cells[found.indices])]
    assert layer[["class", "rival"]].to_numpy().tolist() == order[:, :2].tolist()
    styled = QgsVectorLayer(str(tmp_path / "next.gpkg"))
    number = styled.renderer().symbol().symbolLayer(1).dataDefinedProperties()
    assert number.property(QgsSymbolLayer.Property.PropertyCharacter).field() == "rank"


def test_samples_and_mask_may_be_in_another_crs(shares, suggested):
    ring = np.array([[200, 200], [800, 300], [400, 800]]) + np.array([500_000, 5_200_000])
    degrees = [np.column_stack(TO_DEGREES.transform(*points.T)) for points in (PLACED, ring)]
    mask = layer_of("Polygon", [Polygon(degrees[1]).wkt], "EPSG:4326")
    layer = suggested(shares, degrees[0], "EPSG:4326", MASK=mask)
    assert layer.within(Polygon(ring).buffer(0.1)).sum() == 20
    plain = suggested(shares, MASK=layer_of("Polygon", [Polygon(ring).wkt]))
    np.testing.assert_allclose(xy(layer), xy(plain), rtol=0, atol=4.01)


def test_distances_are_true_on_a_raster_in_degrees(tmp_path, suggested):
    """At 70° north, the far end of this map is 2° east and 76 km away; 1° south is farther."""
    bands = np.full((2, 11, 21), np.nan)
    bands[:, 0, :] = bands[:, :, 0] = 0.5
    path = write_raster(tmp_path / "p.tif", bands, 179.95, 70.05, 0.1, "EPSG:4326")
    layer = suggested(path, [[-180, 70]], "EPSG:4326", COUNT=2)
    assert (layer.geometry.x[0], layer.geometry.y[1]) == pytest.approx((180, 70))
    true = [Geod(ellps="WGS84").inv(180, 70, *point)[2] for point in xy(layer)]
    np.testing.assert_allclose(layer["distance"], true, rtol=1e-4)


def test_a_large_raster_is_thinned_at_little_cost(shares, suggested, monkeypatch):
    full, log = suggested(shares), Log()
    monkeypatch.setattr(suggestions, "_MOST_CANDIDATES", 5000)
    thinned = suggested(shares, log=log)
    assert any("one cell in each 4 × 4" in line for line in log.infos)
    worth = [(layer["doubt"] * layer["distance"]).sum() for layer in (thinned, full)]
    assert worth[0] == pytest.approx(worth[1], rel=0.03)
    monkeypatch.setattr(suggestions, "side_to_read", lambda bands: 128)
    assert suggested(shares).equals(thinned)


def test_in_3d_it_suggests_holes(suggested):
    coords, labels = layer_cake(12)[:2]
    levels = {"LEVEL_TOP": 30, "LEVEL_BOTTOM": 10, "LEVEL_STEP": 5, "CELL_SIZE": 50}
    made = run("multiquadric", INPUT=point_layer(coords, labels), FIELD="Rock", **levels)
    layer = suggested(made["OUTPUT_PROBABILITY"], coords, COUNT=5)
    doubt = 1 - read_raster(made["OUTPUT_PROBABILITY"]).at(xy(layer)).reshape(5, 4, 5).max(axis=1)
    np.testing.assert_allclose(layer["doubt"], doubt.mean(axis=0), atol=1e-6)
    np.testing.assert_array_equal(layer["z"], 30 - 5 * doubt.argmax(axis=0))
    assert layer["distance"].min() > 50


def test_a_small_certain_map_runs_out_of_cells_and_says_so(tmp_path, suggested):
    path, log = write_raster(tmp_path / "p.tif", np.eye(2)[:, [[0, 1, 1]]], 0, 10, 10), Log()
    assert xy(suggested(path, [[1, 1]], log=log)).tolist() == [[25, 5], [15, 5]]
    assert "claims certainty everywhere" in log.warnings[0]
    assert "room for only 2 suggestions" in log.warnings[1]


def test_samples_or_a_mask_that_miss_the_map_are_refused(shares, suggested):
    for coords in (PLACED + 1e5, PLACED[:0]):
        with pytest.raises(QgsProcessingException, match="No sample is on or near"):
            suggested(shares, coords)
    with pytest.raises(QgsProcessingException, match="no cell to suggest"):
        suggested(shares, MASK=layer_of("Polygon", ["POLYGON((0 0, 9 0, 0 9, 0 0))"]))


def test_a_model_chains_them_from_a_table_on_temporary_outputs(tmp_path):
    lines = [f"{x},{y},{label}" for (x, y), label in zip(PLACED, SURVEY.labels)]
    (tmp_path / "table.csv").write_text("\n".join(["x,y,Rock", *lines]))
    rock = {"FIELD": "Rock", "CELL_SIZE": 25}
    steps = {
        "readtable": {"INPUT": str(tmp_path / "table.csv"), "CRS": "EPSG:32632"},
        "auto": {"INPUT": ("readtable", "OUTPUT"), **rock},
        "polygons": {"INPUT": ("auto", "OUTPUT"), "PROBABILITY": ("auto", "OUTPUT_PROBABILITY")},
        "suggestsamples": {
            "INPUT": ("auto", "OUTPUT_PROBABILITY"),
            "SAMPLES": ("readtable", "OUTPUT"),
        },
    }
    model, source = QgsProcessingModelAlgorithm("chain"), QgsProcessingModelChildParameterSource
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"catfield:{name}")
        child.setChildId(name)
        for key, value in values.items():
            linked = isinstance(value, tuple)
            given = source.fromChildOutput(*value) if linked else source.fromStaticValue(value)
            child.addParameterSources(key, [given])
        model.addChildAlgorithm(child)
    context, log = QgsProcessingContext(), Log()
    context.setProject(QgsProject.instance())
    results, succeeded = model.run({}, context, log)
    assert succeeded, log.errors
    areas, places = (
        list(QgsProcessingUtils.mapLayerFromString(child["OUTPUT"], context).getFeatures())
        for child in map(results["CHILD_RESULTS"].get, ("polygons", "suggestsamples"))
    )
    assert {area["class"] for area in areas} == {"clay", "sand", "silt"}
    assert len(places) == 20
    for place in places:
        (around,) = (area for area in areas if area.geometry().contains(place.geometry()))
        assert around["class"] == place["class"]


@pytest.mark.parametrize("name", ["sites.gpx", "sites.geojson"])
def test_formats_that_cannot_hold_a_local_projection_get_degrees(tmp_path, name):
    wide = point_layer([[0, 40], [20, 41], [10, 50]], "abc", "EPSG:4326")
    raster = run("multiquadric", INPUT=wide, FIELD="Rock", CELL_SIZE=5e4)["OUTPUT_PROBABILITY"]
    run("suggestsamples", INPUT=raster, SAMPLES=wide, COUNT=3, OUTPUT=str(tmp_path / name))
    sites = QgsVectorLayer(str(tmp_path / name) + ("|layername=waypoints" if "gpx" in name else ""))
    places = [feature.geometry().asPoint() for feature in sites.getFeatures()]
    assert [-5 < place.x() < 25 and 35 < place.y() < 55 for place in places] == [True] * 3
