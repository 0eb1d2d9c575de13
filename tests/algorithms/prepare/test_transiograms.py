"""``catfield:transiograms``, and the Markov interpolators' own options."""

import numpy as np
import pandas
import pytest
from geotiffs import read_raster
from in_qgis import Log, point_layer, run
from qgis.core import QgsProcessingException
from surveys import banded, layer_cake

from catfield.core import MCRF, LinearBayesian

SURVEY = banded()


def test_the_table_holds_the_pairs_and_the_fit_of_mcrf(tmp_path):
    layer = point_layer(SURVEY.coords, SURVEY.labels, crs=None)
    outputs = {"OUTPUT_TABLE": str(tmp_path / "t.csv"), "OUTPUT_REPORT": str(tmp_path / "t.html")}
    assert run("transiograms", INPUT=layer, FIELD="Rock", **outputs) == outputs
    table = pandas.read_csv(tmp_path / "t.csv")
    assert set(table["direction"]) == {"All", "0°", "45°", "90°", "135°"}
    rows = (table["direction"] == "All") & (table["tail"] == "clay") & (table["head"] == "sand")
    model = MCRF().fit(SURVEY.coords, SURVEY.labels).transiogram_
    expected = model(table["lag"][rows].to_numpy())[:, 0, 1]
    np.testing.assert_allclose(table["fitted"][rows], expected, rtol=1e-6)
    assert table["gamma"][rows].isna().all()
    page = (tmp_path / "t.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4
    assert "could not be drawn" not in page


def test_boreholes_get_vertical_curves_and_labels_stay_text(tmp_path):
    coords, labels, _, _ = layer_cake(holes=12)
    layer = point_layer(coords, np.char.add("<b>$", labels), crs=None)
    page = tmp_path / "t.html"
    run("transiograms", INPUT=layer, FIELD="Rock", THREE_D=True, DIRECTIONS=1,
        OUTPUT_REPORT=str(page), OUTPUT_TABLE=str(tmp_path / "t.csv"))  # fmt: skip
    table = pandas.read_csv(tmp_path / "t.csv")
    assert table["lag"][table["direction"] == "Vertical"].min() == pytest.approx(2)
    text = page.read_text(encoding="utf-8")
    assert "<h2>Vertical</h2>" in text
    assert "<b>" not in text
    assert "could not be drawn" not in text


def test_no_pairs_is_refused_and_nothing_is_written(tmp_path):
    layer = point_layer(SURVEY.coords, SURVEY.labels, crs=None)
    with pytest.raises(QgsProcessingException, match="raise MAX_LAG"):
        run("transiograms", INPUT=layer, FIELD="Rock", MAX_LAG=1e-4,
            OUTPUT_REPORT=str(tmp_path / "t.html"))  # fmt: skip
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options", "method", "logged"),
    [
        ("mcrf", {"NEIGHBOURS": 10, "RANGE": 40}, MCRF(neighbours=10, range=40), "| 40"),
        ("mcrf", {"MODEL": 1, "RATIO": 0.5}, MCRF(model="interpolated", ratio=0.5), "Interpolated"),
        (
            "linearbayesian",
            {"CONSTRAINED": True, "QUADRANTS": True},
            LinearBayesian(constrained=True, quadrants=True),
            "| yes",
        ),
    ],
)
def test_options_reach_the_method_and_the_fit_is_logged(name, options, method, logged):
    log, layer = Log(), point_layer(SURVEY.coords, SURVEY.labels, crs=None)
    results = run(name, log, INPUT=layer, FIELD="Rock", CELL_SIZE=5, **options)
    raster = read_raster(results["OUTPUT_PROBABILITY"])
    expected = method.fit(SURVEY.coords, SURVEY.labels).predict_proba(raster.centres())
    np.testing.assert_allclose(raster.bands.reshape(3, -1).T, expected, atol=1e-6)
    assert any(logged in line for line in log.infos)
