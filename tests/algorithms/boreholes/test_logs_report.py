"""The page of ``readboreholes``, and its collars, through both doors."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from as_desktop import run_as_desktop
from in_qgis import run
from qgis.core import QgsProject, QgsVectorLayer

from catfield import standalone
from catfield.report.boreholes import page, plots

NAME = "<b>$1$"


@pytest.fixture
def logs(tmp_path):
    """Nine holes, of which all but the first have a gap."""
    rows = [
        (NAME if k == 8 else f"B{k}", 500_000 + 30 * k, 5_600_000, 20 + k, *bed, "x")
        for k in range(9)
        for bed in ((0, 2, "clay"), (2 + (k > 0), 5, "sand"))
    ]
    frame = pandas.DataFrame(rows, columns=["hole", "E", "N", "RL", "from", "to", "rock", "rig"])
    frame.to_csv(tmp_path / "logs.csv", index=False)
    return str(tmp_path / "logs.csv")


def test_the_page_has_the_columns_and_every_hole_of_a_finding(logs, tmp_path):
    made = run_as_desktop("readboreholes", INPUT=logs, CRS="EPSG:32632")
    standalone.read_boreholes(logs, crs=32632, output_report=tmp_path / "own.html")
    for path in (made["OUTPUT_REPORT"], tmp_path / "own.html"):
        html = Path(path).read_text(encoding="utf-8")
        assert "9 holes, 5 m deep, with collars at 20 to 28 m. The class is rock." in html
        assert '<td>RL</td><td class=" marked">collar height' in html
        assert "<td>rig</td>" in html
        assert "All 8 holes: B1, B2, B3, B4, B5, B6, B7, &lt;b&gt;$1$." in html
        assert html.count("<img") == 2
    collars = made["OUTPUT_COLLARS"]
    on_top = QgsProject.instance().layerTreeRoot().findLayers()[0].layer()
    assert on_top.id() == made["OUTPUT"].id()  # which the model's dialog then offers
    assert collars.labelsEnabled() and collars.labeling().settings().fieldName == "hole"
    last = list(collars.getFeatures())[-1]
    assert (last["hole"], last["logged_to"], last.geometry().constGet().z()) == (NAME, 5, 28)


def test_a_script_gets_only_what_it_asks_for_and_a_file_keeps_its_labels(logs, tmp_path):
    path = str(tmp_path / "collars.gpkg")
    made = run("readboreholes", INPUT=logs, OUTPUT="memory:", OUTPUT_COLLARS=path)
    assert not made.get("OUTPUT_REPORT")
    assert QgsVectorLayer(made["OUTPUT_COLLARS"]).labelsEnabled()


def test_each_interval_is_drawn_at_its_levels(logs, tmp_path, monkeypatch):
    drawn = []

    def draw(*arguments):
        plots.draw_logs(*arguments)
        drawn.extend(arguments[-1].axes[0].collections[0].get_paths())

    monkeypatch.setattr(page, "draw_logs", draw)
    standalone.read_boreholes(logs, output_report=tmp_path / "own.html")
    boxes = np.array([box.get_extents().extents for box in drawn])
    assert boxes[:4, [3, 1]].tolist() == [[20, 18], [18, 15], [21, 19], [18, 16]]
    assert boxes[:, [0, 2]].mean(axis=1) == pytest.approx(np.arange(18) // 2)


def test_one_hole_without_a_class_has_a_page(tmp_path):
    logs = pandas.DataFrame({"hole": "A", "x": 0, "y": 0, "from": [0, 1], "to": [1, 2]})
    standalone.read_boreholes(logs, output_report=tmp_path / "own.html")
    html = (tmp_path / "own.html").read_text(encoding="utf-8")
    assert "No column looks like a class" in html
    assert html.count("<img") == 2
