"""A made-up 3-D model whose every voxel is known, written as the released version wrote them.

It is unlike itself in every direction, so that a swapped or mirrored axis cannot go unseen.
"""

import json
from typing import NamedTuple

import geopandas
import numpy as np
import rasterio
from rasterio.transform import Affine

AWKWARD = ('Clay, "stiff" <b>&', "=1+1", "Löss $x^2$ 砂", "_peat\nwet")
COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#f0e442")
LEFT, TOP = 500_000.0, 5_200_600.0


class Model(NamedTuple):
    """``classes (levels, rows, columns)`` are positions among the labels, and -1 for nodata."""

    classes_path: object
    probability_path: object
    classes: np.ndarray
    probabilities: np.ndarray
    labels: tuple
    codes: tuple
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray

    def cells_at(self, x, y, z):
        """Return the level, the row and the column whose middles are these very places."""
        found = []
        for own, given in ((self.z, z), (self.y, y), (self.x, x)):
            gaps = np.abs(np.asarray(given, float).reshape(-1, 1) - own)
            assert gaps.min(axis=1).max() < 1e-6
            found.append(gaps.argmin(axis=1))
        return tuple(found)

    def coded(self, nodata):
        return np.array([*self.codes, nodata])[self.classes]


def write_model(
    folder, probabilities, levels, labels, codes=None, cell=(20.0, 25.0), crs=32632, corner=None
):
    """Write both rasters of ``probabilities (K, levels, rows, columns)``, with NaN for nodata."""
    folder.mkdir(exist_ok=True)
    probabilities = probabilities.astype(np.float32)
    count, _, rows, columns = probabilities.shape
    codes, (left, top) = codes or tuple(range(1, count + 1)), corner or (LEFT, TOP)
    classes = np.where(np.isnan(probabilities[0]), -1, probabilities.argmax(axis=0))
    entries = [{"label": a, "code": b, "colour": c} for a, b, c in zip(labels, codes, COLOURS * 9)]
    products = {
        "classes": (np.array([*codes, -32768], np.int16)[classes], -32768, ["Rock"]),
        "probability": (probabilities.swapaxes(0, 1).reshape(-1, rows, columns), np.nan, labels),
    }
    for product, (bands, nodata, names) in products.items():
        stored = {"format": 1, "product": product, "field": "Rock", "classes": entries}
        stored["levels"] = list(map(float, levels))
        with rasterio.open(
            folder / f"{product}.tif",
            "w",
            driver="GTiff",
            count=len(bands),
            height=rows,
            width=columns,
            dtype=bands.dtype,
            nodata=nodata,
            crs=crs and f"EPSG:{crs}",
            transform=Affine(cell[0], 0, left, 0, -cell[1], top),
            interleave="band",
        ) as raster:
            raster.write(bands)
            raster.descriptions = [f"{name} at z = {z:.12g}" for z in levels for name in names]
            raster.update_tags(CATFIELD=json.dumps(stored))
    x, y = left + cell[0] * (np.arange(columns) + 0.5), top - cell[1] * (np.arange(rows) + 0.5)
    paths = folder / "classes.tif", folder / "probability.tif"
    return Model(*paths, classes, probabilities, tuple(labels), codes, x, y, np.array(levels))


def speckled(folder, levels=(12.5, 10.0, 7.5), labels=AWKWARD, **options):
    """Return a small model of random voxels, a fifth of them nodata."""
    rng = np.random.default_rng(1)
    shape = (len(levels), 5, 7)
    probabilities = np.moveaxis(rng.dirichlet(np.ones(len(labels)), shape), -1, 0)
    probabilities[:, rng.random(shape) < 0.2] = np.nan
    return write_model(folder, probabilities, levels, labels, **options)


def contacts(x, y):
    """Return the heights of the base of the first unit of ``layered``, and of the second."""
    east, south = np.asarray(x) - LEFT, TOP - np.asarray(y)
    return 33 - 0.006 * east - 0.004 * south, 12 + 0.005 * east


def layered(folder, softness=1.5, labels=("Clay", "Sand", "Rock"), depths=False, **options):
    """Return three units between dipping planes: 1,000 by 600, and from 40 down to 0 in steps of 2.

    With ``depths`` the levels are 40 minus the height.
    """
    heights = np.arange(39.0, 0, -2)
    x, y = np.meshgrid(LEFT + 20 * (np.arange(50) + 0.5), TOP - 25 * (np.arange(24) + 0.5))
    upper, lower = (np.tanh((heights[:, None, None] - c) / softness / 2) for c in contacts(x, y))
    probabilities = np.stack([1 + upper, lower - upper, 1 - lower]) / 2
    return write_model(
        folder, probabilities, 40 - heights if depths else heights, labels, **options
    )


def logs_through_layers(collars, lean=0.0):
    """Return points every metre down holes through ``layered``, which lean east by ``lean``."""
    depth = np.arange(0.5, 40)
    rows = [
        (name, LEFT + east + lean * down, TOP - south, 40 - down)
        for name, (east, south) in collars.items()
        for down in depth
    ]
    names, x, y, z = map(np.array, zip(*rows))
    rock = np.array(["Clay", "Sand", "Rock"])[sum(z < contact for contact in contacts(x, y))]
    columns = {"hole": names, "Rock": rock}
    return geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(x, y, z), crs=32632)
