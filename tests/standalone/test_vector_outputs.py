"""The standalone door keeps the same rules for vector files as the plugin."""

import csv
import sqlite3
from contextlib import closing

import geopandas
import pytest

from catfield import standalone
from catfield.core import CatfieldError, Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.features import Features, point_wkb
from catfield.jobs.storage.staging import Staging
from catfield.standalone.formats.frames import write_features
from catfield.standalone.gis import as_crs


def points(labels, crs="EPSG:32632", columns=()):
    rows = [(label, *range(len(columns))) for label in labels]
    shapes = [point_wkb([row, row % 7]) for row in range(len(rows))]
    return Features(
        {"Rock": str, **dict.fromkeys(columns, int)}, rows, "Point", shapes, as_crs(crs)
    )


def write(*pairs):
    with Staging({path.name: path for path, _ in pairs}) as staging:
        for path, features in pairs:
            write_features(features, path.name, staging, Feedback())


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_csv_holds_no_formula(tmp_path):
    write((tmp_path / "a.csv", points(["=1+1", "-3", "Grès"], columns=["@x"])))
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["WKT", "Rock", "'@x"],
            ["POINT (0 0)", "'=1+1", "0"],
            ["POINT (1 1)", "-3", "0"],
            ["POINT (2 2)", "Grès", "0"],
        ]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.json"])
def test_no_column_is_lost_and_a_table_needs_no_geometry(tmp_path, name):
    columns = ["fid", "geom", "geometry", "ROCK", "probability a", "probability b"]
    table = Features({"a": float, "b": bool}, [(float("nan"), True), (0.5, False)])
    write((tmp_path / name, points(["砂岩", "b"], columns=columns)), (tmp_path / f"t{name}", table))
    frame = geopandas.read_file(tmp_path / name, encoding="utf-8")
    assert frame.drop(columns="geometry").iloc[0].tolist() == ["砂岩", *range(6)]
    assert frame.crs.to_epsg() == 32632
    assert len(geopandas.read_file(tmp_path / f"t{name}".replace("shp", "dbf"))) == 2


@pytest.mark.parametrize(("name", "count"), [("a.geojson", 1), ("a.gpkg", 0)])
def test_a_format_that_cannot_say_that_there_is_no_crs_is_warned_of(tmp_path, name, count):
    log = Recorder(Feedback())
    with Staging({"OUTPUT": tmp_path / name}) as staging:
        write_features(points(["a"], crs=None), "OUTPUT", staging, log)
    assert ["longitude and latitude" in each for each in log.warnings] == [True] * count


def test_a_geopackage_keeps_its_other_layers_while_it_is_open(tmp_path):
    write((tmp_path / "other.gpkg", points(["kept"])))
    path = (tmp_path / "other.gpkg").rename(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as reader:
        reader.execute("PRAGMA journal_mode = WAL")  # as QGIS opens it
        write((path, points(["first"])))
        write((path, points(["second"])))
        found = reader.execute("SELECT Rock FROM other UNION ALL SELECT Rock FROM a").fetchall()
    assert found == [("kept",), ("second",)]


def test_a_shapefile_keeps_no_stale_part(tmp_path):
    write((tmp_path / "a.shp", points(["first"])))
    (tmp_path / "a.qix").touch()
    write((tmp_path / "a.shp", points(["é" * 127], crs=None)))
    assert {path.suffix for path in tmp_path.iterdir()} == {".shp", ".shx", ".dbf", ".cpg"}
    assert geopandas.read_file(tmp_path / "a.shp", encoding="utf-8")["Rock"].tolist() == ["é" * 127]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.csv"])
def test_a_later_failure_or_a_full_disk_leaves_the_earlier_file(tmp_path, name):
    resource = pytest.importorskip("resource")
    write((tmp_path / name, points(["first"])))
    before = contents(tmp_path)
    with pytest.raises(CatfieldError, match="254 bytes"):
        write((tmp_path / name, points(["new"])), (tmp_path / "b.shp", points(["x" * 300])))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(CatfieldError, match="disk has room"):
            write((tmp_path / name, points(["x" * 200] * 1200)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


def test_the_file_behind_a_vrt_is_not_replaced(tmp_path):
    write((tmp_path / "a.shp", points(["a", "b"] * 20)))
    (tmp_path / "a.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource relativeToVRT="1">a.dbf'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(CatfieldError, match="OUTPUT would overwrite an input"):
        standalone.compare(tmp_path / "a.vrt", "Rock", output=tmp_path / "a.shp")


@pytest.mark.parametrize("part", ["a.shp", "a.dbf"])
def test_a_truncated_file_is_not_mapped_in_part(tmp_path, part):
    write((tmp_path / "a.shp", points(["a", "b"] * 200)))
    whole = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(whole[: len(whole) // 2])
    with pytest.raises(CatfieldError, match=r"Only a part of|cannot be read"):
        standalone.interpolate(tmp_path / "a.shp", "Rock", output=tmp_path / "a.tif")
