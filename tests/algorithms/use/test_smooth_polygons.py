"""Smooth polygons and their contacts, judged by GEOS and against boundaries that are known."""

from collections import Counter

import geopandas
import numpy as np
import pytest
import rasterio.features
from as_desktop import run_as_desktop
from geotiffs import read_raster, write_raster
from in_qgis import Log, layer_of, run
from scipy import ndimage
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from catfield import standalone
from catfield.core import CatfieldError

LEFT, TOP, CELL = 500_000, 5_000_000, 10
Y, X = np.mgrid[:40, :50] + 0.5  # the cells' centres


def written(path, cells, **options):
    return write_raster(path, cells, LEFT, TOP, CELL, **options)


def placed(x, y):
    return LEFT + CELL * x, TOP - CELL * y


def two_classes(path, lead):
    first = np.clip(0.5 + lead, 0, 1)
    return written(path, np.stack([first, 1 - first]).astype("float32"))


def segments(lines):
    return Counter(frozenset(pair) for line in lines for pair in zip(line.coords, line.coords[1:]))


@pytest.mark.parametrize("blur", [0, 0.7, 2])
@pytest.mark.parametrize("from_probabilities", [False, True])
def test_neighbours_share_every_vertex_and_keep_their_areas(tmp_path, blur, from_probabilities):
    noise = ndimage.gaussian_filter(
        np.random.default_rng(1).normal(size=(5, 40, 50)), (0, blur, blur)
    )
    bands = np.exp(noise[1:] / noise.std())
    bands = np.where(noise[0] > 1.3 * noise.std(), np.nan, bands / bands.sum(axis=0))
    cells = np.where(np.isnan(bands[0]), 0, bands.argmax(axis=0) + 1).astype("uint8")
    path = written(tmp_path / "c.tif", cells, nodata=0)
    if from_probabilities:
        path = written(tmp_path / "p.tif", bands.astype("float32"), nodata=np.nan)
    plain = standalone.polygons(path, with_contacts=True)
    made = standalone.polygons(path, smooth=True, with_contacts=True)
    smooth = made.polygons

    assert smooth.is_valid.all()
    whole = unary_union(smooth.geometry.tolist())
    assert whole.symmetric_difference(unary_union(plain.polygons.geometry.tolist())).area < 1e-3
    assert smooth.area.sum() == pytest.approx(whole.area)
    np.testing.assert_allclose(smooth.area, plain.polygons.area, rtol=0.01)
    np.testing.assert_allclose(smooth["area"], smooth.area, rtol=1e-6)
    if blur > 1:  # a single cell that keeps its area cannot get much shorter
        assert smooth.length.sum() < 0.95 * plain.polygons.length.sum()
    transform = read_raster(path).profile["transform"]
    shapes = zip(smooth.geometry, smooth["code"])
    assert (rasterio.features.rasterize(shapes, cells.shape, transform=transform) == cells).all()

    sides = segments(ring for each in smooth.geometry for ring in (each.exterior, *each.interiors))
    assert segments(made.contacts.geometry) == {side: 1 for side, n in sides.items() if n == 2}
    inner = (plain.polygons.length.sum() - whole.length) / 2
    assert plain.contacts.length.sum() == pytest.approx(inner)


@pytest.mark.parametrize(("product", "cells_off"), [("probabilities", 0.02), ("classes", 0.15)])
def test_a_round_body_is_found_finer_than_a_cell(tmp_path, product, cells_off):
    lead = (12.2 - np.hypot(X - 24.3, Y - 19.6)) / 20
    path = two_classes(tmp_path / "p.tif", lead)
    if product == "classes":
        path = written(tmp_path / "c.tif", (lead > 0).astype("uint8"))
    (line,) = standalone.polygons(path, smooth=True, with_contacts=True).contacts.geometry
    radii = np.hypot(*(np.array(line.coords) - placed(24.3, 19.6)).T) / CELL
    assert np.sqrt(np.mean((radii - 12.2) ** 2)) < cells_off  # the steps are 0.29 off


def test_contacts_are_inferred_where_the_classes_fade_into_each_other(tmp_path):
    path = two_classes(tmp_path / "p.tif", (X - 25.2) * np.where(Y < 20, 0.2, 0.005))
    lines = standalone.polygons(path, smooth=True, with_contacts=True).contacts.set_index("kind")
    assert sorted(lines.index) == ["inferred", "sure"]
    assert lines.geometry["sure"].bounds[1] == pytest.approx(placed(0, 20)[1], abs=1.5 * CELL)
    wide = standalone.polygons(path, with_contacts=True, contact_tolerance=25 * CELL).contacts
    assert wide["kind"].tolist() == ["sure"]
    with pytest.raises(CatfieldError, match="CONTACT_TOLERANCE"):
        standalone.polygons(path, contact_tolerance=0)


def test_a_fault_stays_straight_and_its_corners_sharp_through_both_doors(tmp_path):
    fault = LineString([placed(15.3, -5), placed(33.1, 45)])
    east = X > 15.3 + (Y + 5) * 17.8 / 50
    beds = (np.where(east, 28, 11) < Y).astype("uint8")
    path = written(tmp_path / "c.tif", beds + 2 * (east & (Y < 11)).astype("uint8"))
    ours = standalone.polygons(path, smooth=True, faults=[fault], with_contacts=True)
    along = ours.contacts[ours.contacts["kind"] == "fault"]
    assert along.length.sum() == pytest.approx(28 * CELL * np.hypot(1, 17.8 / 50), rel=0.05)
    off = [Point(xy).distance(fault) for line in along.geometry for xy in line.coords[1:-1]]
    assert np.quantile(off, 0.9) < 0.02 * CELL
    for y in (11, 28):  # where the beds end against it
        corner = Point(placed(15.3 + (y + 5) * 17.8 / 50, y))
        assert along.distance(corner).min() < 0.5 * CELL

    given = {"INPUT": str(path), "SMOOTH": True, "FAULTS": layer_of("LineString", [fault.wkt])}
    files = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "OUTPUT_CONTACTS")}
    made = run_as_desktop("polygons", **given, **files)
    for file, frame in zip(files.values(), (ours.polygons, ours.contacts)):
        theirs = geopandas.read_file(file)
        assert len(theirs) == len(frame)
        for one, other in zip(theirs.geometry, frame.geometry):
            assert one.hausdorff_distance(other) < 1e-6
    assert [each.label() for each in made["OUTPUT_CONTACTS"].renderer().categories()] == [
        "Fault",
        "Contact",
    ]

    log, given["FAULTS"] = Log(), layer_of("LineString", ["LineString(0 0, 9 9)"])
    run("polygons", log, OUTPUT="memory:", **given)
    assert "lies along a boundary" in log.warnings[0]


def test_a_map_of_one_class_has_no_contacts(tmp_path):
    path = two_classes(tmp_path / "p.tif", 0 * X + 0.05)
    made = standalone.polygons(path, smooth=True, with_contacts=True, with_zone=True)
    assert made.polygons.area.tolist() == made.zone.area.tolist() == [X.size * CELL**2]
    assert made.contacts.empty
