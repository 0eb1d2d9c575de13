"""Each format is read back by its own program's reader, and compared voxel by voxel."""

import csv
import io
import json
import re

import flopy
import numpy as np
import pandas
import pyproj
import pytest
import rasterio
import xarray
from flopy.utils import Util2d
from geopandas import GeoDataFrame, points_from_xy
from voxel_models import AWKWARD, speckled
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkDataSetReader, vtkStructuredPointsReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from catfield.core import Cancelled, CatfieldError, Feedback, NearestNeighbour
from catfield.jobs.using.export import blocks
from catfield.jobs.using.export.grid_mapping import grid_mapping
from catfield.standalone import export_model, interpolate
from catfield.standalone.gis import as_crs

SUFFIXES = [".vti", ".vtk", ".csv", ".gslib", ".nc", ".dis", ".nam"]
K = dict(zip(AWKWARD, (1e-9, 25.0, 0.5, 3.0)))


@pytest.fixture(params=["heights", "depths"])
def model(request, tmp_path, monkeypatch):
    """Strips are two rows high, so that each level is written in several."""
    monkeypatch.setattr(blocks, "_VALUES_PER_STRIP", 70)
    levels = (12.5, 10.0, 7.5) if request.param == "heights" else (1.0, 3.5, 6.0)
    return speckled(tmp_path / "model", levels, codes=(7, 3, 300, 4))


def exported(model, path, **options):
    export_model(model.classes_path, probability=model.probability_path, output=path, **options)
    return path


def upwards(model):
    return 1 if model.z[0] > model.z[-1] else -1


@pytest.fixture
def vtk_log():
    usual, log = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(log)
    yield log
    vtkOutputWindow.SetInstance(usual)


@pytest.mark.parametrize(
    ("suffix", "Reader"), [(".vti", vtkXMLImageDataReader), (".vtk", vtkDataSetReader)]
)
def test_vtk(model, tmp_path, suffix, Reader):
    reader = Reader()
    reader.SetFileName(str(exported(model, tmp_path / f"model{suffix}")))
    reader.Update()
    image, data = reader.GetOutput(), reader.GetOutput().GetCellData()
    bounds = np.zeros((image.GetNumberOfCells(), 6))
    for cell, own in enumerate(bounds):
        image.GetCellBounds(cell, own)
    x, y, z = ((bounds[:, ::2] + bounds[:, 1::2]) / 2).T
    cells = model.cells_at(x, y, upwards(model) * z)
    assert len(set(zip(*cells))) == model.classes.size
    assert (vtk_to_numpy(data.GetScalars()) == model.coded(-999)[cells]).all()
    np.testing.assert_array_equal(
        vtk_to_numpy(data.GetArray("p_1_1")), model.probabilities[1][cells]
    )
    visible = [bool(image.IsCellVisible(cell)) for cell in range(len(x))]
    assert visible == (model.classes[cells] >= 0).tolist()
    names = image.GetFieldData().GetAbstractArray("class_names")
    assert tuple(map(names.GetValue, range(names.GetNumberOfValues()))) == AWKWARD
    assert tuple(vtk_to_numpy(image.GetFieldData().GetArray("class_codes"))) == model.codes


