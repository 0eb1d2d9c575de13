"""The tops of a ground model: as rasters, and as the classes carry them."""

import re

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from catfield import standalone
from catfield.core import CatfieldError, Layers, NearestNeighbour
from catfield.jobs.space.gis import Window
from catfield.jobs.storage.surfaces.opening import open_surfaces
from catfield.standalone.call import as_raster
from catfield.standalone.gis import StandaloneGis

ORDER = "Fill; Peat; Clay | Sand; Shale"
OUTPUTS = ("output", "output_probability", "output_zone", "output_tops", "output_top_errors")
HOLES = np.random.default_rng(3).uniform(0, 200, (24, 2)).round(1) + np.array([500_000, 5_600_000])


def true_tops(places):
    """Return the ground and three contacts. The peat is 0.3 m thick, and the rock is uneven."""
    x, y = (places - (500_000, 5_600_000)).T
    ground = 50 + x / 100
    return np.array([ground, ground - 2.1, ground - 2.4, 40 + 2 * np.sin(x / 30) + y / 100])


def logs(first=0):
    """Return two points in each bed of each hole, from the bed ``first`` down."""
    rows = []
    for hole, (place, tops) in enumerate(zip(HOLES, true_tops(HOLES).T)):
        depths = tops[0] - np.append(np.insert(tops, 3, 45.0), 30.0)
        soils = ["Clay", "Sand"][:: 1 if hole % 3 else -1]
        beds = list(zip(["Fill", "Peat", *soils, "Shale"], depths, depths[1:]))
        for unit, top, base in beds[first:]:
            for depth in np.linspace(top, base, 5)[1::2]:
                rows.append((f"B{hole}", unit, depth, top, base, *place, tops[0] - depth))
    *columns, x, y, z = zip(*rows)
    names = ("hole", "unit", "depth", "top_along", "base_along")
    points = geopandas.points_from_xy(x, y, z)
    return geopandas.GeoDataFrame(dict(zip(names, columns)), geometry=points, crs=32632)


def modelled(folder, points, **options):
    paths = {name: folder / f"{name}.tif" for name in OUTPUTS}
    options = {"order": ORDER, "cell_size": 10, "level_step": 2, **options}
    return standalone.borehole_model(points, "unit", **paths, **options)


def opened(path):
    return open_surfaces(StandaloneGis(), as_raster(path))


def bands(path):
    with rasterio.open(path) as raster:
        return raster.read()


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return modelled(tmp_path_factory.mktemp("tops"), logs())


def test_the_bands_are_the_methods_tops_and_errors(model):
    domain = model.plan.domain
    centres = domain.grid.window_centres(Window(0, 0, domain.grid.rows, domain.grid.columns))
    found = model.model.surfaces(centres, ground=domain.ground(centres))
    for name, values in (("OUTPUT_TOPS", found.tops), ("OUTPUT_TOP_ERRORS", found.errors)):
        with rasterio.open(model.outputs[name]) as raster:
            assert raster.descriptions == ("Fill", "Peat", "Clay | Sand", "Shale")
            assert raster.read().reshape(4, -1) == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize("name", ["OUTPUT_TOPS", "OUTPUT", "OUTPUT_PROBABILITY"])
def test_stored_surfaces_meet_the_logs_and_follow_the_method_between_them(model, name):
    raster = opened(model.outputs[name])
    assert raster.at(HOLES).tops == pytest.approx(true_tops(HOLES), abs=1e-3)
    places = HOLES[:12] * 0.6 + HOLES[12:] * 0.4
    found = raster.at(places)
    own = model.model.surfaces(places, ground=model.plan.domain.ground(places))
    assert found.packages == own.packages
    assert found.tops == pytest.approx(own.tops, abs=0.1)
    assert np.median(np.abs(found.errors - own.errors)[1:]) < 0.05
    assert found.known_to == pytest.approx(own.known_to, abs=0.5)
    off = np.array([[raster.grid.left - 5, HOLES[0, 1]], [0, 0]])
    assert np.isnan(raster.at(off).tops).all()
    assert np.isnan(raster.at(off, beyond=True).tops).all(axis=0).tolist() == [False, True]


def test_a_window_is_the_bands(model):
    found = opened(model.outputs["OUTPUT_TOPS"]).window(Window(3, 2, 4, 5)).tops
    assert found == pytest.approx(bands(model.outputs["OUTPUT_TOPS"])[:, 3:7, 2:7].reshape(4, -1))


