"""``readtable`` in real QGIS and on to a map, and the same through the door without QGIS."""

import inspect
from pathlib import Path

import numpy as np
import pandas
import pytest
from in_qgis import Log, run
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
)

from catfield.core import NearestNeighbour
from catfield.standalone import interpolate, read_table

JURA = Path(__file__).parents[3] / "examples" / "jura" / "samples.csv"
LOGS = "Hole;X;Y;RL;From;To;Rock;fid\nA;10;20;100;0;4;Grès;1\nB;50;60;100;0;2,5;=1+1;\n"


def cells(path):
    return gdal.Open(str(path)).ReadAsArray()


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ods"])
def test_jura_reads_as_pandas_reads_it_and_both_doors_map_it_alike(tmp_path, suffix):
    path, truth = tmp_path / f"jura.{suffix}", pandas.read_csv(JURA)
    gdal.VectorTranslate(str(path), gdal.OpenEx(str(JURA), open_options=["AUTODETECT_TYPE=YES"]))
    context = QgsProcessingContext()
    points = run("readtable", context=context, INPUT=str(path), OUTPUT="memory:")["OUTPUT"]
    layer, frame = context.getMapLayer(points), read_table(path)
    assert layer.crs().authid() == f"EPSG:{frame.crs.to_epsg()}" == "EPSG:4326"
    found = [tuple(feature.geometry().asPoint()) for feature in layer.getFeatures()]
    assert found == list(zip(frame.geometry.x, frame.geometry.y))
    np.testing.assert_allclose(found, truth[["long", "lat"]], rtol=1e-13)
    pandas.testing.assert_frame_equal(pandas.DataFrame(frame[list(truth)]), truth)

    one, other = tmp_path / "qgis.tif", tmp_path / "python.tif"
    run("nearest", context=context, INPUT=points, FIELD="Rock", CELL_SIZE=100, OUTPUT=str(one))
    interpolate(path, "Rock", method=NearestNeighbour(), cell_size=100, output=other)
    assert len(np.unique(cells(one))) == 5
    np.testing.assert_array_equal(cells(one), cells(other))


def test_boreholes_become_a_3d_layer(tmp_path):
    (tmp_path / "logs.csv").write_text(LOGS, encoding="cp1252")
    log, output = Log(), str(tmp_path / "logs.gpkg")
    run("readtable", log, INPUT=str(tmp_path / "logs.csv"), CRS="EPSG:32632", STEP=3, OUTPUT=output)
    layer = QgsVectorLayer(output)
    assert layer.crs().authid() == "EPSG:32632"
    assert [(f.geometry().constGet().z(), f["Rock"], f["fid"]) for f in layer.getFeatures()] == [
        (99, "Grès", 1),
        (97, "Grès", 1),
        (98.75, "=1+1", NULL),
    ]
    assert "Separator: semicolon." in log.infos
    frame = read_table(tmp_path / "logs.csv", crs=32632, step=3)
    assert (frame.geometry.z.tolist(), frame.crs.to_epsg()) == ([99, 97, 98.75], 32632)
    assert frame["fid"].dtype == "Int64"


def test_its_own_csv_reads_back(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,Rock\n1.5,2,=1+1\n", encoding="utf-8")
    run("readtable", INPUT=str(tmp_path / "a.csv"), OUTPUT=str(tmp_path / "b.csv"))
    assert read_table(tmp_path / "b.csv")["Rock"].tolist() == ["=1+1"]


@pytest.mark.parametrize(
    "parameters, message",
    [
        ({"OUTPUT": "table"}, "would overwrite an input"),
        ({"CRS": "EPSG:999999"}, "CRS"),
        ({"X_FIELD": "east", "Y_FIELD": "Y"}, "X_FIELD is “east”"),
        ({"DECIMAL": 1, "TO_FIELD": "To", "FROM_FIELD": "From"}, "row 3 has “2,5”"),
    ],
)
def test_mistakes_are_refused_and_the_table_is_untouched(tmp_path, parameters, message):
    path = tmp_path / "logs.csv"
    path.write_text(LOGS, encoding="utf-8")
    parameters = {name: str(path) if v == "table" else v for name, v in parameters.items()}
    with pytest.raises(QgsProcessingException, match=message):
        run("readtable", INPUT=str(path), **{"OUTPUT": "memory:", **parameters})
    assert path.read_text(encoding="utf-8") == LOGS


def test_both_doors_have_the_same_options():
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("catfield:readtable")
    names = {definition.name().lower() for definition in algorithm.parameterDefinitions()}
    assert names - {"output", "style_field"} == set(inspect.signature(read_table).parameters) - {
        "feedback"
    }
