"""Covariates with voids, directions or many codes."""

import numpy as np
import pytest
from geotiffs import write_raster
from scipy.ndimage import gaussian_filter

from catfield.core import Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.reading.covariates.bands import choose_bands, read_bands
from catfield.jobs.reading.inputs import Covariate
from catfield.jobs.space.gis import MapFile
from catfield.standalone.gis import StandaloneGis

GIS = StandaloneGis()
UTM = GIS.crs("EPSG:32632")
ROW, COLUMN = np.indices((60, 60))
CENTRES = np.column_stack([COLUMN.ravel() + 0.5, 59.5 - ROW.ravel()])
HILLS = gaussian_filter(np.random.default_rng(0).normal(size=ROW.shape), 3)
SHARE = (HILLS - HILLS.min()) / np.ptp(HILLS)
ASPECT = np.arctan2(*np.gradient(HILLS))


@pytest.fixture
def read(tmp_path):
    def read(cells, points=CENTRES, name="c", **kind):
        path = write_raster(tmp_path / "c.tif", cells[None].astype("float32"), 0, 60, 1)
        log = Recorder(Feedback())
        bands = choose_bands(GIS, [Covariate(MapFile(str(path), name), **kind)], CENTRES, UTM, log)
        return bands, read_bands(GIS, bands, points, UTM).T, " ".join(log.warnings)

    return read


@pytest.mark.parametrize("kind", [{}, {"categorical": False, "is_dem": True}])
@pytest.mark.parametrize("code", [-9999, -3.4e38, 255, -5000])
def test_a_void_has_no_value(read, code, kind):
    _, [values], said = read(np.where(COLUMN < 12, code, 100 * SHARE), **kind)
    np.testing.assert_allclose(values, np.where(COLUMN < 12, np.nan, 100 * SHARE).ravel(), 1e-6)
    assert "voids" in said


@pytest.mark.parametrize(
    "cells",
    [
        pytest.param(360 * SHARE, id="an amount up to 360"),
        pytest.param(np.where(COLUMN < 12, 0, 300 + 59 * SHARE), id="with a background"),
        pytest.param(np.minimum(255, np.round(400 * SHARE)), id="a saturated image"),
        pytest.param(np.kron(np.round(60 * SHARE[::3, ::3]), np.ones((3, 3))), id="coarse steps"),
        pytest.param(np.exp(20 * SHARE), id="a long tail"),
    ],
)
def test_an_amount_stays_as_it_is(read, cells):
    [band], [values], said = read(cells)
    np.testing.assert_allclose(values, cells.ravel(), 1e-6)
    assert not band.categorical
    assert not said


@pytest.mark.parametrize(
    "cells", [np.degrees(ASPECT) % 360, np.degrees(ASPECT), ASPECT % (2 * np.pi), ASPECT]
)
def test_a_direction_becomes_its_cosine_and_sine(read, cells):
    expected = [np.cos(ASPECT).ravel(), np.sin(ASPECT).ravel()]
    np.testing.assert_allclose(read(cells)[1], expected, atol=1e-5)
    bands, _, said = read(cells, categorical=False)
    assert len(bands) == 1
    assert "direction" in said


def test_between_359_and_1_lies_north_and_level_ground_faces_nowhere(read):
    cells = np.select([ROW < 5, COLUMN < 30], [-1, 359 - SHARE / 9], 1)
    _, values, _ = read(cells, np.array([[30.0, 30], [30, 58]]), "Aspect")
    np.testing.assert_allclose(values.T, [[1, 0], [0, 0]], atol=0.01)


def test_many_codes_in_patches_are_classes(read):
    codes = np.random.default_rng(0).integers(1, 70, (12, 12))
    [band], _, said = read(np.kron(codes, np.ones((5, 5))))
    assert band.categorical
    assert "CONTINUOUS_COVARIATES" in said
