"""A made-up model with known surfaces: a wedge of sand between clay and rock, under a slope.

Its rasters are written with rasterio, as the released version wrote them, or with a stored ground.
"""

import json

import numpy as np
import rasterio
from geotiffs import write_raster

from catfield.jobs.space.grid import Grid
from catfield.jobs.storage.rasters.ground import GroundGrid

LABELS = ("Clay", "Sand; silty", "Rock")
CLAY, SAND, ROCK = LABELS
LEFT, TOP, CELL, ROWS, COLUMNS = 500_000, 5_200_200, 10, 20, 300
STEP = 2.0
HEIGHTS = np.arange(39.0, 0, -STEP)

_SOUTH, _EAST = (np.indices((ROWS, COLUMNS)) + 0.5) / np.array([ROWS, COLUMNS])[:, None, None]
GROUND = 39.3 - 5 * _EAST - 1.7 * _SOUTH
SAND_TOP = 27.1 - 4 * _EAST + 2 * _SOUTH
SAND_BASE = 8.3 + 7 * _EAST


def shares(heights=HEIGHTS):
    """Return probabilities ``(levels, 3, rows, columns)`` that change over about two levels."""
    z = np.asarray(heights).reshape(len(heights), *(np.shape(heights)[1:] or (1, 1)))
    upper, lower = (np.tanh((z - contact) / 1.5) for contact in (SAND_TOP, SAND_BASE))
    return np.stack([1 + upper, lower - upper, 1 - lower], axis=1) / 2


def codes(heights=HEIGHTS, lift=0.0):
    """Return the true classes ``(levels, 1, rows, columns)``, with the sand's top lifted."""
    z = np.reshape(heights, (-1, 1, 1, 1))
    return 1 + (z <= SAND_TOP + lift).astype(int) + (z <= SAND_BASE)


def write(path, product, values, levels=HEIGHTS, ground=None, crs="EPSG:32632", place=None):
    """Write ``values (levels, bands, rows, columns)``. Cells above a ``ground`` are left out."""
    names = {
        "probability": LABELS,
        "realisations": [f"Realisation {n + 1}" for n in range(values.shape[1])],
    }.get(product, ["Unit"])
    dtype, nodata = ("float32", np.nan) if values.dtype.kind == "f" else ("uint8", 0)
    place, tags = place or (LEFT, TOP, CELL), {}
    if ground is not None:
        values = np.where(np.reshape(levels, (-1, 1, 1, 1)) > ground, nodata, values)
        grid = Grid(*place, place[2], *ground.shape, None, tuple(levels))
        tags = GroundGrid(grid, ground).metadata()
    named = [f"{name} at z = {z:.12g}" for z in levels for name in names] or names
    write_raster(path, values.astype(dtype), *place, crs, nodata, named)
    classes = [
        {"label": each, "code": n + 1, "colour": f"#00{n}{n}00"} for n, each in enumerate(LABELS)
    ]
    stored = {
        "format": 1,
        "product": product,
        "field": "Unit",
        "classes": classes,
        "levels": list(levels),
    }
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(CATFIELD=json.dumps(stored), **tags)
    return str(path)


def surface(path, heights=GROUND):
    return write_raster(path, heights, LEFT, TOP, CELL, nodata=np.nan)
