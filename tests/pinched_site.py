"""A made site whose gravel pinches out, with a shaft, awkward names and seven-digit coordinates."""

import geopandas
import numpy as np

from catfield import standalone
from catfield.core import Layers

CORNER = np.array([3_512_345, 5_812_345])
FILL, GRAVEL, CLAY, SAND, ROCK = 'Fill, "old"', "Kies/砂利 it's", "Lößlehm", "Sand", "Shale"
MIXED = f"{CLAY} | {SAND}"
PACKAGES = (FILL, GRAVEL, MIXED, ROCK)
HOLES = np.random.default_rng(3).uniform(0, 200, (24, 2)).round(2)
SHAFT = 5  # the hole that has 16 m of fill


def depths(hole):
    """Return the ground's height at a hole, and the depths of its five beds' tops and its end."""
    x, y = HOLES[hole]
    tops = [0, 2, 2 + max(0, (x - 90) / 30), 7.5, 10 + 2 * np.sin(y / 30), 20]
    return 50 + x / 100, np.array([0, 16, 16, 16, 16, 20] if hole == SHAFT else tops).round(2)


def logs():
    rows = []
    for hole, place in enumerate(HOLES + CORNER):
        ground, faces = depths(hole)
        soils = [CLAY, SAND][:: 1 if hole % 3 else -1]
        for unit, top, base in zip([FILL, GRAVEL, *soils, ROCK], faces, faces[1:]):
            for depth in np.linspace(top, base, 5)[1::2] if base > top else ():
                rows.append((f"B{hole}", unit, depth, top, base, *place, ground - depth))
    *columns, x, y, z = zip(*rows)
    names = ("hole", "unit", "depth", "top_along", "base_along")
    points = geopandas.points_from_xy(x, y, z)
    return geopandas.GeoDataFrame(dict(zip(names, columns)), geometry=points, crs=31467)


def modelled(folder, **options):
    """Return the paths of the model's rasters, by the names of their outputs."""
    paths = {
        name: folder / f"{name}.tif" for name in ("output", "output_probability", "output_tops")
    }
    options = {"order": "; ".join(PACKAGES), "cell_size": 5, "level_step": 1, **options}
    return standalone.borehole_model(logs(), "unit", method=Layers(), **paths, **options).outputs