def test_the_classes_follow_the_tops(tmp_path):
    made = modelled(tmp_path, logs(), honour_samples=False, level_step=0.25)
    raster, levels = opened(made.outputs["OUTPUT"]), np.array(made.plan.domain.grid.levels)
    classes = bands(made.outputs["OUTPUT"]).reshape(len(levels), -1).astype(int)
    tops = bands(made.outputs["OUTPUT_TOPS"]).reshape(4, 1, -1)
    clear = (np.abs(tops - levels[:, None]) > 1e-3).all(axis=0)
    packages = np.append(raster.package_of, -1)[classes - 1]
    assert (packages == (tops >= levels[:, None]).sum(axis=0) - 1)[clear].all()


def test_the_probabilities_give_the_same_classes_and_tops_again(model, tmp_path):
    again = {name: tmp_path / f"{name}.tif" for name in ("output", "output_zone")}
    standalone.uncertainty(model.outputs["OUTPUT_PROBABILITY"], **again)
    for name, path in again.items():
        assert (bands(path) == bands(model.outputs[name.upper()])).all()
    assert opened(again["output"]).at(HOLES).tops == pytest.approx(true_tops(HOLES), abs=1e-3)


def test_nothing_is_mapped_above_logs_that_begin_deep(tmp_path):
    made = modelled(tmp_path, logs(first=2), order="Clay | Sand; Shale", level_step=1)
    levels = np.array(made.plan.domain.grid.levels)[:, None, None]
    first = bands(made.outputs["OUTPUT_TOPS"])[0]
    assert ((bands(made.outputs["OUTPUT"]) > 0) == (levels <= first)).all()
    found = opened(made.outputs["OUTPUT_TOPS"]).at(HOLES)
    assert found.ground - found.tops[0] == pytest.approx(2.4, abs=1e-3)


def test_what_has_no_surfaces_says_so(model, tmp_path):
    with pytest.raises(CatfieldError, match="makes no surfaces"):
        modelled(tmp_path, logs(), method=NearestNeighbour(), order=None)
    with pytest.raises(CatfieldError, match="does not hold the surfaces"):
        opened(model.outputs["OUTPUT_ZONE"])
    shares = modelled(tmp_path, logs(), method=Layers(), decision=1)
    with pytest.raises(CatfieldError, match="does not hold the surfaces"):
        opened(shares.outputs["OUTPUT"])


def test_a_unit_thinner_than_the_cells_is_measured_whole(model, tmp_path):
    grid, volumes = model.plan.domain.grid, {}
    for name in ("OUTPUT_TOPS", "OUTPUT"):
        paths = {"output": tmp_path / "thick.tif", "output_top": tmp_path / "top.tif"}
        made = standalone.thickness(model.outputs[name], "Peat", as_depths=True, **paths)
        assert bands(paths["output"]) == pytest.approx(0.3, abs=0.02)
        assert bands(paths["output_top"]) == pytest.approx(2.1, abs=0.1)
        assert made.volume == pytest.approx(0.3 * 100 * grid.rows * grid.columns, rel=0.02)
        volumes[name] = standalone.thickness(model.outputs[name], "Clay | Sand").volume
    assert volumes["OUTPUT"] == pytest.approx(volumes["OUTPUT_TOPS"], rel=1e-3)
    table = standalone.thickness(model.outputs["OUTPUT"]).table[:-1]
    assert table["volume"].tolist() == pytest.approx(2 * model.tally.area, rel=1e-2)
    expected = standalone.thickness(model.outputs["OUTPUT_PROBABILITY"], "Peat")
    assert "Peat: mostly too thin for the cells" in " ".join(expected.warnings)


def test_tops_measure_the_whole_package_of_a_class_and_say_so(model):
    made = standalone.thickness(model.outputs["OUTPUT_TOPS"], "sand")
    assert made.table["class"].tolist() == ["Clay | Sand"]
    assert "so Clay is measured too" in made.warnings[0]


