"""Measure thickness, tops and volumes on made-up sites, the whole way from the holes.

    python benchmarks/sites/thickness.py [--sites dipping] [--holes 40] [--seeds 3] [--method auto]

Each site is a square kilometre with four units between known surfaces. Vertical holes at random
places are logged every half metre down to a height of 0. The borehole model runs with its defaults
and the true terrain as its surface. Errors are over all the model's columns, in levels.

For comparison, each unit's true thickness and top at the holes are also contoured with a thin-plate
spline, as one would without a 3-D model. That shows how much the holes can tell.
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import rasterio
from rasterio.transform import from_origin
from scipy.interpolate import RBFInterpolator

from catfield import standalone
from catfield.core import Auto, Layers
from catfield.jobs.space.gis import Window

UNITS = ("Clay", "Sand", "Till", "Rock")
SITES = ("dipping", "folded", "channel")
METHODS = {"auto": Auto, "layers": Layers}

_SIDE, CORNER, _CRS = 1000.0, np.array([500_000.0, 5_200_000.0]), "EPSG:32632"
_LOGGED_EVERY = 0.5
_TERRAIN_CELL = 5.0


def surfaces(site: str, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the heights ``(5, ...)`` of the ground, the three contacts and the holes' ends."""
    u, v = (x - CORNER[0]) / _SIDE, (y - CORNER[1]) / _SIDE
    ground = 52 - 6 * u + 2 * np.sin(5 * v + 2 * u)
    if site == "dipping":
        contacts = [42 - 8 * u + 2 * v, 31 - 10 * u + 4 * v, 20 - 9 * u]
    elif site == "folded":
        fold = 4 * np.sin(6 * u + 2 * v)
        contacts = [37 + fold, 26 + fold + 3 * v, 13 + 0.7 * fold + 2 * np.cos(4 * v)]
    else:  # the sand fills a channel 300 m wide, and pinches out on both sides
        away = (v - 0.5 - 0.15 * np.sin(5 * u)) / 0.15
        top = 37 - 3 * u
        contacts = [top, top - 14 * np.clip(1 - away**2, 0, None), 14 + 4 * v - 3 * u]
    return np.minimum.accumulate([ground, *contacts, 0 * u])


def drill(site: str, holes: int, seed: int) -> geopandas.GeoDataFrame:
    """Return the holes' points, as reading their logs would give them."""
    rows = []
    for hole, (x, y) in enumerate(
        CORNER + np.random.default_rng(seed).uniform(0, _SIDE, (holes, 2))
    ):
        ground, *contacts, _ = surfaces(site, x, y)
        for depth in np.arange(_LOGGED_EVERY / 2, ground, _LOGGED_EVERY):
            unit = UNITS[sum(ground - depth < contact for contact in contacts)]
            rows.append((x, y, ground - depth, f"H{hole}", depth, unit))
    x, y, z, hole, depth, unit = zip(*rows)
    points = geopandas.points_from_xy(x, y, z)
    return geopandas.GeoDataFrame(
        {"hole": hole, "depth": depth, "unit": unit}, geometry=points, crs=_CRS
    )


def write_terrain(site: str, path: Path) -> None:
    """Write the site's ground as a raster."""
    centres = np.arange(_TERRAIN_CELL / 2 - 50, _SIDE + 50, _TERRAIN_CELL)
    heights = surfaces(site, *np.meshgrid(CORNER[0] + centres, CORNER[1] + centres[::-1]))[0]
    place = from_origin(CORNER[0] - 50, CORNER[1] + _SIDE + 50, _TERRAIN_CELL, _TERRAIN_CELL)
    shape = {"width": len(centres), "height": len(centres), "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", driver="GTiff", crs=_CRS, transform=place, **shape) as raster:
        raster.write(heights, 1)


class Maps(NamedTuple):
    """A unit's thickness and top ``(m,)`` at the model's columns, and its volume."""

    thickness: np.ndarray
    top: np.ndarray
    volume: float


