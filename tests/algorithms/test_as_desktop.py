"""Every algorithm as the desktop runs it: in the background, each fed the loaded results before."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from as_desktop import run_as_desktop
from borehole_logs import write_csv
from geotiffs import read_raster
from in_qgis import Log, layer_of
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsRasterLayer,
)
from surveys import JURA, ROOT

from catfield.algorithms.frame.interpolator import Interpolator
from catfield.algorithms.io.gis import from_qgis
from catfield.algorithms.provider import ALGORITHMS

INTERPOLATORS = [each.ID for each in ALGORITHMS if each.GROUP == Interpolator.GROUP]
INTERPOLATORS.remove("updatemap")  # which needs an old map
OWN_PROJECTION = "PROJ:+proj=laea +lat_0=47 +lon_0=7 +x_0=400000 +y_0=5200000 +datum=WGS84"
PLOT = (43, 58)


@pytest.fixture(autouse=True)
def nothing_cached():
    """The fault shows only for a CRS that the main thread has not made before."""
    QgsCoordinateReferenceSystem.invalidateCache()


@pytest.fixture
def table(tmp_path):
    """Forty samples on a plot of 43 × 58 m, at (10, 20) of a local grid unless moved."""

    def write(left=10, bottom=20):
        places = np.vstack([[0, 0], PLOT, np.random.default_rng(0).uniform(0, PLOT, (38, 2))])
        rows = [f"{x + left},{y + bottom},{'clay' if x < 20 else 'sand'},{y}" for x, y in places]
        (tmp_path / "plot.csv").write_text("\n".join(["x,y,Rock,Grade", *rows]))
        return str(tmp_path / "plot.csv")

    return write


class Session:
    """Runs algorithms, and checks their logs, and that every layer has the ``crs``, whole."""

    def __init__(self, crs):
        self.crs, self.ran = crs, set()

    def __call__(self, name, **parameters):
        results = self.logged(name, **parameters)
        for layer in QgsProject.instance().mapLayers().values():
            assert layer.isValid()
            if layer.isSpatial() and self.crs is None:
                assert from_qgis(layer.crs()) is None, layer.name()
            elif layer.isSpatial():
                assert self.crs in layer.crs().toWkt(), layer.name()
        return results

    def logged(self, name, **parameters):
        """Run it, and check that the log ends with its three lines, and repeats no sentence."""
        results = run_as_desktop(name, log := Log(), **parameters)
        self.ran.add(name)
        assert [line.partition(": ")[0] for line in log.infos[-3:]] == ["Made", "Quality", "Next"]
        said = [*log.warnings, *log.infos[:-3], *(e.partition(": ")[2] for e in log.infos[-3:])]
        sentences = [each for line in said for each in re.findall(r"[A-Z“].{24,}?\.(?= |$)", line)]
        assert [each for each, count in Counter(sentences).items() if count > 1] == []
        assert "`" not in "".join(said)
        return results


def test_every_algorithm(table, tmp_path):
    run = Session("UTM zone 33N")
    samples = run("readtable", INPUT=table(500_000, 5_200_000), CRS="EPSG:32633")["OUTPUT"]
    given = {"INPUT": samples, "FIELD": "Rock"}
    for name in INTERPOLATORS:
        field = "Grade" if name == "quantisedkriging" else "Rock"
        made = run(name, INPUT=samples, FIELD=field, CELL_SIZE=1)
        assert (made["OUTPUT"].width(), made["OUTPUT"].height()) == PLOT
        assert made["OUTPUT"].renderer().type() == "paletted"
    made = run("auto", **given, CELL_SIZE=1)
    classes, probabilities = made["OUTPUT"], made["OUTPUT_PROBABILITY"]
    assert made["ACCURACY"] > 0.8

    polygons = run("polygons", INPUT=classes, PROBABILITY=probabilities)["OUTPUT"]
    assert sum(each["area"] for each in polygons.getFeatures()) == pytest.approx(43 * 58)
    printed = run("printlayout", INPUT=classes, PROBABILITY=probabilities, SAMPLES=samples)
    assert Path(printed["OUTPUT"]).read_bytes().startswith(b"%PDF")
    old = {"OLD_POLYGONS": polygons, "OLD_FIELD": "shares"}
    assert run("updatemap", **given, **old)["ACCURACY"] > 0.8
    assert run("updatemap", **given, OLD_MAP=classes)["OUTPUT"].extent() == classes.extent()
    masked = run("nearest", **given, CELL_SIZE=1, MASK=polygons)["OUTPUT"]
    assert masked.extent() == classes.extent()
    sites = run("suggestsamples", INPUT=probabilities, SAMPLES=samples, COUNT=3)["OUTPUT"]
    assert sites.featureCount() == 3 and classes.extent().contains(sites.extent())
    again = run("uncertainty", INPUT=probabilities)["OUTPUT"]
    assert run("assess", INPUT=again, REFERENCE=classes)["ACCURACY"] == 1
    assert run("assess", INPUT=classes, POINTS=samples, FIELD="Rock")["COUNT"] == 40
    assert run("simulate", **given, CELL_SIZE=1)["OUTPUT_REALISATIONS"].bandCount() == 20
    assert run("compare", **given, METHODS=[1, 2])["OUTPUT"].featureCount() == 2
    assert run("transiograms", **given)["OUTPUT_TABLE"].featureCount() > 0

    from_logs_to_sections(run, tmp_path)
    assert run.ran == {each.ID for each in ALGORITHMS}


def from_logs_to_sections(run, folder):
    """Level beds under a level ground at 50: 4 m of clay, and then 6 m of sand."""
    places = [(f"B{x}_{y}", 500_000 + x, 5_200_000 + y, 50) for x in (0, 40, 80) for y in (0, 60)]
    beds = [(hole, *bed) for hole, *_ in places for bed in ((0, 4, "clay"), (4, 10, "sand"))]
    logs = str(write_csv(folder / "logs.csv", "hole,from,to,Rock", beds))
    collars = str(write_csv(folder / "collars.csv", "hole,x,y,rl", places))
    read = run("readboreholes", INPUT=logs, COLLARS=collars, CRS="EPSG:32633", STEP=1)
    rules = run("assignunits", INPUT=read["OUTPUT"])["OUTPUT_TABLE"]
    units = run("assignunits", INPUT=read["OUTPUT"], RULES=rules)["OUTPUT"]
    assert [each.label() for each in units.renderer().categories()] == ["Clay", "Sand", "no class"]
    given = {"INPUT": units, "FIELD": "Rock", "CELL_SIZE": 10, "LEVEL_TOP": 49.5}
    assert read["OUTPUT"].featureCount() == 60
    for name in ("layers", "boreholemodel"):
        made = run(name, **given, LEVEL_STEP=1)
        assert made["OUTPUT"].bandCount() == 10 and made["ACCURACY"] > 0.9
    model = made["OUTPUT"]

    cut = run("slice", INPUT=model, DEPTH=6)["OUTPUT"]
    assert (read_raster(cut.source()).bands == 2).all()
    clay = run("thickness", INPUT=model, CLASSES="clay")["OUTPUT"]
    assert read_raster(clay.source()).bands[0] == pytest.approx(4, abs=0.01)
    solids = run("solids", INPUT=made["OUTPUT_TOPS"])["OUTPUT"].getFeatures()
    assert [each["volume"] for each in solids] == pytest.approx([4 * 4800, 6 * 4800], rel=0.01)
    lines = layer_of("LineString", ["LineString(500000 5200030, 500080 5200030)"], "EPSG:32633")
    exported = run("exportmodel", INPUT=model, OUTPUT=str(folder / "model.csv"))["OUTPUT"]
    assert Path(exported).read_text().count(",clay") == 8 * 6 * 4
    given = {"INPUT": model, "LINES": lines, "SAMPLES": read["OUTPUT"]}
    section = run.logged("section", **given, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]  # has no CRS
    areas = {each["class"]: each.geometry().area() for each in section.getFeatures()}
    assert areas["sand"] / areas["clay"] == pytest.approx(6 / 4, rel=0.02)


@pytest.mark.parametrize("ending", [None, ".gpkg", ".shp"])
@pytest.mark.parametrize(
    ("crs", "in_wkt", "corner"),
    [
        (None, None, (10, 20)),
        (None, None, (500_000, 5_200_000)),
        ("EPSG:25832", "UTM zone 32N", (500_000, 5_200_000)),
        (OWN_PROJECTION, "Lambert", (400_000, 5_200_000)),
    ],
)
def test_a_crs_or_the_lack_of_one_lasts_through_every_step(
    table, tmp_path, ending, crs, in_wkt, corner
):
    def output(name):
        return {"OUTPUT": tmp_path / f"{name}{ending}"} if ending else {}

    run = Session(in_wkt)
    samples = run("readtable", INPUT=table(*corner), CRS=crs, **output("samples"))["OUTPUT"]
    made = run("multiquadric", INPUT=samples, FIELD="Rock", CELL_SIZE=1)
    polygons = run("polygons", INPUT=made["OUTPUT"], **output("polygons"))["OUTPUT"]
    probabilities = made["OUTPUT_PROBABILITY"]
    sites = run("suggestsamples", INPUT=probabilities, SAMPLES=samples, **output("sites"))["OUTPUT"]
    assert polygons.extent().contains(sites.extent())
    again = run("nearest", INPUT=samples, FIELD="Rock", CELL_SIZE=1, MASK=polygons)["OUTPUT"]
    assert (again.width(), again.height()) == PLOT


def test_samples_in_degrees_map_the_same_twice(tmp_path):
    saved = {"INPUT": str(JURA / "samples.csv"), "OUTPUT": tmp_path / "samples.gpkg"}
    samples = run_as_desktop("readtable", **saved)["OUTPUT"]
    for _ in range(2):
        classes = run_as_desktop("nearest", INPUT=samples, FIELD="Rock", CELL_SIZE=50)["OUTPUT"]
        assert (classes.width(), classes.height()) == (88, 103)
        assert "UTM zone 32N" in classes.crs().toWkt()


def test_a_crs_that_another_algorithm_has_emptied_is_restored(table):
    points = {"INPUT": table(500_000, 5_200_000), "XFIELD": "x", "YFIELD": "y"}
    samples = run_as_desktop("native:createpointslayerfromtable", **points, TARGET_CRS="EPSG:32634")
    classes = run_as_desktop("nearest", INPUT=samples["OUTPUT"], FIELD="Rock")["OUTPUT"]
    assert "UTM zone 34N" in classes.crs().toWkt()
    assert "UTM zone 34N" in run_as_desktop("polygons", INPUT=classes)["OUTPUT"].crs().toWkt()


@pytest.mark.parametrize("corner", [(10, 20), (500_000, 5_200_000)])
def test_the_example_model_takes_a_table_without_a_crs(table, corner):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(ROOT / "examples" / "table_to_polygons.model3"))
    results = run_as_desktop(model, table=table(*corner), class_field="Rock", cell_size=1)
    layers = [each for each in results.values() if isinstance(each, QgsMapLayer)]
    polygons = next(each for each in layers if not isinstance(each, QgsRasterLayer))
    assert not polygons.crs().isValid()
    assert (polygons.extent().width(), polygons.extent().height()) == PLOT


@pytest.mark.parametrize(
    ("name", "text", "cure"),
    [
        ("CELL_SIZE", "37,5", "Write it with a decimal point: 37.5"),
        ("CELL_SIZE", "1,000", "Give the number alone"),
        ("MAX_DISTANCE", "50 m", "Give the number alone"),
        ("THREADS", "two", "Give the number alone"),
        ("CONVEX_HULL", "nein", "Give true or false"),
        ("TARGET_CRS", "EPSG:999999", "Give a known CRS"),
    ],
)
def test_text_that_qgis_would_misread_is_refused(table, name, text, cure):
    samples = run_as_desktop("readtable", INPUT=table(500_000, 0), CRS="EPSG:32632")["OUTPUT"]
    with pytest.raises(QgsProcessingException, match=f"{name} is “{text}”.*{cure}"):
        run_as_desktop("nearest", INPUT=samples, FIELD="Rock", **{name: text})


def test_numbers_and_flags_may_be_text(table):
    samples, log = run_as_desktop("readtable", INPUT=table())["OUTPUT"], Log()
    typed = {"CELL_SIZE": " 0.5 ", "CONVEX_HULL": "no", "THREADS": "2"}
    classes = run_as_desktop("nearest", log, INPUT=samples, FIELD="Rock", **typed)["OUTPUT"]
    assert classes.width() == 86
    assert not classes.dataProvider().block(1, classes.extent(), 86, 116).isNoData(0, 0)
