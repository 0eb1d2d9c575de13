"""What a dialog offers, and what its run leaves in the log and the report."""

import html
import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
from as_desktop import run_as_desktop
from in_qgis import Log, layer_of, point_layer
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
)
from surveys import banded

from catfield.algorithms.frame.manual import PAGES
from catfield.algorithms.io.class_field import likely_class_field
from catfield.algorithms.io.rasters.map_files import product_of
from catfield.algorithms.provider import ALGORITHMS

SURVEY = banded()


@pytest.fixture
def samples():
    """Clustered, and with a class of one sample: two things that only a report looks for."""
    rng = np.random.default_rng(0)
    coords = np.repeat(SURVEY.coords[:12], 5, axis=0) + rng.normal(0, 0.3, (60, 2))
    labels = ["rare", *np.repeat(SURVEY.labels[:12], 5)[1:].tolist()]
    return QgsProject.instance().addMapLayer(point_layer(coords + 500_000, labels))


def parts(page, pattern):
    return list(map(html.unescape, re.findall(pattern, Path(page).read_text("utf-8"), re.S)))


def test_the_class_field_is_the_one_in_the_style_or_else_the_likeliest():
    fields = {
        "Xloc": ("double", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]),
        "Set": ("string", list("aaabbb")),
        "Lithology": ("string", ["clay", "sand", None, "clay", "silt", "sand"]),
    }
    layer = layer_of("Point", ["Point (1 1)"] * 6, **fields)
    assert likely_class_field(layer) == "Lithology"
    layer.setRenderer(QgsCategorizedSymbolRenderer("Set"))
    assert likely_class_field(layer) == "Set"
    assert likely_class_field(layer_of("Point", [], Xloc=("double", []))) is None


def test_each_raster_is_known_for_what_it_is_and_the_zone_has_a_true_name(samples):
    made = run_as_desktop("multiquadric", INPUT=samples, FIELD="Rock", CELL_SIZE=5)
    names = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE")
    assert [product_of(made[name]) for name in names] == ["classes", "probability", "zone"]
    given = {"INPUT": made["OUTPUT_PROBABILITY"], "ZONE_PROBABILITY": 0.9}
    assert "p < 0.724" in run_as_desktop("uncertainty", **given)["OUTPUT_ZONE"].name()
    assert (
        "p < 0.9" in run_as_desktop("uncertainty", **given, ZONE_VARIANCE=0)["OUTPUT_ZONE"].name()
    )


@pytest.mark.parametrize("name", ["multiquadric", "compare"])
def test_every_warning_of_a_report_is_in_the_log(samples, tmp_path, name):
    log, page = Log(), str(tmp_path / "report.html")
    more = {"METHODS": [1, 2]} if name == "compare" else {"CELL_SIZE": 5}
    run_as_desktop(name, log, INPUT=samples, FIELD="Rock", OUTPUT_REPORT=page, **more)
    warnings = parts(page, '<p class="warning">(.*?)</p>')
    assert any("clustered" in each for each in warnings)
    assert set(warnings) <= set(log.warnings)


def test_the_reports_code_runs_once_the_temporary_layer_is_saved(samples, tmp_path, monkeypatch):
    import processing

    samples.setName("My\n'samples'")
    page, source = str(tmp_path / "a.html"), QgsProcessingFeatureSourceDefinition(samples.id())
    first = run_as_desktop("nearest", INPUT=source, FIELD="Rock", CELL_SIZE=5, OUTPUT_REPORT=page)
    (code,) = parts(page, "<pre>(.*?)</pre>")
    assert "memory" not in code and "Save it as my_samples.gpkg" in code
    monkeypatch.chdir(tmp_path)
    options, transforms = QgsVectorFileWriter.SaveVectorOptions(), samples.transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(samples, "my_samples.gpkg", transforms, options)
    QgsProject.instance().clear()
    assert eval(code, {"processing": processing})["ACCURACY"] == first["ACCURACY"]


def test_each_help_button_opens_a_page_about_its_algorithm():
    assert set(PAGES) == {each.ID for each in ALGORITHMS}
    for algorithm in ALGORITHMS:
        assert Path(url2pathname(urlparse(algorithm().helpUrl()).path)).is_file(), algorithm.ID
