"""A vector output and its style arrive whole, and take the place of nothing but their own."""

import os

import pytest
from disks import contents, hold_open, just_too_little, room_for
from in_qgis import Log
from qgis.core import QgsProcessingException, QgsVectorLayer
from writer import LABELS, Writer, appending, rocks

from catfield.algorithms.io.vectors import files

MANY = [f"rock {row}" for row in range(300)]


@pytest.mark.parametrize("ending", ["fgb", "shp", "csv", "geojsonl", "kml", "tab", "mif", "gpkg"])
def test_room_that_ends_in_the_last_bytes_of_any_part(write, tmp_path, ending):
    write(tmp_path / "whole" / f"a.{ending}", labels=MANY)
    path = tmp_path / "earlier" / f"a.{ending}"
    write(path, labels=["earlier"])
    before = contents(path.parent)
    for size in just_too_little(tmp_path / "whole"):
        with room_for(size), pytest.raises(QgsProcessingException, match="disk has room"):
            write(path, labels=MANY)
        assert contents(path.parent) == before


def test_a_style_that_is_cut_off_replaces_nothing(write, tmp_path):
    write(tmp_path / "a.csv")
    before = contents(tmp_path)
    half = (tmp_path / "a.qml").stat().st_size // 2
    with room_for(half), pytest.raises(QgsProcessingException, match="disk has room"):
        write(tmp_path / "a.csv", labels=["new"])
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["a.fgb", "a.shp", "a.shx", "a.gml"])
def test_a_cut_is_found_though_room_has_come_back(write, tmp_path, monkeypatch, name):
    def cut(folder):
        os.truncate(folder / name, (folder / name).stat().st_size - 8)

    monkeypatch.setattr(files, "require_room_after", cut)
    with pytest.raises(QgsProcessingException, match="arrive"):
        write(tmp_path / name.replace("shx", "shp"), labels=MANY)
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["a.shp", "a.csv"])
def test_rows_are_not_appended_in_part(write, tmp_path, name):
    path = write(tmp_path / name)["OUTPUT"]
    before, output = contents(tmp_path), appending(path, QgsVectorLayer(path))
    with room_for(3000), pytest.raises(QgsProcessingException, match="disk has room"):
        write(output, labels=MANY)
    assert contents(tmp_path) == before


def test_the_style_of_another_layer_of_that_name_stays(write, tmp_path):
    write(tmp_path / "res.shp")
    for style in ((tmp_path / "res.qml").read_text(), "<qgis>saved by the user</qgis>"):
        (tmp_path / "res.qml").write_text(style)
        write(tmp_path / "res.gpkg", log := Log())
        assert (tmp_path / "res.qml").read_text() == style
        assert "res.qml is another layer's" in log.warnings[0]


def test_an_outputs_own_style_is_renewed_beside_a_namesake(write, tmp_path):
    write(tmp_path / "res.gpkg")
    (tmp_path / "res.csv").write_text("a,b")
    before = (tmp_path / "res.qml").stat().st_ino
    write(tmp_path / "res.gpkg", log := Log())
    assert (tmp_path / "res.qml").stat().st_ino != before
    assert not log.warnings
    layer = QgsVectorLayer(str(tmp_path / "res.gpkg"))
    assert layer.renderer().symbol().color().name() == "#123456"


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("a.shp", "a.prj"), ("a.shp", "a.dbf"), ("a.tab", "a.dat"), ("a.gml", "a.xsd")],
)
def test_a_file_that_only_has_the_name_of_a_part_stays(write, tmp_path, name, theirs):
    (tmp_path / theirs).write_text("the user's")
    with pytest.raises(QgsProcessingException, match=f"would replace {theirs}"):
        write(tmp_path / name)
    assert contents(tmp_path) == {tmp_path / theirs: b"the user's"}


def test_what_is_left_of_a_deleted_shapefile_is_replaced(write, tmp_path):
    write(tmp_path / "a.shp", labels=["earlier"])
    (tmp_path / "a.shp").unlink()
    assert rocks(write(tmp_path / "a.shp")["OUTPUT"]) == LABELS


@pytest.mark.parametrize(
    ("name", "part", "cause"),
    [
        ("a.xlsx", "a.xlsx", "seems to be open"),
        ("a.shp", "a.dbf", "seems to be open"),
        ("a.shp", "a.prj", "is read-only"),
        ("a.gpkg", "a.gpkg", "is read-only"),
    ],
)
def test_an_open_or_read_only_file_is_named_before_the_work(
    write, tmp_path, monkeypatch, name, part, cause
):
    write(tmp_path / name)
    before = contents(tmp_path)
    if "open" in cause:
        hold_open(monkeypatch, tmp_path / part)
    else:
        (tmp_path / part).chmod(0o444)
    monkeypatch.setattr(Writer, "execute", lambda *_: {})
    with pytest.raises(QgsProcessingException, match=f"{part}, which {cause}"):
        write(tmp_path / name)
    assert contents(tmp_path) == before


def test_a_geopackage_that_is_open_still_takes_a_layer(write, tmp_path, monkeypatch):
    write(tmp_path / "a.gpkg")
    hold_open(monkeypatch, tmp_path / "a.gpkg")
    assert rocks(write(tmp_path / "a.gpkg", labels=["new"])["OUTPUT"]) == ["new"]
