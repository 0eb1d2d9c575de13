"""Solids and traces in QGIS: as without it, and ready for its 3-D view."""

import geopandas
import pinched_site as site
import pytest
from as_desktop import run_as_desktop
from in_qgis import run
from qgis.core import QgsExpression, QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument
from surveys import ROOT

from catfield import standalone


@pytest.fixture(scope="module")
def tops(tmp_path_factory):
    return str(site.modelled(tmp_path_factory.mktemp("site"), cell_size=10)["OUTPUT_TOPS"])


def rules_in_3d(layer, style):
    """Return the number of features and the hue of each rule, if it puts them at their heights."""
    rules = style.elementsByTagName("renderer-3d").at(0).toElement().elementsByTagName("rule")
    found = {}
    for rule in (rules.at(n).toElement() for n in range(rules.count())):
        symbol = rule.firstChildElement("symbol")
        assert symbol.firstChildElement("data").attribute("alt-clamping") == "absolute"
        if rule.attribute("filter") != "ELSE":
            chosen = layer.getFeatures(QgsFeatureRequest(QgsExpression(rule.attribute("filter"))))
            colour = symbol.firstChildElement("material").attribute("ambient").split(",")[:3]
            found[rule.attribute("description")] = len(list(chosen)), shares(map(int, colour))
    return found


def shares(colour):
    colour = list(colour)
    return [part / sum(colour) for part in colour]


def check_colours(layer, saved=None):
    """Only the desktop reads the 3-D part of a ``saved`` style, so that is taken from its file."""
    style = QDomDocument()
    style.setContent(saved.read_bytes()) if saved else layer.exportNamedStyle(style)
    rules = rules_in_3d(layer, style)
    assert sum(count for count, _ in rules.values()) == layer.featureCount() > 0
    for category in layer.renderer().categories()[: len(rules)]:
        flat = shares(category.symbol().color().getRgb()[:3])
        assert rules[category.label()][1] == pytest.approx(flat, abs=0.01)
    return list(rules)


def test_both_doors_write_the_same(tops, tmp_path):
    paths = {"OUTPUT": str(tmp_path / "qgis.gpkg"), "OUTPUT_MESH": str(tmp_path / "qgis.dxf")}
    run("solids", INPUT=tops, **paths)
    own = standalone.solids(tops, output_mesh=tmp_path / "own.dxf").solids
    assert (tmp_path / "own.dxf").read_bytes() == (tmp_path / "qgis.dxf").read_bytes()
    theirs = geopandas.read_file(paths["OUTPUT"])
    assert theirs["volume"].tolist() == own["volume"].tolist()
    assert theirs.geometry.to_wkb().tolist() == own.geometry.to_wkb().tolist()
    saved = QgsVectorLayer(paths["OUTPUT"]), tmp_path / "qgis.qml"
    assert check_colours(*saved) == list(site.PACKAGES)


def test_solids_and_traces_load_with_3d_renderers(tops):
    assert check_colours(run_as_desktop("solids", INPUT=tops)["OUTPUT"]) == list(site.PACKAGES)
    logs = str(ROOT / "examples/works/works.ags")
    assert "Coal" in check_colours(run_as_desktop("readboreholes", INPUT=logs)["OUTPUT_TRACES"])
