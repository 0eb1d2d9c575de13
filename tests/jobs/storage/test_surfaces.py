"""Surfaces with voids that are not declared, and in other units than Z."""

import numpy as np
import pytest
import rasterio
from scipy.ndimage import uniform_filter

from catfield.core import Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.space.gis import MapFile, Nodata
from catfield.jobs.storage.rasters.ground import Surface
from catfield.standalone.gis import StandaloneGis

GIS = StandaloneGis()
ROW, COLUMN = np.indices((40, 40))
GROUND = 100 + COLUMN / 4 + ROW / 8
VOID = (abs(ROW - 20) < 4) & (abs(COLUMN - 20) < 4)
CENTRES = np.column_stack([COLUMN.ravel() + 0.5, 39.5 - ROW.ravel()])


@pytest.fixture
def read(tmp_path):
    def read(cells, dtype="float32", crs="EPSG:32632", layer="EPSG:32632", z=None, **about):
        path, place = tmp_path / "dem.tif", rasterio.Affine(1, 0, 0, 0, -1, 40)
        with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], 1, crs, place, dtype) as file:
            file.write(cells.astype(dtype), 1)
            file.units, file.scales = [about.get("unit", "")], [about.get("scale", 1)]
        log, file = Recorder(Feedback()), MapFile(str(path), "dem", nodata=about.get("nodata", {}))
        beside = None if z is None else np.column_stack([CENTRES, z.ravel()])
        surface = Surface.of(GIS, file, GIS.crs(layer), log, beside)
        return surface(CENTRES).reshape(GROUND.shape), " ".join(log.warnings)

    return read


@pytest.mark.parametrize(
    ("dtype", "code"),
    [
        *[("int16", code) for code in (32767, -32768, -9999, 9999, -999, -500, -99, 0)],
        ("uint8", 255),
        ("uint16", 65535),
        ("int32", -(2**31)),
        ("float32", -999.9),
        ("float32", np.finfo("float32").min),
        ("float32", 1.70141e38),
        ("float64", np.finfo("float64").min),
    ],
)
def test_a_void_is_found_and_named(read, dtype, code):
    heights, said = read(np.where(VOID, code, GROUND), dtype)
    np.testing.assert_array_equal(heights, np.where(VOID, np.nan, GROUND.astype(dtype)))
    assert f"{code:.10g}"[:5] in said


def test_two_codes_in_a_scaled_band(read):
    cells = np.where(VOID, np.where(ROW < 20, 32767, -32768), GROUND * 10)
    assert (np.isnan(read(cells, "int16", scale=0.1)[0]) == VOID).all()


def test_a_void_that_resampling_has_blended_into_its_edges(read):
    heights, _ = read(uniform_filter(np.where(VOID, -9999, GROUND), 3, mode="nearest"))
    assert np.nanmax(np.abs(heights - GROUND)) < 1
    assert np.isnan(heights).sum() == 9 * 9


def test_a_void_between_the_pieces_of_a_large_surface(read, monkeypatch):
    monkeypatch.setattr("catfield.jobs.storage.rasters.ground._MOST_EXAMINED", 16 * 16)
    void = (ROW == 3) & (COLUMN == 3)
    assert (np.isnan(read(np.where(void, -32768, GROUND))[0]) == void).all()


@pytest.mark.parametrize(
    "cells",
    [
        pytest.param(-9999 + 150 * np.hypot(ROW - 20, COLUMN - 20), id="trench"),
        pytest.param(9999 - 80 * np.hypot(ROW - 20, COLUMN - 20), id="peak"),
        pytest.param(np.minimum(255, 100 + 5 * COLUMN), id="plateau"),
        pytest.param(np.where(COLUMN < 9, 0, GROUND - 70), id="sea under a cliff"),
        pytest.param(np.where(VOID, 20, GROUND), id="floor of a pit"),
        pytest.param(np.full(GROUND.shape, 999), id="level"),
    ],
)
def test_real_extremes_are_kept(read, cells):
    heights, said = read(cells)
    np.testing.assert_allclose(heights, cells, rtol=1e-6)
    assert not said


def test_nothing_is_a_void_where_nodata_is_switched_off(read):
    assert read(np.where(VOID, 0, GROUND), nodata={0: Nodata(False)})[0].min() == 0


@pytest.mark.parametrize(
    ("metres", "about", "word"),
    [
        (0.3048, {"unit": "ft"}, "feet"),
        (0.3048, {"unit": "foot", "z": GROUND - 3}, "feet"),
        (0.01, {"unit": "cm"}, "centimetres"),
        (1200 / 3937, {"crs": "EPSG:32632+6360"}, "US survey feet"),
        (-1, {"crs": "EPSG:32632+5715"}, "depths"),
        (3937 / 1200, {"unit": "m", "crs": "EPSG:2264", "layer": "EPSG:2264"}, "metres"),
    ],
)
def test_a_stated_unit_is_converted(read, metres, about, word):
    heights, said = read(GROUND / metres, **about)
    np.testing.assert_allclose(heights, GROUND, rtol=1e-6)
    assert word in said


@pytest.mark.parametrize("about", [{"z": GROUND - 3}, {"layer": "EPSG:32632+6360"}])
def test_feet_stay_where_the_holes_are_in_feet_too(read, about):
    np.testing.assert_allclose(read(GROUND, unit="ft", **about)[0], GROUND, rtol=1e-6)
