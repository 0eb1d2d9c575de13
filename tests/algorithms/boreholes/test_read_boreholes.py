"""``catfield:readboreholes`` with files, with layers, in a model and in its dialog."""

import geopandas
import pytest
from borehole_logs import (
    COLLARS,
    FORMATS,
    GEOL,
    JOINED,
    LOCA,
    LOGS,
    MIDDLES,
    Read,
    ags_4,
    write_csv,
)
from in_qgis import Log, layer_of, run
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFile,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from spreadsheets import write_xlsx, xlsx_rows
from surveys import ROOT

FAILING = ROOT / "tests" / "data" / "failing"


@pytest.fixture
def ags(tmp_path):
    (tmp_path / "site one.ags").write_text(ags_4(LOCA=LOCA, GEOL=GEOL))
    return str(tmp_path / "site one.ags")


def read_into(context, log=None, **parameters):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_TRACES"), "TEMPORARY_OUTPUT")
    return run("readboreholes", log, context, **parameters, **outputs)


def middles(source, context, field="rock"):
    layer = QgsProcessingUtils.mapLayerFromString(source, context)
    assert layer.crs().authid() == "EPSG:32632"
    points = ((own, own.geometry().vertexAt(0)) for own in layer.getFeatures())
    return [(own["hole"], p.x(), p.y(), p.z(), own[field]) for own, p in points]


def test_both_doors_give_the_same_points_and_traces(tmp_path):
    surveys = write_csv(
        tmp_path / "s.csv", "hole,at,brg,dip", [("B1", 0, 9, -70), ("B1", 9, 30, -60)]
    )
    given = {
        "input": FAILING / "lithology.csv",
        "collars": FAILING / "collars.csv",
        "surveys": surveys,
    }
    files = {"OUTPUT": str(tmp_path / "p.gpkg"), "OUTPUT_TRACES": str(tmp_path / "t.gpkg")}
    log = Log()
    run(
        "readboreholes",
        log,
        CRS="EPSG:32632",
        **{k.upper(): str(v) for k, v in given.items()},
        **files,
    )
    read = Read(given.pop("input"), step=None, **given)
    for path, expected in zip(files.values(), (read.points, read.traces)):
        written = geopandas.read_file(path)
        assert list(written) == list(expected)
        assert written.astype(str).values.tolist() == expected.astype(str).values.tolist()
    assert log.warnings == read.warnings.splitlines() != []


def test_an_ags_file_and_a_workbook(ags, tmp_path, context):
    results = read_into(context, INPUT=ags, CRS="EPSG:32632", STEP=0)
    assert middles(results["OUTPUT"], context, "GEOL_GEOL") == MIDDLES
    traces = QgsProcessingUtils.mapLayerFromString(results["OUTPUT_TRACES"], context)
    first = next(traces.getFeatures()).geometry().asWkt().replace(" Z", "Z")
    assert first == "LineStringZ (500100 5600100 100, 500100 5600100 98)"
    sheets = {
        "a": [("hole", "x", "y", "z"), *COLLARS],
        "b": [("hole", "from", "to", "rock"), *LOGS],
    }
    book = str(write_xlsx(tmp_path / "site.xlsx", {k: xlsx_rows(v) for k, v in sheets.items()}))
    results = read_into(context, INPUT=book, CRS="EPSG:32632", STEP=0)
    assert middles(results["OUTPUT"], context) == MIDDLES


def test_layers_of_the_project_and_their_selections(tmp_path, context):
    points = [f"PointZ ({x} {y} {z})" for _, x, y, z in COLLARS]
    collars = layer_of("PointZ", points, name=("string", [own[0] for own in COLLARS]))
    path = write_csv(tmp_path / "logs.csv", "hole,from,to,rock", LOGS)
    logs = QgsVectorLayer(str(path), "logs")
    QgsProject.instance().addMapLayers([collars, logs])
    for source in (logs, logs.id(), "logs", str(path)):
        results = read_into(context, INPUT=source, COLLARS=collars, STEP=0)
        assert middles(results["OUTPUT"], context) == MIDDLES
    collars.selectByExpression("name = 'B2'")
    chosen, log = QgsProcessingFeatureSourceDefinition(collars.id(), True), Log()
    results = read_into(context, log, INPUT=logs, COLLARS=chosen, STEP=0)
    assert middles(results["OUTPUT"], context) == MIDDLES[3:5]
    assert "2 holes without a collar: B1 (3 rows); B3 (3 rows)" in log.warnings[0]