@pytest.mark.parametrize(
    ("suffix", "Reader"),
    [
        (".vti", vtkXMLImageDataReader),
        (".vtk", vtkDataSetReader),
        (".vtk", vtkStructuredPointsReader),
    ],
)
@pytest.mark.parametrize(
    ("labels", "crs"),
    [
        (("Clay", "Sand"), 27700),  # its WKT has "natural origin"
        (("Of unknown origin", "Joint spacing 1 2 3", "Origin 50", "x aspect_ratio"), None),
        (("a POINT_DATA b", "c SCALARS d e f", "METADATA", "</AppendedData> 50%20"), None),
    ],
)
def test_vtk_takes_no_text_for_a_keyword(tmp_path, vtk_log, suffix, Reader, labels, crs):
    reader = Reader()
    reader.SetFileName(
        str(exported(speckled(tmp_path, labels=labels, crs=crs), tmp_path / f"m{suffix}"))
    )
    reader.Update()
    assert vtk_log.GetOutput() == ""
    image, fields = reader.GetOutput(), reader.GetOutput().GetFieldData()
    assert (image.GetOrigin(), image.GetSpacing()) == ((500_000, 5_200_475, 6.25), (20, 25, 2.5))
    assert tuple(map(fields.GetAbstractArray("class_names").GetValue, range(len(labels)))) == labels
    if crs:
        assert pyproj.CRS(fields.GetAbstractArray("crs").GetValue(0)).to_epsg() == crs


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_there_is_no_read_for_each_level(tmp_path, monkeypatch, suffix):
    """Each of rasterio's reads takes time for all the file's bands."""

    def counted(*given, **options):
        reads.append(given)
        return real(*given, **options)

    model, reads, real = speckled(tmp_path, range(100, 0, -1)), [], rasterio.DatasetReader.read
    monkeypatch.setattr(rasterio.DatasetReader, "read", counted)
    exported(model, tmp_path / f"m{suffix}")
    assert 0 < len(reads) < 100


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("size", [15, 350], ids=["a row", "two levels"])
def test_the_size_of_the_strips_changes_no_byte(tmp_path, monkeypatch, suffix, size):
    model = speckled(tmp_path)
    whole = exported(model, tmp_path / "whole" / f"m{suffix}").parent
    monkeypatch.setattr(blocks, "_VALUES_PER_STRIP", size)
    cut = exported(model, tmp_path / "cut" / f"m{suffix}").parent
    for path in whole.iterdir():
        assert path.read_bytes() == (cut / path.name).read_bytes()


def test_csv(model, tmp_path):
    result = export_model(model.probability_path, output=tmp_path / "blocks.csv")
    table = pandas.read_csv(tmp_path / "blocks.csv")
    assert list(table)[:4] == ["x", "y", "z", "class"]
    cells = model.cells_at(table.x, table.y, table.z)
    assert len(set(zip(*cells))) == len(table) == (model.classes >= 0).sum()
    labels = np.array([label.replace("=", "'=") for label in AWKWARD])
    assert (table["class"] == labels[model.classes[cells]]).all()
    assert (table["code"] == model.coded(0)[cells]).all()
    assert (table[["dx", "dy", "dz"]] == (20, 25, 2.5)).all(axis=None)
    for label, band in zip(AWKWARD, model.probabilities):
        np.testing.assert_allclose(table[f"p_{label}"], band[cells], atol=6e-6)
    assert "apostrophe before 1 value" in result.warnings[0]


def test_gslib(model, tmp_path):
    title, count, *rest = exported(model, tmp_path / "grid.gslib").read_text("ascii").splitlines()
    names, values = rest[: int(count)], np.loadtxt(rest[int(count) :])
    grid = {key: float(value) for key, value in re.findall(r"(\w+)=([-.\d]+)", title)}
    # The format's own rule for the place of a line.
    z, y, x = np.unravel_index(np.arange(len(values)), [int(grid[f"n{a}"]) for a in "zyx"])
    x, y, z = (grid[f"{a}mn"] + grid[f"{a}siz"] * index for a, index in zip("xyz", (x, y, z)))
    cells = model.cells_at(x, y, upwards(model) * z)
    assert len(values) == model.classes.size
    assert names == ["class", "p_Clay_stiff_b", "p_1_1", "p_Loss_x_2", "p_peat_wet"]
    assert (values[:, 0] == model.coded(grid["nodata"])[cells]).all()
    expected = np.nan_to_num(model.probabilities[3][cells], nan=-999)
    np.testing.assert_allclose(values[:, 4], expected, atol=6e-6)
    assert key_in(title) == dict(zip(model.codes, AWKWARD))


def key_in(text):
    entries = re.findall(r'(\d+) = ("(?:[^"\\]|\\.)*")', text)
    return {int(code): json.loads(label) for code, label in entries}


