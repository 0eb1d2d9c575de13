"""``catfield:exportmodel`` writes what ``export_model`` does, which real readers have judged."""

import pyproj
import pytest
import xarray
from in_qgis import Log, layer_of, run
from qgis.core import QgsProcessingException
from voxel_models import AWKWARD, speckled

from catfield.standalone import export_model


def inputs(model):
    return {"INPUT": str(model.classes_path), "PROBABILITY": str(model.probability_path)}


@pytest.mark.parametrize("suffix", [".vti", ".vtk", ".csv", ".gslib", ".nam"])
def test_both_doors_write_the_same_bytes(tmp_path, suffix):
    model, values = speckled(tmp_path, crs=None), [1e-9, 25.0, 0.5, 3.0]
    table = layer_of("None", [None] * 4, None, k=("double", values), unit=("string", AWKWARD))
    output = tmp_path / "qgis" / f"model{suffix}"
    results = run("exportmodel", **inputs(model), CONDUCTIVITIES=table, OUTPUT=str(output))
    assert results == {"OUTPUT": str(output)}
    files = export_model(
        model.classes_path,
        probability=model.probability_path,
        conductivities=dict(zip(AWKWARD, values)),
        output=tmp_path / "python" / output.name,
    ).files
    written = {path.name: path.read_bytes() for path in output.parent.iterdir()}
    assert written == {path.name: path.read_bytes() for path in files}


@pytest.mark.parametrize("levels", [(12.5, 10.0, 7.5), (1.0, 2.0), (4.0,)])
def test_gdal_writes_the_same_netcdf(tmp_path, levels):
    model = speckled(tmp_path, levels)
    run("exportmodel", **inputs(model), OUTPUT=str(tmp_path / "qgis.nc"))
    export_model(model.classes_path, probability=model.probability_path, output=tmp_path / "own.nc")
    both = [xarray.load_dataset(tmp_path / name, engine="scipy") for name in ("qgis.nc", "own.nc")]
    assert [pyproj.CRS(data.crs.attrs.pop("crs_wkt")).to_epsg() for data in both] == [32632] * 2
    xarray.testing.assert_identical(*both)


def test_a_cancelled_netcdf_leaves_the_earlier_one(tmp_path):
    class Cancelling(Log):
        def isCanceled(self):  # the job itself asks, so it cannot finish first
            return any(path.stat().st_size for path in output.parent.glob("*.part"))

    output = tmp_path / "out" / "model.nc"
    run("exportmodel", **inputs(speckled(tmp_path / "a")), OUTPUT=str(output))
    before, longer = output.read_bytes(), speckled(tmp_path / "b", range(100, 0, -1))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("exportmodel", Cancelling(), **inputs(longer), OUTPUT=str(output))
    assert [path.read_bytes() for path in output.parent.iterdir()] == [before]


def test_a_temporary_output_is_for_paraview(tmp_path):
    results = run("exportmodel", **inputs(speckled(tmp_path)), OUTPUT="TEMPORARY_OUTPUT")
    assert results["OUTPUT"].endswith(".vti")
