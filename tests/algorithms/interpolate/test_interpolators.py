"""The main job through Processing."""

import resource

import geopandas
import numpy as np
import pytest
from geotiffs import JURA_EXTENT, read_raster, write_raster
from in_qgis import Log, layer_of, point_layer, run
from processes import run_python
from qgis.core import (
    QgsApplication,
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRendererCategory,
)
from surveys import JURA, banded, layer_cake, read_columns

from catfield.algorithms.frame.interpolator import KNOWLEDGE, Interpolator
from catfield.algorithms.provider import ALGORITHMS
from catfield.core.methods import METHODS
from catfield.standalone import interpolate

SURVEY = banded()
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)
RASTERS = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE", "OUTPUT_UNCERTAINTY")
NUMBERS = ("ACCURACY", "ACCURACY_LOW", "ACCURACY_HIGH")
INTERPOLATORS = [each.ID for each in ALGORITHMS if each.GROUP == Interpolator.GROUP]
INTERPOLATORS.remove("updatemap")  # which needs an old map


def legend_of(path):
    """Return the labels and colours that QGIS shows on opening the file."""
    layer = QgsRasterLayer(path)
    return {entry.label: (entry.value, entry.color.name()) for entry in layer.renderer().classes()}


def test_every_method_has_an_algorithm():
    offered = {each.METHOD or each.ID for each in ALGORITHMS if issubclass(each, Interpolator)}
    assert offered == {*METHODS, "updatemap"}


def test_jura_on_its_own_grid(jura):
    left, bottom, right, top = JURA_EXTENT
    layer = point_layer(jura.coords, jura.labels, crs=None)
    extent = f"{left},{right},{bottom},{top}"
    results = run("multiquadric", INPUT=layer, FIELD="Rock", EXTENT=extent, CELL_SIZE=0.05)
    assert set(results) == {"OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE", *NUMBERS}
    classes = read_raster(results["OUTPUT"])
    assert classes.bands.shape == (1, 117, 97)
    assert (classes.profile["tiled"], classes.profile["compress"]) == (True, "deflate")
    names = np.array(["", *legend_of(results["OUTPUT"])])
    wrong = names[classes.at(jura.points)[0]] != jura.truth
    zone = read_raster(results["OUTPUT_ZONE"]).at(jura.points)[0] == 1
    assert wrong.mean() <= 0.27
    assert wrong[zone].mean() >= 2 * wrong[~zone].mean()
    assert read_raster(results["OUTPUT_PROBABILITY"]).descriptions == tuple(names[1:])


@pytest.mark.parametrize("name", INTERPOLATORS)
def test_with_defaults_each_algorithm_writes_what_its_method_does_standalone(name, tmp_path):
    labels = SURVEY.coords[:, 1] if name == "quantisedkriging" else SURVEY.labels
    layer = point_layer(PLACED, labels, type_="string" if labels is SURVEY.labels else "double")
    frame = geopandas.GeoDataFrame(
        {"Rock": labels}, geometry=geopandas.points_from_xy(*PLACED.T), crs=32632
    )
    results = run(name, INPUT=layer, FIELD="Rock", CELL_SIZE=25, OUTPUT_REPORT=None)
    interpolate(
        frame, "Rock", method=METHODS[name](), cell_size=25, output_probability=tmp_path / "p.tif"
    )
    found = read_raster(results["OUTPUT_PROBABILITY"]).bands
    np.testing.assert_array_equal(found, read_raster(tmp_path / "p.tif").bands)


@pytest.mark.parametrize("name", METHODS)
def test_options_are_the_methods_keywords_with_its_defaults(name):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"catfield:{name}")
    defaults = METHODS[name]().get_params()
    doors = [each for each in ALGORITHMS if (getattr(each, "METHOD", "") or each.ID) == name]
    offered = {knowledge for each in doors for knowledge in each.ACCEPTS}  # picks, only in 3-D
    assert offered == METHODS[name].accepts & set(KNOWLEDGE)
    assert defaults.get("seed", 0) == 0
    if name == "mcrf":  # left unset, they are fitted for realisations alone
        defaults |= {"azimuth": 0.0, "ratio": 1.0}
    for option in algorithm.options():
        assert (
            option.read(option.definition, {}, QgsProcessingContext())
            == defaults[option.name.lower()]
        )


