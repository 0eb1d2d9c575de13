import geopandas
import numpy as np
import pytest
from geotiffs import read_raster

from catfield.core import NearestNeighbour
from catfield.standalone import interpolate


@pytest.fixture(scope="session")
def frame_of():
    """Makes points with their labels in the field Rock."""

    def make(coords, labels, crs=32632, **fields):
        points = geopandas.points_from_xy(*np.asarray(coords, float).T)
        return geopandas.GeoDataFrame({"Rock": labels, **fields}, geometry=points, crs=crs)

    return make


@pytest.fixture
def mapped(tmp_path):
    """Maps a frame, by nearest neighbour unless told, and returns the result and the classes."""

    def make(frame, **options):
        options = {"method": NearestNeighbour(), "output": tmp_path / "map.tif", **options}
        result = interpolate(frame, "Rock", **options)
        return result, read_raster(result.outputs["OUTPUT"])

    return make
