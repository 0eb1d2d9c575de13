"""No output replaces a file behind an input, and no broken file is read as if it were whole."""

import os
import sqlite3
import struct
import zipfile
from contextlib import closing

import pytest
from in_qgis import run
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from writer import LABELS, rocks, table


def vrt(path, source, layer):
    path.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="{path.stem}"><SrcDataSource relativeToVRT="1">'
        f"{source}</SrcDataSource><SrcLayer>{layer}</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    return str(path)


def joined(path, write):
    host, other = (
        QgsVectorLayer(write(path.with_name("host.gpkg"))["OUTPUT"]),
        QgsVectorLayer(str(path)),
    )
    QgsProject.instance().addMapLayers([host, other])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(other)
    join.setJoinFieldName("Rock")
    join.setTargetFieldName("Rock")
    assert host.addJoin(join)
    return host


def virtual(path, _):
    QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "My rocks"))
    return QgsVectorLayer('?query=SELECT * FROM "My rocks"', "v", "virtual")


def nested(path, _):
    vrt(path.with_name("inner.vrt"), path.name, "a")
    return vrt(path.with_name("outer.vrt"), "inner.vrt", "inner")


def linked(path, _):
    os.link(path, path.with_name("link.csv"))
    return str(path.with_name("link.csv"))


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.csv", nested),
        ("a.gpkg", nested),
        ("a.csv", joined),
        ("a.shp", virtual),
        ("a.csv", linked),
        ("a.shp", lambda path, _: QgsVectorLayer(f"?layer=ogr:{path}:a", "v", "virtual")),
        ("a.shp", lambda path, _: str(path.with_suffix(".dbf"))),
        ("a.shp", lambda path, _: f"{path.parent}|layername=a"),
        ("a.csv", lambda path, _: QgsVectorLayer(f"CSV:{path}")),
        ("a.csv", lambda p, _: QgsVectorLayer(f"{p.as_uri()}?wktField=WKT", "t", "delimitedtext")),
    ],
)
def test_a_file_behind_a_layer_is_refused(write, tmp_path, name, source):
    write(tmp_path / name)
    layer = source(tmp_path / name, write)
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite an input"):
        write(tmp_path / name, labels=["new"], INPUT=layer)
    assert len(rocks(str(tmp_path / name))) == len(LABELS)
    assert rocks(write(tmp_path / "b.gpkg", labels=["new"], INPUT=layer)["OUTPUT"]) == ["new"]


def test_only_the_tables_behind_a_geopackages_layer_are_refused(write, tmp_path):
    path = tmp_path / "a.gpkg"
    write(table(path, "one"), EXTRA=table(path, "two"))
    with closing(sqlite3.connect(path)) as database:
        database.executescript("""CREATE VIEW shown AS SELECT * FROM "ONE";
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('shown', 'attributes')""")
    for source in (
        f"{path}|layername=shown",
        f"{path}|layername=two|subset=SELECT * FROM one",
        vrt(tmp_path / "a.vrt", "a.gpkg", "one"),
    ):
        with pytest.raises(QgsProcessingException, match="would overwrite an input"):
            write(table(path, "one"), labels=["new"], INPUT=source)
        write(table(path, "three"), INPUT=source)
    assert rocks(f"{path}|layername=one") == LABELS


@pytest.mark.parametrize("kind", ["vrt", "warped", "nested", "netcdf", "zip", "page"])
def test_a_file_behind_a_raster_is_refused(tmp_path, kind):
    path = tmp_path / "R&D.tif"
    raster = gdal.GetDriverByName("GTiff").Create(str(path), 4, 4, 2, gdal.GDT_Float32)
    raster.SetGeoTransform((0, 1, 0, 4, 0, -1))
    for band in (1, 2):
        raster.GetRasterBand(band).Fill(0.5)
    del raster
    source = str(tmp_path / "a.vrt")
    (gdal.Warp if kind == "warped" else gdal.Translate)(source, str(path), format="VRT")
    if kind == "nested":
        gdal.BuildVRT(source := str(tmp_path / "b.vrt"), [str(tmp_path / "a.vrt")])
    elif kind == "page":
        source = f"GTIFF_DIR:1:{path}"
    elif kind == "netcdf":  # a name can mislead
        gdal.Translate(str(tmp_path / "n.tif"), str(path), format="netCDF")
        path = tmp_path / "n.tif"
        source = f'NETCDF:"{path}":Band1'
    elif kind == "zip":
        with zipfile.ZipFile(tmp_path / "z.tif", "w") as archive:
            archive.write(path, "in.tif")
        path = tmp_path / "z.tif"
        source = f"/vsizip/{{{path}}}/in.tif"
    before = path.read_bytes()
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite an input"):
        run("uncertainty", INPUT=QgsRasterLayer(source), OUTPUT=str(path))
    assert path.read_bytes() == before


@pytest.mark.parametrize("part", ["a.shp", "a.dbf", "a.gpkg", "a.fgb"])
def test_a_damaged_file_is_not_mapped_in_part(write, tmp_path, part):
    name = part.replace("dbf", "shp")
    source = write(tmp_path / name, labels=["a", "b"] * 1500)["OUTPUT"]
    whole = (tmp_path / part).read_bytes()
    damaged = whole[: len(whole) * 2 // 3 - 13]
    if part == "a.gpkg":  # one page of rows is lost, as SQLite does not open a file that is short
        page = whole.rindex(struct.pack("<2d", 2000, 1)) // 4096 * 4096
        damaged = whole[:page] + bytes(4096) + whole[page + 4096 :]
    (tmp_path / part).write_bytes(damaged)
    with pytest.raises(QgsProcessingException, match="Only a part of"):
        run("nearest", INPUT=source, FIELD="Rock", CELL_SIZE=100)
