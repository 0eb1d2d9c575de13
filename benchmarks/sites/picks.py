"""Draw a contact on a section of each real site, and measure how the next section follows it.

    python benchmarks/sites/picks.py DATA_FOLDER [--sites dyfi m621]

The line runs through four holes along the site, and bends at two. Between each pair, the deepest
top is drawn in straight strokes that leave it by a third of its depth, down and up in turn.

- miss: the greatest distance of the next section's contact from the drawn one, in levels;
- within: the percentage of its length that misses by no more than a quarter of a level;
- followed: the percentage of the drawn points that no log overrules; those two are of these;
- logs: the most that the top moves at a hole that logs it, in levels;
- changed: the percentage of the model's columns in which the top moves by a quarter of a level.
"""

from __future__ import annotations

import argparse
import logging
import tempfile
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
from shapely.geometry import LineString

from catfield import standalone
from catfield.benchmarks.sites import logged_sites as sites
from catfield.core import Auto, CatfieldError, Layers
from catfield.core.base.arrays import Floats


def line_along(logs: pandas.DataFrame) -> Floats:
    """Return the places ``(4, 2)`` of holes that are spread along the site's longer axis."""
    places = np.unique(logs[["x", "y"]].to_numpy(float), axis=0)
    along = places @ np.linalg.svd(places - places.mean(axis=0), False)[2][0]
    return places[np.argsort(along)[(np.array([0.02, 0.3, 0.7, 0.98]) * len(places)).astype(int)]]


def top_of(polygons: Any, classes: list[str], distances: Floats) -> Floats:
    """Return the height of the highest of some classes at ``distances (m,)`` along a section."""
    body = polygons[polygons["class"].isin(classes)].buffer(0).unary_union
    cuts = (body.intersection(LineString([(at, -1e5), (at, 1e5)])) for at in distances)
    return np.array([np.nan if cut.is_empty else cut.bounds[3] for cut in cuts])


def loop(site: sites.Site, folder: Path) -> dict[str, float]:
    """Model, cut, draw, and model and cut again."""
    points, line = sites.points_of(site.logs), LineString(line_along(site.logs))
    packages = points.fitted(Auto()).surfaces([[0, 0]]).packages
    if len(packages) < 2:
        return {}
    groups = {package[0]: list(package) for package in packages}
    path, name = folder / f"{site.name}.tif", packages[-1][0]
    options: dict[str, Any] = {
        "groups": groups,
        "method": Layers(order=list(groups)),
        "output_tops": path,
    }
    columns = dict(zip(("depth", "top_along", "base_along"), points.along.T))
    columns |= {"unit": points.labels, "hole": points.holes}
    logs = geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(*points.coords.T))
    before: Any = standalone.borehole_model(logs, "unit", **options)
    step, record = before.tops.record.step, before.tops.record
    bends = np.cumsum([0, *np.hypot(*np.diff(line.coords, axis=0).T)])
    strokes = np.interp(np.arange(13) / 4, np.arange(4), bends)
    old = record.at(np.array([line.interpolate(at).coords[0] for at in strokes]))
    sides = np.array([0, -0.6, -1, -0.5, 0, 0.5, 1, 0.6, 0, -0.5, -1, -0.6, 0])
    heights = np.maximum(
        old.tops[-1] + sides * (old.tops[0] - old.tops[-1]) / 3, record.bottom + step
    )
    drawn = geopandas.GeoDataFrame({"top": [name]}, geometry=[LineString(zip(strokes, heights))])
    picks: dict[str, Any] = {"picks": drawn, "pick_field": "top", "pick_lines": line}
    after: Any = standalone.borehole_model(logs, "unit", **options, **picks)

    steered = after.tops.steered
    along = np.array([line.project(each) for each in geopandas.points_from_xy(*steered.places.T)])
    at = np.linspace(0, line.length, 1001)[1:-1]
    at = at[np.interp(at, along, steered.met.astype(float)) == 1]
    found = top_of(standalone.section(path, line).polygons, [name], at)
    logged = site.logs["hole"].isin(
        [own.hole for own in after.model.contacts() if own.package == name]
    )
    places = site.logs.loc[logged, ["x", "y"]].to_numpy(float)
    moves = [each.tops.record.at(places).tops[-1] for each in (before, after)]
    misses = np.abs(found - np.interp(at, strokes, heights)) / step
    change = np.abs(after.tops.grids.surfaces.tops[-1] - before.tops.grids.surfaces.tops[-1])
    return {
        "miss": np.nanmax(misses),
        "within": 100 * np.mean(misses <= 0.25),
        "followed": 100 * steered.met.mean(),
        "logs": np.abs(moves[1] - moves[0]).max() / step,
        "changed": 100 * np.mean(change > step / 4),
    }


def main() -> None:
    """Print a row for each site that has surfaces."""
    parser = argparse.ArgumentParser(description="Measure how sections follow drawn contacts.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sites", nargs="+", choices=sites.SITES, default=sites.SITES)
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        for name in given.sites:
            try:
                found = loop(sites.read_site(given.folder, name), Path(folder))
            except CatfieldError as error:  # where the top is at the ground, strokes cross the air
                print(name, "is refused:", error, flush=True)
                continue
            print(name, {key: round(float(value), 2) for key, value in found.items()}, flush=True)


if __name__ == "__main__":
    main()
