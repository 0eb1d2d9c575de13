"""Zoom Full shows the site, also when the project holds a section."""

from in_qgis import layer_of
from qgis.core import QgsProject, QgsRectangle, QgsReferencedRectangle


def add(kind, shape, crs, **fields):
    return QgsProject.instance().addMapLayer(layer_of(kind, [shape], crs, **fields))


def site_and_section():
    site = add("LineString", "LineString(500000 5200000, 500100 5200050)", "EPSG:32632")
    QgsProject.instance().setCrs(site.crs())
    return add("Polygon", "Polygon((0 20, 90 20, 90 40, 0 20))", None, line=("string", ["A"]))


def full():
    return QgsProject.instance().viewSettings().fullExtent().toString(0)


def test_the_full_extent_follows_the_other_layers_and_is_set_free_again():
    section = site_and_section()
    picks = add("LineString", "LineString(5 30, 60 41)", None)
    assert full() == "500000,5200000 : 500100,5200050"
    add("LineString", "LineString(500000 5200000, 500300 5200090)", "EPSG:32632")
    assert full() == "500000,5200000 : 500300,5200090"
    QgsProject.instance().removeMapLayers([section.id(), picks.id()])
    assert QgsProject.instance().viewSettings().presetFullExtent().isEmpty()


def test_a_full_extent_that_the_user_has_set_stays():
    project = QgsProject.instance()
    project.viewSettings().setPresetFullExtent(
        QgsReferencedRectangle(QgsRectangle(1, 2, 3, 4), project.crs())
    )
    project.removeMapLayer(site_and_section().id())
    assert project.viewSettings().presetFullExtent().toString(0) == "1,2 : 3,4"
