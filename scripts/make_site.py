"""Write the made-up example site: make_site.py [FOLDER], by default examples/site.

A river has cut a winding channel into dipping bedrock, and filled it with gravel. Lake clay lies
over that and pinches out to the east, and till hides it all. ``surfaces`` is the truth that the
boreholes sample, so a model of them can be scored.
"""

from __future__ import annotations

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin

from catfield.core.base.arrays import Floats

FOLDER = Path(__file__).parents[1] / "examples" / "site"
UNITS = ("Till", "Lake clay", "Channel gravel", "Mudstone", "Sandstone")
EPSG = 25832
LEFT, BOTTOM, WIDTH, HEIGHT = 500_000, 5_600_000, 1200, 800
CELL = 10
LINES = {
    "A": [(40, 400), (1160, 400)],
    "B": [(330, 50), (560, 410), (520, 750)],
}
ROAD = np.linspace([120, 190], [1080, 470], 5)  # the ends of four stretches of 250 m


def surfaces(x: Floats, y: Floats) -> Floats:
    """Return the true top ``(5, n)`` of each unit, in metres from the site's corner.

    The first is the ground. Where a unit is absent, its top is that of the next.
    """
    ground = 100 + 0.008 * x + 2.5 * np.sin(x / 170) * np.cos(y / 230) + 0.004 * y
    till_base = ground - 5 - 1.5 * np.sin(x / 260 + 1) - np.cos(y / 200)
    clay = 11 * np.clip(1 - (x + 0.25 * (y - 400)) / 880, 0, 1) ** 0.8
    valley_side = till_base - clay
    from_axis = (x - 520 - 110 * np.sin((y - 330) / 190)) / 210
    rockhead = valley_side - 18 * np.clip(1 - from_axis**2, 0, 1) ** 1.5
    sandstone = np.minimum(rockhead, 58 + 0.032 * x + 0.004 * y)
    return np.array([ground, till_base, valley_side, rockhead, sandstone])


def write(folder: Path) -> None:
    """Write the collars, the intervals, the DEM, two section lines and a road."""
    rng = np.random.default_rng(1)
    x, y = _drill_sites(rng).T
    tops = surfaces(x, y)
    names = [f"BH{number:02}" for number in range(1, len(x) + 1)]
    depths = np.round(np.maximum(rng.uniform(30, 50, len(x)), tops[0] - tops[3] + 4))
    collars = zip(names, LEFT + x, BOTTOM + y, tops[0].round(2), depths)
    _table(folder / "collars.csv", ("Hole", "Easting", "Northing", "Elevation", "Depth"), collars)
    logs = (row for hole in zip(names, tops.T, depths) for row in _log(*hole))
    _table(folder / "intervals.csv", ("Hole", "From", "To", "Unit"), logs)
    _raster(folder / "dem.tif", lambda x, y: surfaces(x, y)[0], CELL)
    _raster(folder / "formation.tif", _formation, 4)
    lines = {name: np.add(line, (LEFT, BOTTOM)).tolist() for name, line in LINES.items()}
    _shapes(folder / "sections.geojson", "LineString", lines)
    _shapes(folder / "road.geojson", "Polygon", _stretches())


def _formation(x: Floats, y: Floats) -> Floats:
    """Return the floor and the sides of the road's cutting, and NaN away from it."""
    east, north = x - ROAD[0, 0], y - ROAD[0, 1]
    along, across = 0.96 * east + 0.28 * north, np.abs(0.96 * north - 0.28 * east)
    near = (np.abs(along - 500) < 504) & (across < 44)
    return np.where(near, 95 + 0.002 * along + (across - 12).clip(0) / 2, np.nan)


def _stretches() -> dict[str, object]:
    side, ends = 40 * np.array([-0.28, 0.96]), np.add(ROAD, (LEFT, BOTTOM))
    rings = (
        np.array([a - side, b - side, b + side, a + side, a - side]) for a, b in zip(ends, ends[1:])
    )
    return {f"{250 * n}-{250 * n + 250}": [ring.round(1).tolist()] for n, ring in enumerate(rings)}


def _drill_sites(rng: np.random.Generator) -> Floats:
    """Return forty places on a loose grid of eight by five."""
    east, north = np.meshgrid(np.linspace(50, WIDTH - 50, 8), np.linspace(60, HEIGHT - 60, 5))
    planned = np.column_stack([east.ravel(), north.ravel()])
    return np.round(planned + rng.uniform(-45, 45, planned.shape))


def _log(name: str, tops: Floats, depth: float) -> Iterator[tuple[object, ...]]:
    contacts = np.minimum([*(tops[0] - tops), depth], depth).round(1)
    for unit, top, base in zip(UNITS, contacts, contacts[1:]):
        if base > top:
            yield name, top, base, unit


def _table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        texts = ([v if isinstance(v, str) else f"{v:.10g}" for v in row] for row in rows)
        csv.writer(file, lineterminator="\n").writerows([header, *texts])


def _raster(path: Path, height_at: Callable[[Floats, Floats], Floats], cell: int) -> None:
    x, y = np.meshgrid(np.arange(cell / 2, WIDTH, cell), np.arange(HEIGHT - cell / 2, 0, -cell))
    heights = height_at(x, y)[None].round(2).astype(np.float32)
    place = {"crs": f"EPSG:{EPSG}", "transform": from_origin(LEFT, BOTTOM + HEIGHT, cell, cell)}
    size = {"count": 1, "height": len(y), "width": y.shape[1], "dtype": "float32", "nodata": np.nan}
    with rasterio.open(path, "w", driver="GTiff", compress="deflate", **place, **size) as file:
        file.write(heights)


def _shapes(path: Path, kind: str, shapes: Mapping[str, object]) -> None:
    def feature(name: str, coordinates: object) -> dict[str, object]:
        shape = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": {"name": name}, "geometry": shape}

    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    features = [feature(*each) for each in shapes.items()]
    layer = {"type": "FeatureCollection", "crs": crs, "features": features}
    path.write_text(json.dumps(layer) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