def test_netcdf(model, tmp_path):
    path = exported(model, tmp_path / "model.nc")
    with xarray.load_dataset(path, engine="scipy") as data:
        ordered = data.sel(x=model.x, y=model.y, z=model.z)
        assert data["class"].dims == ("z", "y", "x")
        np.testing.assert_array_equal(ordered["class"], model.coded(np.nan))
        np.testing.assert_array_equal(ordered["p_Loss_x_2"], model.probabilities[2])
        assert data["p_Loss_x_2"].long_name == f"Probability of {AWKWARD[2]}"
        assert tuple(json.loads(data["class"].class_names)) == AWKWARD
        assert tuple(data["class"].flag_values) == model.codes
        assert len(data["class"].flag_meanings.split()) == len(AWKWARD)
        assert data.z.positive == ("up" if upwards(model) > 0 else "down")
        assert pyproj.CRS.from_cf(data[data["class"].grid_mapping].attrs).to_epsg() == 32632
    with (
        rasterio.open(f'NETCDF:"{path}":class') as through,
        rasterio.open(model.classes_path) as own,
    ):
        assert through.transform.almost_equals(own.transform)
        assert through.crs.to_epsg() == 32632
        np.testing.assert_array_equal(through.read(), model.coded(-999)[np.argsort(model.z)])


@pytest.mark.parametrize("code", [32632, 27700, 2264, 2154, 5070, 3035, 4326])
def test_the_grid_mapping_has_cfs_own_names(code):
    found, expected = grid_mapping(as_crs(code)), pyproj.CRS(code).to_cf()
    assert found.pop("grid_mapping_name") == expected["grid_mapping_name"]
    assert pyproj.CRS(found.pop("crs_wkt")).to_epsg() == code
    assert {key for key in expected if re.match("false|standard|scale|l.*itude", key)} <= set(found)
    for key, value in found.items():
        np.testing.assert_allclose(value, np.ravel(expected[key]), err_msg=key)


@pytest.mark.parametrize(
    ("model", "name"), [("heights", "my site.nam"), ("depths", "mfsim.nam")], indirect=["model"]
)
def test_modflow(model, tmp_path, name):
    table = pandas.DataFrame({"Kv (m/d)": [v / 10 for v in K.values()], "Unit": list(K)})
    table["K_h"] = list(K.values())
    exported(model, tmp_path / name, conductivities=table[::-1])
    flow = flopy.mf6.MFSimulation.load(sim_ws=str(tmp_path), verbosity_level=0).get_model()
    grid = flow.modelgrid
    x, y = (np.broadcast_to(each, grid.shape) for each in (grid.xcellcenters, grid.ycellcenters))
    cells = model.cells_at(x, y, upwards(model) * grid.zcellcenters)
    classes = model.classes[cells].reshape(grid.shape)
    assert len(set(zip(*cells))) == model.classes.size
    assert (flow.dis.idomain.array == (classes >= 0)).all()
    assert flow.dis.length_units.array == "meters"
    expected = np.array(list(K.values()))[classes][classes >= 0]
    np.testing.assert_allclose(flow.npf.k.array[classes >= 0], expected)
    np.testing.assert_allclose(flow.npf.k33.array[classes >= 0], expected / 10)
    (zones,) = tmp_path.glob("*.zon")
    # flopy's loader of zone files fails even on its own, so this uses its reader of arrays.
    layers = zones.read_text().split("INTERNAL FACTOR 1\n")[1:]
    found = [
        Util2d.load_txt(grid.shape[1:], io.StringIO(each), np.int32, "(FREE)") for each in layers
    ]
    assert (np.array(found) == np.array([*model.codes, 0])[classes]).all()
    assert key_in(zones.read_text()) == dict(zip(model.codes, AWKWARD))


def test_zones_are_positive_whatever_the_codes(tmp_path):
    model = speckled(tmp_path, labels=("-1", "0", "5"), codes=(-1, 0, 5))
    files = export_model(model.classes_path, output=tmp_path / "grid.dis").files
    assert [path.name for path in files] == ["grid.dis", "grid.zon", "grid.irch"]
    assert key_in(files[1].read_text()) == {1: "-1", 2: "0", 3: "5"}


