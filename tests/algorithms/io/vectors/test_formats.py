"""Every format that the dialog offers, and files that hold other layers."""

import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pytest
from in_qgis import Log
from osgeo import gdal, ogr
from qgis.core import (
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from writer import LABELS, contents, rocks, table

# Once other tests have imported pyogrio, it turns the remarks of GDAL's drivers into these.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

UNFIT = {"000", "dgn", "dxf", "gpkg.zip", "ili", "itf", "txt", "xml", "xtf"}
NO_TABLES = {"fgb", "gpx", "gxt", "kml"}
WORDS = ["Sand", "Grès", "a & <b>"]


@pytest.mark.parametrize(
    "ending", sorted({*QgsVectorFileWriter.supportedFormatExtensions(), "mif", "db"})
)
def test_each_format_works_twice_or_is_refused_with_its_cause(write, tmp_path, ending):
    path, extra = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    if ending in UNFIT:
        with pytest.raises(QgsProcessingException, match=f"OUTPUT is “a.{ending}”, but"):
            write(path)
        assert not list(tmp_path.iterdir())
        return
    write(path, labels=["earlier"])
    source = write(path, labels=WORDS, EXTRA=None if ending in NO_TABLES else str(extra))["OUTPUT"]
    assert not list(tmp_path.glob("*.part"))
    if ending == "sql":
        assert "'a & <b>'" in path.read_text(encoding="utf-8")
        return
    if ending == "kml":  # whose columns GDAL reads only if it was built with libkml
        found = ElementTree.parse(path).iterfind(".//{*}SimpleData[@name='Rock']")
        assert [each.text for each in found] == WORDS
        return
    layer = QgsVectorLayer(source)
    (name,) = [name for name in layer.fields().names() if name in ("Rock", "ogr_Rock")]
    assert [feature[name] for feature in layer.getFeatures()] == WORDS


def test_what_a_format_cannot_hold_is_refused(write, tmp_path):
    with pytest.raises(QgsProcessingException, match="GPX holds only points and lines"):
        write(tmp_path / "a.gpkg", EXTRA=str(tmp_path / "b.gpx"))
    with pytest.raises(QgsProcessingException, match="only longitude and latitude"):
        write(tmp_path / "a.geojsonl", crs=None)
    with pytest.raises(QgsProcessingException, match="254 bytes"):
        write(tmp_path / "a.tab", labels=["x" * 300])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["gpkg", "sqlite", "shp", "csv", "geojson", "fgb"])
def test_no_column_is_lost_to_its_name(write, tmp_path, ending):
    columns = ["id", "geom", "fid", "ROCK", "ogc_fid", "geometry", "WKT", "é" * 40, "é" * 41]
    source = write(tmp_path / f"a.{ending}", columns=columns)["OUTPUT"]
    features = list(QgsVectorLayer(source).getFeatures())
    assert [float(value) for value in features[2].attributes()[-9:]] == [
        7,
        *(n / 2 for n in range(1, 9)),
    ]
    assert features[2].geometry().asWkt() == "Point (2 1)"


@pytest.mark.parametrize("spatialite", ["YES", "NO"])
@pytest.mark.parametrize(
    "address",
    [
        "{}",
        "{}|layername=My rocks",
        "ogr:dbname='{}' table=\"My rocks\" (geom) sql=",
        "spatialite://dbname='{}' table=\"My rocks\" (geom)",
        "spatialite:dbname='{}' table=\"My rocks\" (geom)",
    ],
)
def test_an_sqlite_file_keeps_its_other_tables(write, context, tmp_path, address, spatialite):
    path = tmp_path / ("survey.sqlite" if spatialite == "NO" else "survey.db")
    earlier = write(tmp_path / "earlier.gpkg")["OUTPUT"]
    options = [f"SPATIALITE={spatialite}", "INIT_WITH_EPSG=NO"]
    gdal.VectorTranslate(str(path), earlier, format="SQLite", datasetCreationOptions=options)
    with closing(sqlite3.connect(path)) as database:
        database.executescript("CREATE TABLE notes (a); INSERT INTO notes VALUES ('kept')")
    kept = QgsVectorLayer(f"dbname='{path}' table=\"earlier\" (geom)", "a", "spatialite")
    kept = kept if spatialite == "YES" else QgsVectorLayer(f"{path}|layername=earlier")
    write(address.format(path), labels=["first"])
    source = write(address.format(path), labels=["second"])["OUTPUT"]
    written = QgsProcessingUtils.mapLayerFromString(source, context)
    assert (rocks(written), written.crs().authid()) == (["second"], "EPSG:32632")
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        write(address.format(path).replace("My rocks", "EARLIER"), INPUT=kept)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT * FROM notes").fetchall() == [("kept",)]
        assert [rock for (rock,) in database.execute("SELECT rock FROM earlier")] == LABELS


@pytest.mark.parametrize("ending", ["gpkg", "sqlite", "gdb"])
def test_two_outputs_share_a_file_with_its_other_layers(write, tmp_path, ending):
    path = tmp_path / f"a.{ending}"
    for name, labels in [("one", LABELS), ("two", ["first"]), ("two", ["second"])]:
        write(table(path, name), labels=labels, EXTRA=table(path, "extra"))
    assert rocks(f"{path}|layername=one") == LABELS
    assert rocks(f"{path}|layername=two") == ["second"]
    assert QgsVectorLayer(f"{path}|layername=extra").featureCount() == 1
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        write(table(path, "one"), INPUT=f"{path}|layername=one")


@pytest.mark.parametrize("driver", ["XLSX", "ODS", "GPX", "KML", "GML"])
def test_a_file_that_would_lose_layers_is_refused(write, tmp_path, driver):
    path = tmp_path / f"a.{driver.lower()}"
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    for name, wkt in [("a", "POINT (1 2)"), ("walk", "LINESTRING (1 2, 3 4)")]:
        shape = ogr.CreateGeometryFromWkt(wkt)
        layer = dataset.CreateLayer(name, geom_type=shape.GetGeometryType())
        if driver != "GPX":
            layer.CreateField(ogr.FieldDefn("name"))
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("name", "kept")
        if driver not in ("XLSX", "ODS"):
            feature.SetGeometry(shape)
        layer.CreateFeature(feature)
    del feature, layer, dataset
    before = contents(tmp_path)
    for address in (path, table(path, "new")):
        with pytest.raises(QgsProcessingException, match="would replace all of"):
            write(address)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("first", ["a.gpkg", "a.shp", "a.csv", "a.sqlite"])
def test_a_later_output_that_fails_leaves_the_earlier_ones(write, tmp_path, first):
    write(tmp_path / first)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="254 bytes"):
        write(
            tmp_path / first, Log(), ["new"], EXTRA=str(tmp_path / "b.shp"), extra=[(1, "x" * 300)]
        )
    assert contents(tmp_path) == before
