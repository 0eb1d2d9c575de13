"""The map sheet, as its PDF's reader and the user of its layout meet it."""

import numpy as np
import pypdf
import pytest
from as_desktop import run_as_desktop
from geotiffs import write_raster
from in_qgis import Log, layer_of, point_layer, run
from qgis.core import QgsLayoutExporter, QgsLayoutItemLegend, QgsProcessingException, QgsProject
from voxel_models import layered

from catfield.algorithms.io.layouts import sheet_layout

LABELS = ('Löß, "weich"', "<b>Sand</b> & gravel")
TITLE = 'Böden, "A" [% 1 + 1 %]'
LEFT, BOTTOM = 500_000, 5_200_000


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    """A map of 900 by 600 m with a report, as the inputs of its sheet, and its accuracy."""
    folder = tmp_path_factory.mktemp("map")
    places = np.vstack(
        [[0, 0], [900, 600], np.random.default_rng(0).uniform(0, (900, 600), (40, 2))]
    )
    samples = point_layer(
        places + np.array([LEFT, BOTTOM]), [LABELS[int(x > 450)] for x, _ in places]
    )
    files = {"OUTPUT": "rock.tif", "OUTPUT_PROBABILITY": "p.tif", "OUTPUT_REPORT": "r.html"}
    files = {name: str(folder / file) for name, file in files.items()}
    made = run("indicatorkriging", INPUT=samples, FIELD="Rock", CELL_SIZE=15, **files)
    given = {"INPUT": made["OUTPUT"], "PROBABILITY": made["OUTPUT_PROBABILITY"], "SAMPLES": samples}
    return given, made["ACCURACY"]


def text_of(pdf):
    return " ".join(pypdf.PdfReader(pdf).pages[0].extract_text().split())


def layout_of(results, project=None):
    return (project or QgsProject.instance()).layoutManager().layoutByName(results["LAYOUT"])


def test_the_sheet_has_all_its_parts_at_a_true_scale(mapped):
    given, accuracy = mapped
    line = f"LineString({LEFT + 100} {BOTTOM}, {LEFT + 200} {BOTTOM + 600})"
    faults = layer_of("LineString", [line])
    made = run_as_desktop("printlayout", **given, FAULTS=faults, PAPER=1, TITLE=TITLE)
    text = text_of(made["OUTPUT"])
    for words in (TITLE, *LABELS, "In doubt", "Contact", "Fault", "Sample", "500200", "200 m"):
        assert words in text
    assert f"about {accuracy:.0%} of this map" in text and "Scale 1:5,000 on A3" in text
    assert float(pypdf.PdfReader(made["OUTPUT"]).pages[0].mediabox.width) == pytest.approx(
        1191, abs=1
    )

    layout = layout_of(made)
    drawn = layout.itemById("map")
    assert drawn.extent().width() / drawn.rect().width() == pytest.approx(5)
    assert [layer.featureCount() for layer in drawn.layers()][:2] == [42, 1]
    bar = layout.itemById("scale bar")
    assert bar.unitsPerSegment() == 100 and layout.itemById("north arrow").picturePath()


def test_a_second_run_adds_a_layout_that_survives_saving(mapped, tmp_path):
    given, pdf = mapped[0], str(tmp_path / "sheet.pdf")
    first = run("printlayout", **given, OUTPUT=pdf)
    second = run(
        "printlayout", **given | {"SAMPLES": point_layer([(LEFT, BOTTOM)], "a")}, OUTPUT=pdf
    )
    assert (first["LAYOUT"], second["LAYOUT"]) == ("Rock", "Rock (2)")
    assert layout_of(second).itemById("map").layers()[0].featureCount() == 1
    assert QgsProject.instance().write(str(tmp_path / "project.qgs"))
    QgsProject.instance().clear()
    assert QgsProject.instance().read(str(tmp_path / "project.qgs"))
    picture = QgsLayoutExporter(layout_of(second)).renderPageToImage(0, dpi=30)
    left, right = (picture.pixelColor(x, 120).name() for x in (45, 215))
    assert len({left, right, "#ffffff"}) == 3


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_another_programs_raster_with_many_classes(tmp_path, crs):
    cells = np.arange(1, 121, dtype="uint8").reshape(10, 12).repeat(2, 0).repeat(2, 1)
    raster, log = write_raster(tmp_path / "other.tif", cells, 7, 47, 0.001, crs), Log()
    made = run("printlayout", log, INPUT=str(raster), OUTPUT=str(tmp_path / "sheet.pdf"))
    text = text_of(made["OUTPUT"])
    assert "accuracy of this map is not recorded" in text and "120" in text
    assert ("1:20,000" if crs else "if the unit is the metre") in text
    assert any("To hatch" in warning for warning in log.warnings)
    layout = layout_of(made)
    QgsLayoutExporter(layout).renderPageToImage(0, dpi=20)
    (legend,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemLegend))
    box = legend.sceneBoundingRect()
    assert box.right() < 290 and box.bottom() <= layout.itemById("scale bar").pos().y()


def test_a_scale_that_crops_the_map_is_named(mapped, tmp_path):
    log = Log()
    run("printlayout", log, **mapped[0], SCALE=1000, OUTPUT=str(tmp_path / "sheet.pdf"))
    assert any("All of it fits at 1:5,000" in warning for warning in log.warnings)


def test_a_failure_leaves_the_files_and_the_project(mapped, tmp_path, monkeypatch):
    folder = tmp_path / "out"
    folder.mkdir()
    (pdf := folder / "sheet.pdf").write_text("earlier")
    with pytest.raises(QgsProcessingException, match="is a 3-D model"):
        run("printlayout", INPUT=str(layered(tmp_path).classes_path), OUTPUT=str(pdf))

    def cut_short(layout, path):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(sheet_layout, "export_pdf", cut_short)
    with pytest.raises(QgsProcessingException, match="No space left"):
        run("printlayout", **mapped[0], OUTPUT=str(pdf))
    assert [path.read_text() for path in folder.iterdir()] == ["earlier"]
    assert not QgsProject.instance().mapLayers()
    assert not QgsProject.instance().layoutManager().layouts()
