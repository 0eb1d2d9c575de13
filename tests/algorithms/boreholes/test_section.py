"""``catfield:section`` in real QGIS."""

import geopandas
import pandas
import pypdf
import pytest
from as_desktop import run_as_desktop
from in_qgis import layer_of, run
from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsRenderContext
from qgis.PyQt import sip
from shapely.geometry import LineString
from voxel_models import AWKWARD, COLOURS, LEFT, TOP, layered, logs_through_layers

from catfield.standalone import section

BENT = LineString([(LEFT + 20, TOP - 300), (LEFT + 620, TOP - 300), (LEFT + 920, TOP - 100)])


def test_both_doors_give_the_same_polygons_and_page(tmp_path):
    model, samples, lines = layered(tmp_path), tmp_path / "holes.gpkg", tmp_path / "lines.gpkg"
    logs_through_layers({"BH1": (120, 275)}, lean=1.0).to_crs(3857).to_file(samples)
    geopandas.GeoDataFrame({"NAME": ["C"]}, geometry=[BENT], crs=32632).to_crs(4326).to_file(lines)
    results = run(
        "section",
        INPUT=str(model.probability_path),
        LINES=str(lines),
        SAMPLES=str(samples),
        OUTPUT=str(tmp_path / "section.gpkg"),
    )
    own = section(
        model.probability_path, lines, samples=samples, output_figure=tmp_path / "own.pdf"
    )
    found = geopandas.read_file(results["OUTPUT"])
    assert found[["line", "class"]].equals(own.polygons[["line", "class"]])
    assert all(a.equals_exact(b, 1e-6) for a, b in zip(found.geometry, own.polygons.geometry))
    pages = (results["OUTPUT_FIGURE"], own.figures[0])
    text, expected = (pypdf.PdfReader(path).pages[0].extract_text() for path in pages)
    assert text == expected
    assert "BH1" in text


@pytest.mark.parametrize("names", [["A"], ["O'Neill's \"cut\"", "B"]])
def test_the_polygons_load_styled_without_a_crs_and_show_one_line(tmp_path, names):
    model = layered(tmp_path, labels=AWKWARD[:3])
    lines = layer_of("LineString", [BENT.wkt] * len(names), name=("string", names))
    given = {"INPUT": str(model.classes_path), "LINES": lines, "OUTPUT_FIGURE": None}
    run_as_desktop("section", **given, OUTPUT="TEMPORARY_OUTPUT")
    (layer,) = QgsProject.instance().mapLayersByName("Rock sections")
    assert not layer.crs().isValid()
    renderer, context, drawn = layer.renderer().clone(), QgsRenderContext(), {}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        for symbol in renderer.symbolsForFeature(feature, context):
            drawn[feature["line"], feature["class"]] = symbol.color().name()
    renderer.stopRender(context)
    assert drawn == {(names[0], label): colour for label, colour in zip(AWKWARD[:3], COLOURS)}


def test_curves_and_points(tmp_path):
    given = {"INPUT": str(layered(tmp_path).probability_path), "OUTPUT_FIGURE": None}
    through = [(100, 500), (400, 200), (700, 500)]
    arc = f"CircularString({', '.join(f'{LEFT + e} {TOP - s}' for e, s in through)})"
    run(
        "section", **given, LINES=layer_of("CircularString", [arc]), OUTPUT=str(tmp_path / "a.gpkg")
    )
    assert geopandas.read_file(tmp_path / "a.gpkg").total_bounds[2] == pytest.approx(942.5, abs=0.2)

    points = layer_of(
        "MultiPoint", [f"MultiPoint({LEFT + 9} {TOP - 9}, {LEFT + 99} {TOP - 9})", None]
    )
    run("section", **given, LINES=points, OUTPUT_TABLE=str(tmp_path / "logs.csv"))
    sums = pandas.read_csv(tmp_path / "logs.csv").groupby("line")["probability"].sum()
    assert sums.to_dict() == pytest.approx({"A (1)": 20, "A (2)": 20}, abs=1e-4)

    with pytest.raises(QgsProcessingException, match="is a Polygon"):
        run("section", **given, LINES=layer_of("Polygon", [BENT.buffer(5).wkt]))


def test_the_dialog_lists_the_figure_and_loads_no_polygons(tmp_path, monkeypatch):
    from processing.core.ProcessingResults import resultsList

    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)  # pytest's is incomplete
    monkeypatch.setattr(resultsList, "results", [])
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("catfield:section")
    dialog = algorithm.createCustomParametersWidget(None)
    assert not dialog.mainWidget().wrappers["OUTPUT"].parameterValue()
    results = run(
        "section",
        INPUT=str(layered(tmp_path).classes_path),
        LINES=layer_of("LineString", [BENT.wkt]),
    )
    dialog.algorithmFinished.emit(True, {"OUTPUT_FIGURE": results["OUTPUT_FIGURE"]})
    sip.delete(dialog)
    assert [each.filename for each in resultsList.getResults()] == [results["OUTPUT_FIGURE"]]
    assert results["OUTPUT"]  # a script that names no destination still gets the polygons


def test_the_dialog_leaves_the_logs_field_to_the_model(monkeypatch):
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)
    points = layer_of("Point", ["Point (1 1)"] * 4, Lithology=("string", list("abab")))
    QgsProject.instance().addMapLayer(points)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("catfield:section")
    dialog = algorithm.createCustomParametersWidget(None)
    dialog.setParameters({"SAMPLES": points.id()})
    sent = {
        name: dialog.mainWidget().wrappers[name].parameterValue() for name in ("SAMPLES", "FIELD")
    }
    sip.delete(dialog)
    assert sent["SAMPLES"]
    assert not sent["FIELD"]
