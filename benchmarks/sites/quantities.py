"""Quantities to dig and holes to drill, on made-up sites whose truth is known.

    python benchmarks/sites/quantities.py exact|intervals|holes [--seeds 0 1] [--kinds valley basin]

- exact: each unit's volume in a cutting two cells wide, on the smooth sites of thickness.py.
- intervals: how often the 90% intervals hold, in four stretches of a corridor and in all of it.
- holes: the mean error of a unit's top after five suggested holes, and after five in the largest
  gaps. Those are as deep as the deepest suggested one.

The models are layers in the true order, under the true terrain.
"""

from __future__ import annotations

import argparse
import logging
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
from rasterio.transform import from_origin
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from catfield import standalone
from catfield.benchmarks.sites import sites
from catfield.benchmarks.sites import thickness as smooth
from catfield.core import Layers

_KINDS = ("weathered", "valley", "basin", "margin")
_CRS, _SIDE, _CELL, _HOLES, _STEPS = 32632, 2000.0, 50.0, 30, 40
_AIMED_AT = {"weathered": 3, "valley": 2, "basin": 3, "margin": 4}  # the unit whose top matters


def lattice(side: float, step: float, margin: float = 0.0) -> np.ndarray:
    """Return the centres ``(m, 2)`` of a square's cells, row by row from the north."""
    along = np.arange(step / 2 - margin, side + margin, step)
    return np.stack(np.meshgrid(along, along[::-1]), axis=-1).reshape(-1, 2)


def write_surface(path: Path, heights: np.ndarray, left: float, top: float, cell: float) -> Path:
    """Write the heights at a ``lattice``."""
    count = round(len(heights) ** 0.5)
    shape = {"width": count, "height": count, "count": 1, "dtype": "float64", "nodata": np.nan}
    place = from_origin(left, top, cell, cell)
    with rasterio.open(path, "w", driver="GTiff", crs=_CRS, transform=place, **shape) as raster:
        raster.write(heights.reshape(count, count), 1)
    return path


def exact(folder: Path, seeds: list[int], _: list[str]) -> None:
    """Print the errors of the volumes in a cutting 40 m wide with sloping sides, in 20 m cells."""
    places = lattice(1000, 1.0) + smooth.CORNER
    east, north = (places - smooth.CORNER).T
    across = np.abs(0.4 * east + 310 - north) / np.hypot(0.4, 1)
    formation = np.where(
        (across < 20) & (abs(east - 500) < 400), 12 + 2 * (across - 10).clip(0), np.nan
    )
    write_surface(folder / "formation.tif", formation, smooth.CORNER[0], smooth.CORNER[1] + 1000, 1)
    cut = np.isfinite(formation)
    for site in ("dipping", "folded"):
        smooth.write_terrain(site, folder / "terrain.tif")
        heights = np.maximum(smooth.surfaces(site, *places[cut].T), formation[cut])
        truth, errors = -np.diff(heights, axis=0).sum(axis=1), []
        for seed in seeds:
            paths = {"output": folder / "classes.tif", "output_tops": folder / "tops.tif"}
            extent = (*smooth.CORNER, *(smooth.CORNER + 1000))
            given: dict[str, Any] = {"surface": folder / "terrain.tif", "extent": extent, **paths}
            standalone.borehole_model(smooth.drill(site, 40, seed), "unit", cell_size=20, **given)
            for path in paths.values():
                table = standalone.thickness(path, lower_surface=folder / "formation.tif").table
                errors.append(table.set_index("class")["volume"][list(smooth.UNITS)] - truth)
        for unit, true, worst in zip(smooth.UNITS, truth, np.abs(errors).max(axis=0)):
            print(f"{site}, {unit}: {true:,.0f} m³, worst error {worst / true:.1%}", flush=True)


def modelled(folder: Path, geology: sites.Geology, logs: list[sites.Logs]) -> Path:
    """Return the tops of a model of these logs."""
    terrain = geology.ground(lattice(_SIDE, 20, 1000))
    write_surface(folder / "terrain.tif", terrain, -1000, _SIDE + 1000, 20)
    coords, labels = (np.concatenate([each[part] for each in logs]) for part in (0, 1))
    holes = np.concatenate([each.holes + 1000 * number for number, each in enumerate(logs)])
    points = geopandas.points_from_xy(*coords.T)
    standalone.borehole_model(
        geopandas.GeoDataFrame({"unit": labels, "hole": holes}, geometry=points, crs=_CRS),
        "unit",
        method=Layers(),
        order=sorted(set(labels.tolist()), key=lambda label: int(label.split()[1])),
        surface=folder / "terrain.tif",
        extent=(0, 0, _SIDE, _SIDE),
        cell_size=_CELL,
        output_tops=folder / "tops.tif",
    )
    return folder / "tops.tif"


def columns(geology: sites.Geology, places: np.ndarray, depth: float, count: int) -> np.ndarray:
    """Return the true units ``(m, count)`` in even steps from the ground down to ``depth``."""
    heights = geology.ground(places)[:, None] - (np.arange(count) + 0.5) * depth / count
    coords = np.column_stack([np.repeat(places, count, axis=0), heights.ravel()])
    return geology.units(coords).reshape(-1, count)