@pytest.mark.parametrize("name", ["OUTPUT_TOPS", "OUTPUT", "OUTPUT_PROBABILITY"])
def test_a_section_meets_the_logged_contacts_without_gaps(model, name):
    line = LineString(HOLES[:5])
    polygons = standalone.section(
        model.outputs[name], geopandas.GeoSeries([line], crs=32632)
    ).polygons
    assert polygons.is_valid.all()
    whole = unary_union(polygons.geometry.tolist())
    assert whole.area == pytest.approx(polygons.area.sum(), rel=1e-6)
    assert whole.buffer(1e-4).interiors[:] == []
    distances = np.cumsum(np.hypot(*np.diff(HOLES[:4], axis=0).T))
    for distance, tops in zip(distances, true_tops(HOLES[1:4]).T):
        hole = LineString([(distance, 0), (distance, 100)])
        for unit, top in zip(("Fill", "Peat", "Clay|Sand", "Shale"), tops):
            own = unary_union(polygons.geometry[polygons["class"].str.match(unit)].tolist())
            assert own.intersection(hole).bounds[3] == pytest.approx(top, abs=2e-3)


def test_ground_far_from_the_holes_is_unlogged(tmp_path):
    extent = (500_000, 5_600_000, 500_800, 5_600_200)
    made = modelled(tmp_path, logs(first=2), order="Clay | Sand; Shale", extent=extent)
    east = geopandas.GeoSeries([box(500_500, 5_600_000, 500_800, 5_600_200)], crs=32632)
    near = geopandas.GeoSeries([Point(HOLES[0]).buffer(10)], crs=32632)
    for mask, share in ((east, 1), (near, 0)):
        table = standalone.thickness(made.outputs["OUTPUT_TOPS"], mask=mask).table
        assert (table["unlogged"] / table["volume"]).tolist() == pytest.approx([share] * 3)
    whole = standalone.thickness(made.outputs["OUTPUT"]).table["unlogged"][:-1]
    assert 2 * made.volumes.unlogged == pytest.approx(whole, rel=1e-3)
    assert 2 * made.volumes.above == pytest.approx(2.4 * 800 * 200, rel=0.3)


def test_contours_lie_on_the_tops_and_only_where_a_package_is(tmp_path):
    points = logs()
    points.loc[(points["unit"] == "Peat") & (points.geometry.x > 500_080), "unit"] = "Fill"
    made = modelled(tmp_path, points, output_contours=tmp_path / "contours.gpkg")
    contours, raster = (
        geopandas.read_file(tmp_path / "contours.gpkg"),
        opened(made.outputs["OUTPUT_TOPS"]),
    )
    assert set(contours["class"]) == {"Fill", "Peat", "Clay | Sand", "Shale"}
    for name, height, line in zip(contours["class"], contours["height"], contours.geometry):
        found = raster.at(np.array(line.coords)[:, :2])
        package = found.names.index(name)
        assert np.median(np.abs(found.tops[package] - height)) < 0.05
        assert (found.thickness()[package] > 0).all()
    assert set(np.diff(np.unique(contours["height"][contours["class"] == "Shale"]))) == {0.5}


def test_a_wrong_level_heads_the_table_and_can_be_set_aside(tmp_path):
    points = logs()
    lifted = points.set_geometry(
        points.translate(zoff=9).where(points["hole"] == "B7", points.geometry)
    )
    modelled(tmp_path, lifted, output_table=tmp_path / "table.csv")
    table = pandas.read_csv(tmp_path / "table.csv")
    assert len(table) == 3 * len(HOLES)
    assert table["difference"].abs().is_monotonic_decreasing
    assert table.loc[0, ["hole", "contact"]].tolist() == ["B7", "Shale"]
    assert table["logged"][0] == pytest.approx(true_tops(HOLES)[3, 7] + 9)

    aside = modelled(tmp_path, lifted, set_aside="b7; ", output_report=tmp_path / "report.html")
    found = [bands(aside.outputs[name]) for name in ("OUTPUT", "OUTPUT_TOPS")]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search("Holes set aside</td><td[^>]*>B7<", page)
    assert "The height of the top of Shale" in page
    without = modelled(tmp_path, points[points["hole"] != "B7"])
    for name, values in zip(("OUTPUT", "OUTPUT_TOPS"), found):
        assert (bands(without.outputs[name]) == values).all()


@pytest.mark.parametrize(
    ("names", "message"),
    [("B1; 23", "has “23”, and no hole .* B23"), ([f"B{n}" for n in range(24)], "every hole")],
)
def test_holes_that_cannot_be_set_aside(tmp_path, names, message):
    with pytest.raises(CatfieldError, match=message):
        modelled(tmp_path, logs(), set_aside=names)
