"""Reading and writing the tests' rasters, with rasterio."""

from typing import NamedTuple

import numpy as np
import rasterio
from rasterio.transform import from_origin

JURA_EXTENT = (0.275, 0.075, 5.125, 5.925)  # the geological map's own grid, of 0.05 km


class Raster(NamedTuple):
    bands: np.ndarray
    profile: dict
    descriptions: tuple
    tags: dict

    def at(self, points):
        """Return the bands' values ``(b, m)`` at ``points (m, 2)``."""
        columns, rows = ~self.profile["transform"] * tuple(np.asarray(points, float).T[:2])
        return self.bands[:, np.floor(rows).astype(int), np.floor(columns).astype(int)]

    def centres(self):
        """Return the cells' centres ``(rows · columns, 2)``, by the file's geotransform."""
        rows, columns = np.indices(self.bands.shape[1:]).reshape(2, -1) + 0.5
        return np.column_stack(self.profile["transform"] * (columns, rows))


def read_raster(path):
    with rasterio.open(path) as dataset:
        return Raster(dataset.read(), dict(dataset.profile), dataset.descriptions, dataset.tags())


def write_raster(path, bands, left, top, size, crs="EPSG:32632", nodata=None, descriptions=None):
    bands = np.asarray(bands).reshape(-1, *np.shape(bands)[-2:])
    count, height, width = bands.shape
    shape = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    transform = from_origin(left, top, size, size)
    with rasterio.open(
        path, "w", driver="GTiff", crs=crs, transform=transform, nodata=nodata, **shape
    ) as dataset:
        dataset.write(bands)
        if descriptions:
            dataset.descriptions = descriptions
    return str(path)