def test_the_two_doors_write_the_same_files(tmp_path):
    table = read_columns(JURA / "samples.csv")
    points = geopandas.points_from_xy(table["long"].astype(float), table["lat"].astype(float))
    frame = geopandas.GeoDataFrame({"Rock": table["Rock"]}, geometry=points, crs=4326)
    frame.to_file(tmp_path / "jura.gpkg")
    frame.to_crs(2056).buffer(300).to_file(tmp_path / "mask.gpkg")
    options = {"cell_size": 20, "mask": str(tmp_path / "mask.gpkg"), "max_distance": 280}
    log, source = Log(), str(tmp_path / "jura.gpkg")
    ours = {name: str(tmp_path / "qgis" / f"{name}.tif") for name in RASTERS}
    theirs = {name.lower(): tmp_path / "python" / f"{name}.tif" for name in RASTERS}
    upper = {name.upper(): value for name, value in options.items()}
    run("multiquadric", log, INPUT=source, FIELD="Rock", **upper, **ours)
    interpolate(source, "Rock", method=METHODS["multiquadric"](), **options, **theirs)

    assert any("UTM zone 32N" in line for line in log.infos)
    names = sorted(path.name for path in (tmp_path / "qgis").iterdir())
    assert names == sorted(path.name for path in (tmp_path / "python").iterdir())
    for name in names:
        one, other = tmp_path / "qgis" / name, tmp_path / "python" / name
        if name.endswith(".tif"):
            one, other = read_raster(one), read_raster(other)
            np.testing.assert_allclose(one.bands, other.bands, atol=1e-6)
            assert one.profile["crs"].to_epsg() == 32632
            assert repr(one[1:]) == repr(other[1:])
        else:
            assert one.read_text() == other.read_text()


def test_any_output_can_be_skipped(tmp_path):
    skipped = {"OUTPUT": None, "OUTPUT_PROBABILITY": ""}
    layer, zone = point_layer(PLACED, SURVEY.labels), str(tmp_path / "zone.tif")
    results = run("multiquadric", INPUT=layer, FIELD="Rock", OUTPUT_ZONE=zone, **skipped)
    assert results == {"OUTPUT_ZONE": zone, **dict.fromkeys(NUMBERS)}
    layer = QgsRasterLayer(zone)
    assert layer.renderer().contourSymbol().color().name() == "#1a1a1a"


def test_multipoints_nulls_and_missing_geometries():
    shapes = ["MultiPoint(0 0, 100 10)", "MultiPoint(0 100)", None, "MultiPoint(50 50)"]
    layer, log = layer_of("MultiPoint", shapes, Rock=("integer", [0, 7, 7, None])), Log()
    results = run("nearest", log, INPUT=layer, FIELD="Rock", CELL_SIZE=50)
    assert read_raster(results["OUTPUT"]).bands.tolist() == [[[7, 0], [0, 0]]]
    assert log.warnings == [
        "Skipped 1 point without a geometry (feature 3).",
        "Skipped 1 point without a class in Rock (feature 4).",
    ]


def test_selected_features_only_and_the_layers_own_colours():
    layer = point_layer(PLACED, SURVEY.labels)
    symbol = QgsMarkerSymbol.createSimple({"color": "#123456"})
    layer.setRenderer(
        QgsCategorizedSymbolRenderer("Rock", [QgsRendererCategory("silt", symbol, "")])
    )
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("Rock != 'clay'")
    source = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    legend = legend_of(run("nearest", INPUT=source, FIELD="Rock")["OUTPUT"])
    assert list(legend) == ["silt", "sand"]  # the style's classes come first
    assert legend["silt"] == (2, "#123456")


def test_labels_stay_text_in_the_legend_and_the_attribute_table(tmp_path):
    from osgeo import gdal

    labels = ['"; --', "<b>&amp;", "=1+1", "Grès\nà l'eau", "花崗岩"]
    path = str(tmp_path / "géologie 地質" / "carte.tif")
    results = run("nearest", INPUT=point_layer(PLACED[:5], labels), FIELD="Rock", OUTPUT=path)
    assert list(legend_of(path)) == labels
    assert read_raster(results["OUTPUT_PROBABILITY"]).descriptions == tuple(labels)
    dataset = gdal.Open(path)
    table = dataset.GetRasterBand(1).GetDefaultRAT()
    assert [table.GetValueAsString(row, 1) for row in range(5)] == labels


def test_a_shapefile_in_a_legacy_code_page(tmp_path):
    # In a process of its own, as QGIS changes how GDAL codes shapefiles for all who share it.
    script = """
import geopandas
points = geopandas.points_from_xy([5e5, 5.1e5], [5.2e6, 5.2e6])
frame = geopandas.GeoDataFrame({"Rock": ["Глина", "Песок"]}, geometry=points, crs=32632)
frame.to_file("old.shp", encoding="cp1251")
print(ascii(interpolate("old.shp", "Rock").model.classes_.tolist()))
"""
    assert run_python(script, tmp_path).stdout.strip() == ascii(["Глина", "Песок"])
    assert "Глина".encode("cp1251") in (tmp_path / "old.dbf").read_bytes()
    results = run("nearest", INPUT=str(tmp_path / "old.shp"), FIELD="Rock")
    assert list(legend_of(results["OUTPUT"])) == ["Глина", "Песок"]


def test_an_extent_in_another_crs_and_an_invalid_mask():
    bow_tie = (
        "Polygon((500000 5200000, 501000 5201000, 501000 5200000, 500000 5201000, 500000 5200000))"
    )
    log = Log()
    results = run(
        "nearest",
        log,
        INPUT=point_layer(PLACED, SURVEY.labels),
        FIELD="Rock",
        EXTENT="9.0,9.013,46.9536,46.9625 [EPSG:4326]",
        MASK=layer_of("Polygon", [bow_tie]),
    )
    found = read_raster(results["OUTPUT"]).at([[500100, 5200500], [500500, 5200900]])[0]
    assert (found != 0).tolist() == [True, False]
    assert log.warnings == ["Repaired 1 invalid polygon of the mask."]


