"""The measures of terrain, against surfaces whose shape is known."""

import numpy as np
import pytest
from geotiffs import write_raster

from catfield.core import Feedback
from catfield.jobs.reading.covariates.bands import choose_bands
from catfield.jobs.reading.covariates.relief import relief_of
from catfield.jobs.reading.inputs import Covariate
from catfield.jobs.space.gis import MapFile
from catfield.standalone.gis import StandaloneGis, as_crs

GIS, UTM = StandaloneGis(), as_crs(32632)
CENTRE = np.array([500_000.0, 5_200_000.0])
POINTS = CENTRE + np.random.default_rng(0).uniform(-150, 150, (40, 2))
EAST, NORTH = np.meshgrid(np.arange(-1495.0, 1500, 10), np.arange(1495.0, -1500, -10))


def measures(path, points=POINTS, samples=POINTS):
    """Return each measure's values at the points, by its name."""
    [dem] = choose_bands(GIS, [Covariate(MapFile(path, "dem"), False)], samples, UTM, Feedback())
    found = relief_of(GIS, dem, samples, UTM, Feedback())
    return {each.name: each.at(GIS, points) for each in found}


def in_utm(folder, heights):
    return write_raster(folder / "dem.tif", heights, *(CENTRE + np.array([-1500, 1500])), 10)


def test_a_plane_has_its_own_slope_at_every_scale(tmp_path):
    found = measures(in_utm(tmp_path, 0.3 * EAST - 0.4 * NORTH))
    expected = {
        "slope": 0.5,
        "roughness": 0.5,
        "rise to the east": 0.3,
        "rise to the north": -0.4,
        "height above surroundings": 0,
    }
    assert len(found) == 20
    for name, value in expected.items():
        for length in (10, 30, 90, 270):
            np.testing.assert_allclose(found[f"{name} over {length} m"], value, atol=1e-4)


def test_a_dome_stands_above_its_surroundings_by_its_curvature(tmp_path):
    found = measures(in_utm(tmp_path, -(EAST**2 + NORTH**2) / 1000))
    for length in (30, 270):  # smoothing by σ lowers −r²/1000 by 2σ²/1000
        above = found[f"height above surroundings over {length} m"]
        np.testing.assert_allclose(above, 2 * length**2 / 1000, rtol=0.01)
        east = found[f"rise to the east over {length} m"]
        np.testing.assert_allclose(east, (CENTRE - POINTS)[:, 0] / 500, atol=1e-3)
    slope = np.hypot(*(POINTS - CENTRE).T) / 500
    np.testing.assert_allclose(found["slope over 30 m"], slope, atol=0.005)


def test_a_dem_in_degrees_gives_slopes_on_the_ground(tmp_path):
    degrees, size = as_crs(4326), 2e-4
    left, top = GIS.transform(CENTRE[None], UTM, degrees)[0] + np.array([-50, 50]) * size
    rows, columns = np.indices((100, 100)).reshape(2, -1) + 0.5
    places = GIS.transform(np.c_[left + columns * size, top - rows * size], degrees, UTM)
    heights = ((places - CENTRE) @ [0.3, -0.4]).reshape(100, 100)
    found = measures(write_raster(tmp_path / "dem.tif", heights, left, top, size, "EPSG:4326"))
    # A cell is 15 m by 22 m there.
    np.testing.assert_allclose(found["rise to the east over 18 m"], 0.3, rtol=1e-3)


def test_holes_and_what_lies_beyond_are_unknown_and_the_rim_is_not(tmp_path):
    heights = np.where(np.hypot(EAST, NORTH) < 50, np.nan, EAST)[120:180, 120:180]
    path = write_raster(tmp_path / "dem.tif", heights, *(CENTRE + np.array([-300, 300])), 10)
    places = CENTRE + np.array([[0, 0], [400, 0], [np.inf, 0], [70, 0], [299.9, -299.9]])
    for values in measures(path, places).values():
        assert np.isnan(values).tolist() == [True, True, True, False, False]


@pytest.mark.parametrize("count", [1, 2])
def test_a_dem_of_one_cell_has_no_relief(count, tmp_path):
    path = write_raster(tmp_path / "dem.tif", [[7.0]], *(CENTRE + np.array([-500, 500])), 1000)
    for values in measures(path, POINTS[:count], POINTS[:count]).values():
        np.testing.assert_allclose(values, 0, atol=1e-9)