def test_a_saved_model_passes_an_ags_file_on(ags, tmp_path, context):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("logs")
    model.addModelParameter(QgsProcessingParameterFile("FILE"), QgsProcessingModelParameter("FILE"))
    child = QgsProcessingModelChildAlgorithm("catfield:readboreholes")
    child.setChildId("read")
    child.addParameterSources("INPUT", [source.fromModelParameter("FILE")])
    for name, value in ("COLLARS", ags), ("CRS", "EPSG:32632"), ("STEP", 0):
        child.addParameterSources(name, [source.fromStaticValue(value)])
    output = QgsProcessingModelOutput("points")
    output.setChildId("read")
    output.setChildOutputName("OUTPUT")
    child.setModelOutputs({"points": output})
    model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "logs.model3"))
    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(tmp_path / "logs.model3"))
    name = saved.destinationParameterDefinitions()[0].name()
    results, succeeded = saved.run({"FILE": ags, name: "TEMPORARY_OUTPUT"}, context, Log())
    assert succeeded
    assert middles(results[name], context, "GEOL_GEOL") == MIDDLES


def test_the_dialogs_box_keeps_the_path_of_an_ags_file(ags, context):
    from qgis.gui import QgsProcessingMapLayerComboBox

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("catfield:readboreholes")
    definition = algorithm.parameterDefinition("COLLARS")
    box = QgsProcessingMapLayerComboBox(definition)
    assert not box.value()
    box.setValue(ags, context)
    assert box.value() == ags
    assert definition.checkValueIsAcceptable(ags, context)
    assert "*.ags" in definition.clone().createFileFilter()


def test_an_output_cannot_replace_an_input(tmp_path):
    logs = write_csv(tmp_path / "logs.csv", "hole,from,to,rock", LOGS)
    collars = write_csv(tmp_path / "collars.csv", "hole,x,y,z", COLLARS)
    before = collars.read_bytes()
    with pytest.raises(QgsProcessingException, match=r"collars\.csv"):
        run("readboreholes", INPUT=str(logs), COLLARS=str(collars), OUTPUT=str(collars))
    with pytest.raises(ValueError, match=r"collars\.csv"):
        Read(logs, collars=collars, output=collars)
    assert collars.read_bytes() == before


def test_both_doors_give_the_same_observations(tmp_path):
    book, output = FORMATS / "workbook_spt_first.xlsx", str(tmp_path / "o.gpkg")
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "OUTPUT_OBSERVATIONS": output}
    run("readboreholes", INPUT=str(book), CRS="EPSG:32632", **outputs)
    ours, theirs = geopandas.read_file(output), Read(book, with_observations=True).observations
    assert len(ours) == 12
    for name in ("hole", "kind", "value", "depth", "source", "geometry"):
        assert ours[name].tolist() == theirs[name].tolist()


@pytest.mark.parametrize("name", ["gef", "las", "gef/B2.gef", "las/W2.las", "petrel_well_tops.txt"])
def test_both_doors_read_each_format_alike(tmp_path, name):
    given, output = FORMATS / name, str(tmp_path / "p.gpkg")
    run(
        "readboreholes",
        STEP=0,
        OUTPUT=output,
        **{"FOLDER" if given.is_dir() else "INPUT": str(given)},
    )
    ours, theirs = geopandas.read_file(output), Read(given, crs=None)
    for column in ("hole", "source", theirs.field, "geometry"):
        assert ours[column].tolist() == theirs[column]


def test_a_folder_may_hold_the_outputs_of_an_earlier_run(tmp_path):
    write_csv(tmp_path / "logs.csv", "hole,x,y,rl,from,to,rock", JOINED)
    points, report = str(tmp_path / "points.gpkg"), str(tmp_path / "read.html")
    for _ in range(2):
        log = Log()
        run("readboreholes", log, FOLDER=str(tmp_path), OUTPUT=points, OUTPUT_REPORT=report)
        assert "Not read" not in " ".join(log.warnings)
    again = Read(None, folder=tmp_path, output=points, output_report=report)
    assert geopandas.read_file(points)["hole"].tolist() == again["hole"]


def test_no_output_replaces_a_file_in_the_folder(tmp_path):
    logs = write_csv(tmp_path / "logs.csv", "hole,x,y,rl,from,to,rock", JOINED)
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        run("readboreholes", FOLDER=str(tmp_path), OUTPUT=str(logs))
