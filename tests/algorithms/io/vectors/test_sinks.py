"""Vector and table outputs, through a small algorithm in real QGIS."""

import csv
import hashlib
import sqlite3
import zipfile
from contextlib import closing

import pytest
from in_qgis import Log
from osgeo import ogr
from qgis.core import (
    QgsFeatureRenderer,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from writer import LABELS, CancelsHalfWay, appending, rocks, table


def colour(renderer: QgsFeatureRenderer):
    return renderer.symbol().color().name()


@pytest.mark.parametrize(
    "output", ["TEMPORARY_OUTPUT", "memory:", "a.gpkg", "a.shp", "a.geojson", "a.xlsx", "a"]
)
def test_values_arrive_and_the_next_step_can_open_them(write, context, tmp_path, output):
    results = write(output if output[0] != "a" else tmp_path / output)
    layer = QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)
    assert [(f["Rock"], f["fid"], f["share"]) for f in layer.getFeatures()] == [
        (label, 7, 0.5) for label in LABELS
    ]
    assert "EXTRA" not in results
    assert not list(tmp_path.glob("*.part"))


def test_a_database_table_is_written_and_outlives_a_cancel(write, context, tmp_path):
    database = tmp_path / "rocks.sqlite"
    ogr.GetDriverByName("SQLite").CreateDataSource(str(database), ["SPATIALITE=YES"])
    address = f"spatialite://dbname='{database}' table=\"rocks\" (geom)"
    source = write(address)["OUTPUT"]
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        write(address, CancelsHalfWay(), labels=["other"] * 2000)
    assert rocks(QgsProcessingUtils.mapLayerFromString(source, context)) == LABELS


def test_rows_are_appended_by_the_names_of_their_fields(write, tmp_path):
    path = write(tmp_path / "a.gpkg")["OUTPUT"]
    write(appending(path, QgsVectorLayer(path)), labels=["added"])
    assert rocks(path) == [*LABELS, "added"]


def test_formulas_stay_text(write, tmp_path):
    log = Log()
    write(tmp_path / "a.csv", log)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["Rock"] for row in rows] == ["'=1+1", *LABELS[1:5], "'@x"]
    assert rows[2]["WKT"] == "POINT (2 1)"
    assert "apostrophe before 2 values" in log.warnings[0]
    for name, part, mark in [
        ("a.ods", "content.xml", b"table:formula"),
        ("a.xlsx", "xl/worksheets/sheet1.xml", b"<f"),
    ]:
        write(tmp_path / name)
        with zipfile.ZipFile(tmp_path / name) as archive:
            assert mark not in archive.read(part)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.csv"])
def test_a_cancel_leaves_the_earlier_file(write, tmp_path, name):
    write(tmp_path / name)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        write(tmp_path / name, CancelsHalfWay(), labels=["new"] * 5000)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_shapefile_keeps_no_stale_part_and_cuts_no_text(write, tmp_path):
    write(tmp_path / "a.shp")
    (tmp_path / "a.qix").touch()
    write(tmp_path / "a.shp", labels=["new"], crs=None)
    assert not {".qix", ".prj"} & {path.suffix for path in tmp_path.iterdir()}
    with pytest.raises(QgsProcessingException, match="254 bytes"):
        write(tmp_path / "a.shp", labels=["x" * 300])
    assert rocks(str(tmp_path / "a.shp")) == ["new"]


def test_a_geopackage_keeps_its_other_layers(write, tmp_path):
    path = tmp_path / "a.gpkg"
    other = write(table(path, "other"))["OUTPUT"]
    write(path, labels=["first"])
    source = write(path, labels=["second"])["OUTPUT"]
    assert source == f"{path}|layername=a"
    assert (rocks(source), rocks(other)) == (["second"], LABELS)


def test_a_locked_geopackage_is_not_replaced(write, tmp_path, monkeypatch):
    monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "1")
    path = tmp_path / "a.gpkg"
    other = write(table(path, "other"))["OUTPUT"]
    with closing(sqlite3.connect(path)) as database:
        database.execute("BEGIN EXCLUSIVE")
        with pytest.raises(QgsProcessingException, match="locked"):
            write(path)
    assert rocks(other) == LABELS


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.csv", "a.xlsx"])
def test_a_full_disk_leaves_the_earlier_file(write, tmp_path, name):
    resource = pytest.importorskip("resource")
    write(tmp_path / name)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    labels = [hashlib.sha256(str(row).encode()).hexdigest() for row in range(6000)]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match="disk has room"):
            write(tmp_path / name, labels=labels)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_input_or_another_output_is_refused(write, tmp_path):
    path = tmp_path / "a.gpkg"
    source = write(path)["OUTPUT"]
    for output in (path, table(path, "a")):
        with pytest.raises(QgsProcessingException, match="would overwrite an input"):
            write(output, labels=["new"], INPUT=source)
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite EXTRA"):
        write(tmp_path / "b.csv", EXTRA=str(tmp_path / "b.csv"))
    with pytest.raises(QgsProcessingException, match="cannot write"):
        write(tmp_path / "b.nothing")
    assert rocks(write(table(path, "b"), labels=["new"], INPUT=source)["OUTPUT"]) == ["new"]
    assert rocks(f"{path}|layername=a") == LABELS


@pytest.mark.parametrize("name", ["TEMPORARY_OUTPUT", "a.gpkg"])
def test_the_style_is_applied_on_loading_and_saved(write, context, tmp_path, name):
    output = str(tmp_path / name) if "." in name else name
    source = write(QgsProcessingOutputLayerDefinition(output, QgsProject.instance()))["OUTPUT"]
    details = context.layerToLoadOnCompletionDetails(source)
    layer = QgsProcessingUtils.mapLayerFromString(source, context)
    details.postProcessor().postProcessLayer(layer, context, Log())
    assert (details.name, colour(layer.renderer())) == ("Rocks", "#123456")
    if "." in name:
        reopened = QgsVectorLayer(output)
        assert colour(reopened.renderer()) == "#123456"