def test_conductivities_from_a_file_a_frame_or_a_mapping_are_the_same(tmp_path):
    model = speckled(tmp_path, labels=("Clay", "Sand"))
    (tmp_path / "k.csv").write_text("no;rock;k\n1;sand ;12,5\n2;Clay;0,001\n3;Peat;1\n")
    frame = pandas.DataFrame({"class": ["Clay", "Sand"], "hk": [0.001, 12.5]})
    written = set()
    for source in (tmp_path / "k.csv", frame, {"Clay": 0.001, "Sand": 12.5}):
        export_model(model.classes_path, conductivities=source, output=tmp_path / "a.dis")
        written.add((tmp_path / "a.npf").read_text())
    assert len(written) == 1
    assert {"12.5", "0.001"} <= set(written.pop().split())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"class": ["Clay"], "k": [1]}, "no row for “Sand”"),
        ({"class": ["Clay", "Sand"], "k": [1, None]}, "k of “Sand” is “”"),
        ({"class": ["Clay", "Sand"], "k": [1, -2]}, "above 0"),
        ({"class": ["Clay", "Sand", "Sand"], "k": [1, 2, 3]}, "several values"),
        ({"class": ["Clay", "Sand"], "porosity": [0.1, 0.2]}, "no column of conductivities"),
        ({"class": ["Clay", "Sand"], "k": [1, 2], "kh": [1, 2]}, "several columns"),
    ],
)
def test_bad_conductivities(tmp_path, table, message):
    model = speckled(tmp_path / "model", labels=("Clay", "Sand"))
    with pytest.raises(CatfieldError, match=message):
        exported(model, tmp_path / "a.dis", conductivities=pandas.DataFrame(table))
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_a_modellers_own_files_are_not_replaced(tmp_path):
    (tmp_path / "mfsim.nam").write_text("mine")
    with pytest.raises(CatfieldError, match=r"mfsim\.nam in .*, which Catfield did not write"):
        exported(speckled(tmp_path / "model"), tmp_path / "flow.nam")
    assert (tmp_path / "mfsim.nam").read_text() == "mine"


class StopsHalfway(Feedback):
    done = 0.0

    def progress(self, fraction):
        self.done = fraction

    def cancelled(self):
        return self.done > 0.5


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failed_export_leaves_the_earlier_files_whole(tmp_path, suffix):
    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    path = exported(speckled(tmp_path / "a"), tmp_path / "out" / f"m{suffix}", conductivities=K)
    before, other = contents(), speckled(tmp_path / "b", levels=(4, 3, 2, 1))
    with pytest.raises(Cancelled):
        exported(other, path, conductivities=K, feedback=StopsHalfway())
    assert contents() == before
    exported(other, path, conductivities=K)
    assert contents().keys() == before.keys()
    assert contents() != before


def test_a_model_that_catfield_has_just_made(tmp_path):
    points = points_from_xy([0, 0, 90, 90], [0, 0, 40, 40], [1, 9, 1, 9])
    samples = GeoDataFrame({"Rock": list("abcd")}, geometry=points)
    options = {"method": NearestNeighbour(), "cell_size": 10, "output": tmp_path / "m.tif"}
    interpolate(samples, "Rock", level_top=9, level_bottom=1, level_step=8, **options)
    export_model(tmp_path / "m.tif", output=tmp_path / "m.csv")
    with (tmp_path / "m.csv").open(newline="") as file:
        found = {(row["x"], row["y"], row["z"]): row["class"] for row in csv.DictReader(file)}
    places = [("5", "5", "1"), ("5", "5", "9"), ("85", "35", "1"), ("85", "35", "9")]
    assert [found[place] for place in places] == list("abcd")

    interpolate(samples.iloc[[0, 2]], "Rock", **options)
    with pytest.raises(CatfieldError, match="is a 2-D raster, and this needs a 3-D model"):
        export_model(tmp_path / "m.tif", output=tmp_path / "m.csv")


@pytest.mark.parametrize("crs", [3857, 32632])
def test_untrue_lengths_are_warned_of(tmp_path, crs):
    model = speckled(tmp_path, crs=crs)
    result = export_model(model.classes_path, output=tmp_path / "model.dis")
    assert any("not those on the ground" in each for each in result.warnings) == (crs == 3857)


def test_what_cannot_be_exported(tmp_path):
    model, other = speckled(tmp_path / "a"), speckled(tmp_path / "b", levels=(3, 2, 1))
    with pytest.raises(CatfieldError, match=r"End it in one of \.vti"):
        exported(model, tmp_path / "model.obj")
    with pytest.raises(CatfieldError, match="different cells or levels"):
        exported(model._replace(probability_path=other.probability_path), tmp_path / "model.csv")
    degrees = speckled(tmp_path / "c", crs=4326, cell=(0.01, 0.01), corner=(9, 47))
    with pytest.raises(CatfieldError, match="MODFLOW needs lengths"):
        exported(degrees, tmp_path / "model.dis")