def measured(model: Path, folder: Path) -> Iterator[Maps]:
    """Yield what Catfield finds for each unit."""
    paths = folder / "thickness.tif", folder / "top.tif"
    for unit in UNITS:
        made = standalone.thickness(
            model, unit, lower_limit=0, output=paths[0], output_top=paths[1]
        )
        with rasterio.open(paths[0]) as thickness, rasterio.open(paths[1]) as top:
            yield Maps(thickness.read(1).ravel(), top.read(1).ravel(), made.volume)


def contoured(site: str, holes: np.ndarray, centres: np.ndarray, area: float) -> Iterator[Maps]:
    """Yield each unit between splines through the true contacts at ``holes (h, 2)``."""
    known = surfaces(site, *holes.T)
    heights = RBFInterpolator(holes - CORNER, known.T)(centres - CORNER).T
    return between(np.minimum.accumulate(heights), area)


def between(heights: np.ndarray, area: float) -> Iterator[Maps]:
    """Yield the units between surfaces ``(5, m)``, on cells of this ``area``."""
    for top, base in zip(heights, heights[1:]):
        yield Maps(top - base, np.where(top > base, top, np.nan), area * (top - base).sum())


def errors(
    found: Iterator[Maps], truth: list[Maps], step: float
) -> Iterator[tuple[np.ndarray, ...]]:
    """Yield each unit's errors: of thickness and of top in levels, and of volume in percent.

    Tops count where both have the unit. The first unit's is the ground, and does not count.
    """
    for own, true in zip(found, truth):
        top = np.abs(own.top - true.top) / step
        yield (
            np.abs(own.thickness - true.thickness) / step,
            top[np.isfinite(top) & (true is not truth[0])],
            np.array([100 * (own.volume / true.volume - 1)]),
        )


def summary(found: list[tuple[np.ndarray, ...]]) -> str:
    """Return the errors of all units and seeds in a line."""
    thickness, top, volume = (np.concatenate(each) for each in zip(*found))
    parts = [
        f"{name} mean {each.mean():.2f}, within a level {np.mean(each <= 1):.0%}"
        for name, each in (("thickness", thickness), ("top", top))
    ]
    within = f"{np.sum(np.abs(volume) <= 5)} of {len(volume)} within 5%"
    return f"{'; '.join(parts)}; volumes {within}, worst {volume[np.abs(volume).argmax()]:+.1f}%"


def main() -> None:
    """Print the errors on each site, from the probabilities, the classes and the spline."""
    parser = argparse.ArgumentParser(description="Measure thickness on made-up sites.")
    parser.add_argument("--sites", nargs="+", choices=SITES, default=list(SITES))
    parser.add_argument("--holes", type=int, default=40)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--cell-size", type=float)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the last model")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        models = {name: folder / f"{name}.tif" for name in ("probabilities", "classes")}
        for site in arguments.sites:
            write_terrain(site, folder / "terrain.tif")
            found: dict[str, list[tuple[np.ndarray, ...]]] = {
                name: [] for name in (*models, "spline")
            }
            for seed in range(arguments.seeds):
                points = drill(site, arguments.holes, seed)
                made = standalone.borehole_model(
                    points,
                    "unit",
                    method=METHODS[arguments.method](),
                    surface=folder / "terrain.tif",
                    cell_size=arguments.cell_size,
                    output=models["classes"],
                    output_probability=models["probabilities"],
                )
                grid, step = made.plan.domain.grid, made.plan.domain.level_step
                centres = grid.window_centres(Window(0, 0, grid.rows, grid.columns))
                area = grid.cell_width * grid.cell_height
                truth = list(between(surfaces(site, *centres.T), area))
                holes = np.unique(np.column_stack([points.geometry.x, points.geometry.y]), axis=0)
                found["spline"] += errors(contoured(site, holes, centres, area), truth, step)
                for name, path in models.items():
                    found[name] += errors(measured(path, folder), truth, step)
            for name, each in found.items():
                print(f"{site}, levels of {step:g} m, {name}: {summary(each)}", flush=True)


if __name__ == "__main__":
    main()