def test_a_covariate_in_another_crs_is_read_on_worker_threads(tmp_path):
    stripes = np.tile(np.arange(200) // 5 % 2, (200, 1)).astype(np.uint8)
    path = write_raster(tmp_path / "old.tif", stripes, 8.999, 46.964, 1e-4, "EPSG:4326")
    frame = geopandas.GeoSeries(geopandas.points_from_xy(*PLACED.T), crs=32632).to_crs(4326)
    labels = read_raster(path).at(np.column_stack([frame.x, frame.y]))[0]
    layer, log = point_layer(PLACED, labels, type_="integer"), Log()
    results = run("auto", log, INPUT=layer, FIELD="Rock", COVARIATES=[path], OUTPUT_REPORT=None)
    classes = read_raster(results["OUTPUT"])
    cells = geopandas.GeoSeries(geopandas.points_from_xy(*classes.centres()[::97].T), crs=32632)
    cells = cells.to_crs(4326)
    truth = read_raster(path).at(np.column_stack([cells.x, cells.y]))[0]
    assert np.mean(classes.bands.ravel()[::97] == truth) > 0.95
    assert "Covariate old: categorical." in log.infos


def test_z_from_the_geometry_or_a_field_gives_a_band_per_level():
    coords, labels, *_ = layer_cake()
    levels = {"LEVEL_TOP": 35, "LEVEL_BOTTOM": 5, "LEVEL_STEP": 15, "CELL_SIZE": 50}
    own = run("indicatorkriging", INPUT=point_layer(coords, labels), FIELD="Rock", **levels)
    flat = point_layer(coords[:, :2], labels, height=("double", coords[:, 2].tolist()))
    by_field = run("indicatorkriging", INPUT=flat, FIELD="Rock", Z_FIELD="height", **levels)
    classes = read_raster(own["OUTPUT"])
    np.testing.assert_array_equal(classes.bands, read_raster(by_field["OUTPUT"]).bands)
    assert classes.at([[750, 500]])[:, 0].tolist() == [4, 3, 1]
    descriptions = read_raster(own["OUTPUT_PROBABILITY"]).descriptions
    assert descriptions[3:5] == ("d at z = 35", "a at z = 20")


def test_cancelling_writes_nothing(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 40 and log.cancel())
    layer = point_layer(PLACED, SURVEY.labels)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(
            "nearest", log, INPUT=layer, FIELD="Rock", CELL_SIZE=0.5, OUTPUT=str(tmp_path / "a.tif")
        )
    assert not list(tmp_path.iterdir())


def test_cancelling_the_report_keeps_the_rasters_and_says_where(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 55 and log.cancel())
    files = {"OUTPUT": str(tmp_path / "a.tif"), "OUTPUT_REPORT": str(tmp_path / "a.html")}
    with pytest.raises(QgsProcessingException, match=r"during the report.*a\.tif"):
        run("auto", log, INPUT=point_layer(PLACED, SURVEY.labels), FIELD="Rock", **files)
    assert {path.name for path in tmp_path.iterdir()} == {"a.tif", "a.qml", "a.tif.aux.xml"}
    assert read_raster(files["OUTPUT"]).bands.min() > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"INPUT": str(JURA / "samples.csv")}, "catfield:readtable"),
        ({"INPUT": "no-such-file.gpkg"}, "no-such-file.gpkg"),
        ({"FIELD": "Soil"}, "no field “Soil”. Choose one of: Rock"),
        ({"CELL_SIZE": 0}, "A cell size of 2 m would fit"),
        ({"OUTPUT": "map.png"}, "writes GeoTIFFs"),
        ({"COVARIATES": ["no-such-file.tif"]}, "no-such-file.tif|COVARIATES"),
    ],
)
def test_mistakes_get_a_message_and_no_traceback(change, message):
    parameters = {"INPUT": point_layer(PLACED, SURVEY.labels), "FIELD": "Rock", **change}
    with pytest.raises(QgsProcessingException, match=message) as caught:
        run("auto" if "COVARIATES" in change else "nearest", **parameters)
    assert "Traceback" not in str(caught.value)


@pytest.mark.parametrize("share", [0.001, 0.5, 0.999])
def test_a_full_disk_leaves_the_earlier_raster(tmp_path, share):
    path = tmp_path / "p.tif"
    values = {"INPUT": point_layer(PLACED, SURVEY.labels), "FIELD": "Rock", "CELL_SIZE": 3}
    values |= {"OUTPUT": None, "OUTPUT_ZONE": None, "OUTPUT_PROBABILITY": str(path)}
    run("multiquadric", **values)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * len(before)), limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match="the disk has room"):
            run("multiquadric", **values)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before
    assert sorted(each.name for each in tmp_path.iterdir()) == ["p.qml", "p.tif"]
