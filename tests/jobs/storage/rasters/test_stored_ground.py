"""The ground of a finished model, from each of its three sources."""

import numpy as np
import pytest
import rasterio
from geotiffs import write_raster

from catfield.core import CatfieldError, Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.space.grid import Grid
from catfield.jobs.storage.rasters.ground import GroundGrid, open_ground
from catfield.jobs.storage.rasters.opening import MapFile
from catfield.standalone.gis import StandaloneGis

GIS = StandaloneGis()
LEVELS = (110.0, 108.0, 106.0)


def slope(points):
    return 100 + (points[:, 0] - 500_000) / 50 + (points[:, 1] - 5_000_000) / 100


def model(path, rows=4, columns=5, stores=True, left=500_000):
    """Write a model whose first row lacks one level, and whose last cell is not mapped."""
    cells = np.ones((3, rows, columns), np.uint8)
    cells[0, 0] = cells[:, -1, -1] = 0
    write_raster(path, cells, left, 5_000_040, 10, nodata=0)
    grid = Grid(500_000, 5_000_040, 10, 10, rows, columns, GIS.crs("EPSG:32632"), LEVELS)
    if stores:
        with rasterio.open(path, "r+") as dataset:
            dataset.update_tags(**GroundGrid.sampled(grid, slope).metadata())
    return MapFile(str(path), "model"), Grid(left, *list(vars(grid).values())[1:])


@pytest.mark.parametrize("shape", [(4, 5), (700, 900), (3, 70_000)])
def test_the_stored_ground_comes_back_to_within_its_step(tmp_path, shape):
    file, grid = model(tmp_path / "m.tif", *shape)
    ground = open_ground(GIS, file, grid, None, Feedback())
    inner = np.random.default_rng(0).uniform(0.25, 0.75, (50, 2))
    points = (grid.left, grid.top) + inner * (10 * shape[1], -10 * shape[0])
    step = max(2 / 200, shape[1] * 10 / 50 / 65_534)
    assert np.abs(ground.at(points) - slope(points)).max() <= step
    assert np.isnan(ground.at(np.array([[0.0, 0.0], [np.nan, 1.0]]))).all()


@pytest.mark.parametrize("options", [{"stores": False}, {"left": 600_000}])
def test_otherwise_it_is_the_top_of_the_mapped_cells(tmp_path, options):
    file, grid = model(tmp_path / "m.tif", **options)
    ground = open_ground(GIS, file, grid, None, Feedback())
    centres = grid.centres(np.array([0, 1, 3]), np.array([0, 0, 4]))
    np.testing.assert_array_equal(ground.at(centres), [109, 111, np.nan])


def test_a_surface_comes_first_and_its_gaps_are_filled(tmp_path):
    file, grid = model(tmp_path / "m.tif")
    half = write_raster(tmp_path / "dem.tif", np.full((4, 2), 7.0), 500_000, 5_000_040, 10)
    log = Recorder(Feedback())
    ground = open_ground(GIS, file, grid, MapFile(half, "dem"), log)
    centres = grid.centres(np.array([1, 1]), np.array([0, 4]))
    np.testing.assert_allclose(ground.at(centres), [7, slope(centres)[1]], atol=0.01)
    assert "no height on 60%" in log.warnings[0]
    far = write_raster(tmp_path / "far.tif", np.ones((2, 2)), 0, 0, 10)
    with pytest.raises(CatfieldError, match="no height anywhere"):
        open_ground(GIS, file, grid, MapFile(far, "far"), log)
