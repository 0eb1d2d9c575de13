"""Solids as ezdxf and trimesh read them back."""

import unicodedata

import ezdxf
import numpy as np
import pinched_site as site
import pytest
import rasterio
import trimesh
from shapely.affinity import translate
from shapely.geometry import Point, Polygon, box

from catfield import standalone
from catfield.core import CatfieldError
from catfield.jobs.storage.surfaces.opening import open_surfaces
from catfield.jobs.using.solids import obj
from catfield.standalone.call import as_raster
from catfield.standalone.gis import StandaloneGis

PLOT = Polygon([(31.234, 22.101), (175.5, 40.007), (100, 60), (170.001, 171.999), (20, 150)])
MASKS = {
    "a hole": PLOT - Point(70, 100).buffer(21),
    "a hole that touches the edge": PLOT - Polygon([(20, 150), (60, 100), (70, 130)]),
    "parts that touch": box(40, 40, 100, 100) | box(100, 100, 160, 160),
    "a spike": Polygon([(30, 30), (170, 100), (30, 45)]),
}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return site.modelled(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def tops(model):
    return model["OUTPUT_TOPS"]


def placed(shape):
    return translate(shape, *site.CORNER)


def read_dxf(path):
    """Return each layer's mesh and colour, by its description."""
    drawing, found = ezdxf.readfile(path), {}
    audit = drawing.audit()
    assert not audit.errors and not audit.fixes and drawing.units == ezdxf.units.M
    for name, meshes in drawing.modelspace().groupby("layer").items():
        layer = drawing.layers.get(name)
        assert ezdxf.lldxf.validator.is_valid_layer_name(name) and "," not in name
        assert unicodedata.normalize("NFKC", name) == layer.description
        pieces = [trimesh.Trimesh(list(each.vertices), list(each.faces)) for each in meshes]
        found[layer.description] = trimesh.util.concatenate(pieces), tuple(layer.rgb)
    return found


def read_obj(path):
    scene = trimesh.load_scene(path, split_objects=True, group_material=False)
    return {
        name: (mesh, tuple(mesh.visual.material.diffuse[:3]))
        for name, mesh in scene.geometry.items()
    }


def checked(source, folder, ending=".obj", **options):
    """Return the meshes, from the site's corner, if they are closed and have the right volumes."""
    path = folder / f"the site{ending}"
    made = standalone.solids(source, output_mesh=path, **options).solids.set_index("class")
    found = (read_obj if ending == ".obj" else read_dxf)(path)
    volumes = standalone.thickness(source, **options).table.set_index("class")["volume"]
    model = open_surfaces(StandaloneGis(), as_raster(source))
    colours = dict(zip(*model.package_legend.key))
    assert set(found) == set(made.index) == set(volumes[volumes > 0].index) - {"Together"}
    meshes = {}
    for name, (mesh, colour) in found.items():
        mesh = meshes[name] = trimesh.Trimesh(mesh.vertices - [*site.CORNER, 0], mesh.faces)
        assert mesh.is_volume and mesh.area_faces.min() > 0
        assert mesh.volume == pytest.approx(made["volume"][name])
        assert mesh.volume == pytest.approx(volumes[name], rel=0.02)
        assert len(made.geometry[name].geoms) == len(mesh.faces)
        assert bytes(colour).hex() == colours[name][1:]
    return meshes


def area_in_plan(mesh):
    return (mesh.area_faces * mesh.face_normals[:, 2].clip(0)).sum()


@pytest.mark.parametrize("ending", [".dxf", ".obj"])
def test_bodies_keep_their_names_and_meet_the_logs(tops, tmp_path, ending):
    meshes = checked(tops, tmp_path, ending)
    assert set(meshes) == set(site.PACKAGES)
    assert area_in_plan(meshes[site.GRAVEL]) < 0.8 * area_in_plan(meshes[site.ROCK])
    for hole, place in enumerate(site.HOLES):  # the shaft among them
        ground, depths = site.depths(hole)
        for name, depth in ((site.FILL, 0), (site.FILL, depths[1]), (site.ROCK, depths[4])):
            apart = np.abs(meshes[name].vertices - [*place, ground - depth]).max(axis=1)
            assert apart.min() < 0.002


@pytest.mark.parametrize("mask", MASKS.values(), ids=MASKS)
def test_solids_end_at_the_mask(tops, tmp_path, mask):
    rock = checked(tops, tmp_path, ".dxf", mask=placed(mask))[site.ROCK]
    assert area_in_plan(rock) == pytest.approx(mask.area, rel=1e-4)
    assert rock.bounds[:, :2].ravel() == pytest.approx(mask.bounds, abs=5e-4)


def test_a_model_made_with_the_mask_reaches_its_edge(tmp_path):
    mask = MASKS["a hole"]
    tops = site.modelled(tmp_path, mask=placed(mask))["OUTPUT_TOPS"]
    rock = checked(tops, tmp_path, mask=placed(mask))[site.ROCK]
    assert area_in_plan(rock) == pytest.approx(mask.area, rel=1e-3)


def test_nodata_in_cells_that_touch_at_their_corners(tops, tmp_path):
    (holed := tmp_path / "holed.tif").write_bytes(tops.read_bytes())
    with rasterio.open(holed, "r+") as raster:
        bands = raster.read()
        bands[:, np.random.default_rng(0).random(raster.shape) < 0.2] = np.nan
        raster.write(bands)
    rock = checked(holed, tmp_path)[site.ROCK]
    assert area_in_plan(rock) == pytest.approx(25 * np.isfinite(bands[0]).sum(), rel=1e-4)


def test_the_classes_carry_the_same_solids(model, tops):
    one, other = (standalone.solids(each).solids for each in (tops, model["OUTPUT"]))
    assert one["volume"].tolist() == pytest.approx(other["volume"].tolist(), rel=0.005)


def test_a_class_stands_for_its_package(tops):
    made = standalone.solids(tops, "shale; Sand")
    assert made.solids["class"].tolist() == [site.MIXED, site.ROCK]
    assert made.warnings == (f"Solids are whole packages, so they also hold {site.CLAY}.",)


def test_what_is_left_out_is_named(tops):
    made = standalone.solids(tops, mask=placed(box(-50, 20, 40, 180)))
    assert site.GRAVEL not in made.solids["class"].tolist()
    assert "of MASK" in made.warnings[0].replace("`", "") and site.GRAVEL in made.warnings[1]


def test_a_failed_export_leaves_the_earlier_files(tops, tmp_path, monkeypatch):
    paths = {"output": tmp_path / "a.gpkg", "output_mesh": tmp_path / "a.obj"}
    standalone.solids(tops, site.GRAVEL, **paths)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def full(_):
        raise OSError(28, "No space left on device")

    with pytest.raises(CatfieldError, match="no cells under"):
        standalone.solids(tops, mask=box(0, 0, 9, 9), **paths)
    with pytest.raises(CatfieldError, match=r"\.dxf or \.obj"):
        standalone.solids(tops, output=paths["output"], output_mesh=tmp_path / "a.stl")
    monkeypatch.setattr(obj, "sealed", full)
    with pytest.raises(CatfieldError, match="No space"):
        standalone.solids(tops, **paths)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_users_own_materials_are_not_replaced(tops, tmp_path):
    (tmp_path / "a.mtl").write_text("newmtl brick\n")
    with pytest.raises(CatfieldError, match=r"would replace a\.mtl"):
        standalone.solids(tops, output_mesh=tmp_path / "a.obj")
