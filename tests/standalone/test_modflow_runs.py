"""Exported simulations run in MODFLOW 6, with the boundaries that the manual tells users to add."""

import re
import shutil
import subprocess

import flopy
import numpy as np
import pandas
import pinched_site as site
import pytest
import rasterio
from scipy import sparse
from scipy.sparse.linalg import spsolve
from shapely.geometry import Point
from surveys import ROOT
from voxel_models import speckled, write_model

from catfield.core import CatfieldError
from catfield.standalone import export_model, thickness

needs_mf6 = pytest.mark.skipif(not shutil.which("mf6"), reason="MODFLOW 6 is not on the PATH")

MANUAL = (ROOT / "docs/boreholes/export.md").read_text("utf-8")
LISTING, *PACKAGES = re.findall(r"(?s)```text\n(.*?)```", MANUAL)
RECHARGE, FIXED_CELL, FIXED_HEAD = 1e-4, (19, 0, 0), 30.0  # as in the manual
SIZES = (2.0, 25.0, 20.0)
K = {"END GRIDDATA": 1e-4, "it's #1\nBEGIN OPTIONS": 100.0, 'Silt, "soft"': 1e-2}


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    """Lenses of clay, gravel and silt under a slope, with one corner masked out."""
    level, row, column = np.indices((22, 16, 24))
    classes = np.random.default_rng(2).choice(3, (11, 4, 6), p=(0.5, 0.2, 0.3))
    probabilities = np.moveaxis(np.eye(3)[classes[level // 2, row // 4, column // 4]], -1, 0)
    probabilities[:, (level < (row + column) // 3) | ((row > 12) & (column > 19))] = np.nan
    return write_model(tmp_path_factory.mktemp("hill"), probabilities, range(43, 0, -2), list(K))


def export(model, path, conductivities=K):
    return export_model(model.classes_path, conductivities=conductivities, output=path)


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def add_boundaries(folder):
    edit(folder / "site.nam", "END PACKAGES", LISTING + "END PACKAGES")
    for line, text in zip(LISTING.splitlines(), PACKAGES):
        (folder / line.split()[1]).write_text(text)


def run(program, folder):
    done = subprocess.run([program], cwd=folder, capture_output=True, text=True)
    assert "normal termination" in done.stdout.lower(), done.stdout


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def exact_heads(model):
    """Solve the same finite differences directly, for the active cells."""
    active, k = model.classes >= 0, np.array(list(K.values()))[model.classes]
    number, count = np.cumsum(active).reshape(active.shape) - 1, active.sum()
    links = sparse.csr_matrix((count, count))
    for axis, size in enumerate(SIZES):
        on, own, cells = (np.moveaxis(each, axis, 0) for each in (active, k, number))
        both = on[:-1] & on[1:]
        conductance = np.prod(SIZES) / size**2 * 2 / (1 / own[:-1] + 1 / own[1:])
        pairs = cells[:-1][both], cells[1:][both]
        links += sparse.csr_matrix((conductance[both], pairs), links.shape)
    matrix = sparse.csgraph.laplacian(links + links.T).tocsr()
    inflow = (np.cumsum(active, axis=0) == 1)[active] * RECHARGE * SIZES[1] * SIZES[2]
    free, heads = np.arange(count) != number[FIXED_CELL], np.full(count, FIXED_HEAD)
    heads[free] += spsolve(matrix[free][:, free], inflow[free])
    return heads


def check_run(model, folder, unit=1.0):
    run("mf6", folder)
    budget = (folder / "site.lst").read_text()
    received, left = (
        float(re.search(rf"TOTAL {way} =\s*(\S+)", budget)[1]) for way in ("IN", "OUT")
    )
    area = (model.classes >= 0).any(axis=0).sum() * SIZES[1] * SIZES[2]
    assert (received, left) == pytest.approx([area * RECHARGE * unit] * 2, rel=1e-4)
    with flopy.utils.HeadFile(folder / "site.hds") as file:
        heads = file.get_data()[model.classes >= 0]
    np.testing.assert_allclose(heads, exact_heads(model), rtol=0, atol=1e-4)


@needs_mf6
@pytest.mark.parametrize("unit", [1.0, 1 / 86_400], ids=["days", "seconds"])
def test_the_manuals_run_gets_all_recharge_and_the_true_heads(hill, tmp_path, unit):
    export(hill, tmp_path / "site.nam", {label: k * unit for label, k in K.items()})
    add_boundaries(tmp_path)
    edit(tmp_path / "site.rch", str(RECHARGE), str(RECHARGE * unit))
    check_run(hill, tmp_path, unit)


@needs_mf6
def test_the_manuals_way_with_flopy(hill, tmp_path):
    export(hill, tmp_path / "site.nam")
    simulation = flopy.mf6.MFSimulation.load(sim_ws=str(tmp_path), verbosity_level=0)
    flow, tops = simulation.get_model(), np.loadtxt(tmp_path / "site.irch", int) - 1
    flopy.mf6.ModflowGwfrcha(flow, irch=tops, recharge=RECHARGE)
    flopy.mf6.ModflowGwfchd(flow, stress_period_data=[(FIXED_CELL, FIXED_HEAD)])
    flopy.mf6.ModflowGwfoc(flow, head_filerecord="site.hds", saverecord=[("HEAD", "LAST")])
    simulation.set_sim_path(str(tmp_path / "run"))
    simulation.write_simulation()
    check_run(hill, tmp_path / "run")


@needs_mf6
def test_zonebudget_reads_the_zones(hill, tmp_path):
    export(hill, tmp_path / "site.nam")
    add_boundaries(tmp_path)
    edit(tmp_path / "site.oc", "END OPTIONS", "BUDGET FILEOUT site.cbc\nEND OPTIONS")
    edit(tmp_path / "site.oc", "PRINT", "SAVE")
    names = "BUD site.cbc\nZON site.zon\nGRB site.dis.grb"
    (tmp_path / "zbud.nam").write_text(f"BEGIN ZONEBUDGET\n{names}\nEND ZONEBUDGET\n")
    run("mf6", tmp_path)
    run("zbud6", tmp_path)
    table = np.genfromtxt(tmp_path / "zbud.csv", delimiter=",", names=True)
    (column,) = [name for name in table.dtype.names if re.fullmatch("RCH.*IN", name)]
    active = hill.classes >= 0
    outcrops = np.bincount(hill.classes[active & (np.cumsum(active, axis=0) == 1)])
    np.testing.assert_allclose(table[column], outcrops * RECHARGE * SIZES[1] * SIZES[2])


@needs_mf6
@pytest.mark.parametrize("first", [None, dict.fromkeys(K, 1.0)])
def test_a_second_export_runs_with_the_users_boundaries(hill, tmp_path, first):
    export(hill, tmp_path / "site.nam", first)
    add_boundaries(tmp_path)
    assert not export(hill, tmp_path / "site.nam").warnings
    check_run(hill, tmp_path)


@pytest.mark.parametrize("name", ["site.nam", "site.ic", "site.tdis", "site.ims", "mfsim.nam"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text + b"# gr\xfcn\n",
        lambda text: b"\xef\xbb\xbf" + text.lower().replace(b"\n", b"\r\n"),
        lambda text: text.partition(b"#")[0],
    ],
    ids=["appended", "resaved", "unsealed"],
)
def test_a_changed_simulation_is_kept(hill, tmp_path, name, change):
    export(hill, tmp_path / "site.nam")
    (tmp_path / name).write_bytes(change((tmp_path / name).read_bytes()))
    before = contents(tmp_path)
    assert not export(hill, tmp_path / "site.nam").warnings
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["site.dis", "site.zon", "site.npf", "site.irch"])
def test_changed_arrays_are_not_replaced(hill, tmp_path, name):
    export(hill, tmp_path / "site.nam")
    edit(tmp_path / name, " 1", " 2")
    before = contents(tmp_path)
    with pytest.raises(CatfieldError, match=f"would replace {name}"):
        export(hill, tmp_path / "site.nam")
    assert contents(tmp_path) == before


def test_line_ends_are_no_change(hill, tmp_path):
    for path in export(hill, tmp_path / "site.nam").files:
        edit(path, "\n", "\r\n")
    export(hill, tmp_path / "site.nam")
    assert b"\r" not in b"".join(contents(tmp_path).values())


@pytest.mark.parametrize("name", ["other.nam", "mfsim.nam"])
def test_a_folder_holds_one_simulation(hill, tmp_path, name):
    export(hill, tmp_path / "my site.nam")
    before = contents(tmp_path)
    with pytest.raises(CatfieldError, match=r"runs my site\.nam.* to another folder"):
        export(hill, tmp_path / name)
    assert contents(tmp_path) == before


def test_a_modellers_own_name_file_is_not_replaced(hill, tmp_path):
    (tmp_path / "site.nam").write_text("BEGIN PACKAGES\nDISV6 mesh.disv\nEND PACKAGES\n")
    with pytest.raises(CatfieldError, match=r"would replace site\.nam"):
        export(hill, tmp_path / "site.nam")


@pytest.mark.parametrize("name", ["site.nam", "site.dis"])
def test_boundaries_on_another_grid_are_warned_of(hill, tmp_path, name):
    other, folder = speckled(tmp_path / "other", labels=list(K)), tmp_path / "flow"
    export(other, folder / "site.nam")
    assert not export(hill, folder / name).warnings
    add_boundaries(folder)
    (warning,) = export(other, folder / name).warnings
    assert re.search(r"grid has changed.*site\.rch.*site\.chd", warning)
    assert LISTING in (folder / "site.nam").read_text()


def test_the_users_own_conductivities_stay_in_use(hill, tmp_path):
    export(hill, tmp_path / "site.nam")
    edit(tmp_path / "site.nam", "site.npf", "calibrated.npf")
    (warning,) = export(hill, tmp_path / "site.nam").warnings
    assert "does not list site.npf" in warning
    assert "site.npf" not in (tmp_path / "site.nam").read_text()


def test_a_folder_of_the_first_release_keeps_its_boundaries_and_gets_the_solver(hill, tmp_path):
    for path in export(hill, tmp_path / "site.nam").files:
        text = path.read_text().rpartition("# Written")[0]
        if path.suffix == ".ims":
            text = "BEGIN OPTIONS\n  COMPLEXITY MODERATE\nEND OPTIONS\n\n"
        path.write_text(f"# Written by Catfield.\n{text}")
    add_boundaries(tmp_path)
    assert not export(hill, tmp_path / "site.nam").warnings
    assert LISTING in (tmp_path / "site.nam").read_text()
    assert "INNER_DVCLOSE" in (tmp_path / "site.ims").read_text()


OF_CLASSES = {site.FILL: 1.0, site.GRAVEL: 100.0, site.CLAY: 1e-3, site.SAND: 10.0, site.ROCK: 0.1}


@pytest.fixture(scope="module")
def pinched(tmp_path_factory):
    mask = Point(*site.CORNER + 100).buffer(95)
    return site.modelled(tmp_path_factory.mktemp("pinched"), mask=mask)


def loaded(folder):
    return flopy.mf6.MFSimulation.load(sim_ws=str(folder), verbosity_level=0).get_model()


@needs_mf6
def test_layers_follow_the_units_and_water_passes_where_they_pinch_out(pinched, tmp_path):
    tops, table = pinched["OUTPUT_TOPS"], dict(zip(site.PACKAGES, (1.0, 100.0, 1e-3, 1e4)))
    export_model(tops, conductivities=table, output=tmp_path / "site.nam")
    grid = loaded(tmp_path).dis
    faces, domain = np.vstack([[grid.top.array], grid.botm.array]), grid.idomain.array
    with rasterio.open(tops) as raster:
        mapped = np.isfinite(raster.read(1))
        np.testing.assert_allclose(faces[:-1, mapped], raster.read()[:, mapped], atol=0.011)
    heights, volumes = -np.diff(faces, axis=0), thickness(tops).table["volume"][:4]
    np.testing.assert_allclose(25 * (heights * (domain > 0)).sum(axis=(1, 2)), volumes, rtol=1e-3)
    assert (domain[1] == -1).sum() > 100 and not domain[:, ~mapped].any()

    # With one head in all the rock and no flow sideways, each column is a pile of resistances.
    add_boundaries(tmp_path)
    rock = [f"4 {row + 1} {column + 1} {FIXED_HEAD}" for row, column in np.argwhere(mapped)]
    edit(tmp_path / "site.chd", "20 1 1 30.0", "\n".join(rock))
    edit(tmp_path / "site.chd", "MAXBOUND 1", f"MAXBOUND {len(rock)}")
    upright = {"class": list(table), "k": [1e-12] * 4, "kv": list(table.values())}
    export_model(tops, conductivities=pandas.DataFrame(upright), output=tmp_path / "site.nam")
    resistance = np.tensordot([0.5, 1, 1, 0.5] / np.array(upright["kv"]), heights, 1)
    expected = FIXED_HEAD + RECHARGE * resistance[mapped]
    assert balanced_heads(tmp_path, 25 * mapped.sum())[0, mapped] == pytest.approx(
        expected, abs=1e-4
    )


def balanced_heads(folder, area):
    run("mf6", folder)
    flows = re.findall(r"TOTAL (?:IN|OUT) =\s*(\S+)", (folder / "site.lst").read_text())
    assert list(map(float, flows)) == pytest.approx([area * RECHARGE] * 4, rel=1e-4)
    with flopy.utils.HeadFile(folder / "site.hds") as file:
        return file.get_data()


@needs_mf6
def test_a_package_gets_the_means_of_its_classes_and_drains_to_one_cell(pinched, tmp_path):
    given = {"conductivities": OF_CLASSES, "output": tmp_path / "site.nam"}
    with pytest.raises(CatfieldError, match=r"no row for “Lößlehm \| Sand”.*PROBABILITY"):
        export_model(pinched["OUTPUT_TOPS"], **given)
    export_model(pinched["OUTPUT_TOPS"], probability=pinched["OUTPUT_PROBABILITY"], **given)
    flow = loaded(tmp_path)
    active, along, across = flow.dis.idomain.array > 0, flow.npf.k.array, flow.npf.k33.array
    assert along[1] == pytest.approx(100) and across[1] == pytest.approx(100)
    sand = (along[2] - 1e-3) / (10 - 1e-3)
    assert 1 / across[2] == pytest.approx(sand / 10 + (1 - sand) / 1e-3, rel=1e-4)
    volume = 25 * (sand * -np.diff(flow.dis.botm.array, axis=0)[1]).sum()
    assert volume == pytest.approx(
        thickness(pinched["OUTPUT_PROBABILITY"], "Sand").volume, rel=0.05
    )

    add_boundaries(tmp_path)
    edit(tmp_path / "site.chd", "20 1 1", "4 20 20")
    assert balanced_heads(tmp_path, 25 * active.any(axis=0).sum())[active].min() == FIXED_HEAD