def intervals(folder: Path, seeds: list[int], kinds: list[str]) -> None:
    """Print how many intervals hold. A unit with under 1% of the dig, even at most, is left out."""
    ends = np.linspace([200, 500], [1800, 1700], 5)
    polygons = [LineString(pair).buffer(_CELL, cap_style=2) for pair in zip(ends, ends[1:])]
    mask = geopandas.GeoDataFrame({"name": list("abcd")}, geometry=polygons, crs=_CRS)
    along = np.linspace(ends[0], ends[-1], 161)[1::2]
    places = (along[:, None] + np.outer([-2 / 3, 0, 2 / 3], [-0.6, 0.8]) * _CELL).reshape(-1, 2)
    for kind in kinds:
        held: list[list[bool]] = [[], []]
        for seed in seeds:
            site = sites.make_site(kind, seed, _HOLES, _STEPS)
            tops, depth = modelled(folder, site.geology, [site.drilled]), site.geology.depth / 2
            units = columns(site.geology, places, depth, 100).reshape(4, -1)
            table = standalone.thickness(
                tops, mask=mask, mask_field="name", depth_limit=depth
            ).table
            for row in table[table["class"] != "Together"].to_dict("records"):
                whole = row["polygon"] == "Together"
                own = units if whole else units[["abcd".index(row["polygon"])]]
                dug = len(own) * polygons[0].area * depth
                true = dug * np.mean(own == int(row["class"].split()[1]))
                if max(true, row["volume_95"]) > dug / 100:
                    held[whole].append(row["volume_5"] <= true <= row["volume_95"])
        counts = [f"{sum(each)} of {len(each)}" for each in held]
        print(f"{kind}: {counts[0]} hold in stretches, and {counts[1]} in the whole", flush=True)


def drilled(geology: sites.Geology, places: np.ndarray, depths: np.ndarray) -> sites.Logs:
    """Return faultless logs of vertical holes."""
    step, ground = geology.depth / _STEPS, geology.ground(places)
    counts = np.ceil(depths / step).astype(int)
    holes = np.repeat(np.arange(len(places)), counts)
    down = (np.concatenate([np.arange(count) for count in counts]) + 0.5) * step
    coords = np.column_stack([places[holes], ground[holes] - down])
    labels = np.char.add("unit ", geology.units(coords).astype(str))
    return sites.Logs(coords, labels, holes, ground[holes])


def largest_gaps(places: np.ndarray, holes: np.ndarray, count: int) -> np.ndarray:
    """Return the places that are, in turn, farthest from all holes."""
    for _ in range(count):
        holes = np.vstack([holes, places[cKDTree(holes).query(places)[0].argmax()]])
    return holes[-count:]


def holes(folder: Path, seeds: list[int], kinds: list[str]) -> None:
    """Print each site's error of the top, and the mean share of it that five holes take away."""
    places, cuts = lattice(_SIDE, _CELL), []
    some = (np.indices((40, 40)) % 2 == 0).all(axis=0).ravel()
    for kind in kinds:
        for seed in seeds:
            site, unit = sites.make_site(kind, seed, _HOLES, _STEPS), _AIMED_AT[kind]
            geology, name, errors = site.geology, f"unit {unit}", []
            if name not in site.drilled.labels:
                continue
            cover = (columns(geology, places[some], geology.depth, 150) < unit).mean(axis=1)
            true = geology.ground(places[some]) - cover * geology.depth
            plans: list[list[sites.Logs]] = [[]]
            for plan in plans:
                tops = modelled(folder, geology, [site.drilled, *plan])
                with rasterio.open(tops) as raster:
                    found = raster.read(raster.descriptions.index(name) + 1).ravel()[some]
                errors.append(np.abs(found - true)[cover < 1].mean())
                if not plan:
                    new = standalone.suggest_samples(tops, classes=name, count=5).sites
                    chosen, depths = np.column_stack([new.geometry.x, new.geometry.y]), new["depth"]
                    gaps = largest_gaps(places, site.drilled.coords[:, :2], 5)
                    plans.append([drilled(geology, chosen, depths.to_numpy())])
                    plans.append([drilled(geology, gaps, np.full(5, depths.max()))])
            cuts.append([*(1 - np.array(errors[1:]) / errors[0]), new["removed"].sum()])
            shown = "{:.2f} m; suggested {:.2f}, largest gaps {:.2f}".format(*errors)
            print(f"{kind} {seed}: {shown}; forecast cut {cuts[-1][2]:.0%}", flush=True)
    wins = sum(suggested > gaps for suggested, gaps, _ in cuts)
    print("Cut: suggested {:.0%}, largest gaps {:.0%}, forecast {:.0%}".format(*np.mean(cuts, 0)))
    print(f"The suggested holes do better on {wins} of {len(cuts)} sites.")


def main() -> None:
    """Run one of the three."""
    parts: dict[str, Callable[..., None]] = {"exact": exact, "intervals": intervals, "holes": holes}
    parser = argparse.ArgumentParser(description="Test quantities and suggested holes.")
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2, 3])
    parser.add_argument("--kinds", nargs="+", choices=_KINDS, default=list(_KINDS))
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        parts[given.part](Path(folder), given.seeds, given.kinds)


if __name__ == "__main__":
    main()
