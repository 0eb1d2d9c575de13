"""How much of a map changes far from a few new samples, when it is learnt afresh or kept.

    python benchmarks/maps/second_day.py MAPS_FOLDER [--first 150] [--more 2] [--covariates]
    python benchmarks/maps/second_day.py MAPS_FOLDER --stated
    python benchmarks/maps/second_day.py DATA_FOLDER --sites
    python benchmarks/maps/second_day.py DATA_FOLDER --rerun wigan m621

Far is more than two spacings from every new sample. On a map the spacing is the side of the area
that a sample has to itself. On a site it is the median distance to the nearest hole, and the model
is taken down the logs, moved by up to a spacing; its accuracy is that at the site's test holes.
A rerun is that of a site's model with the dialog's outputs, after one pick.
"""

from __future__ import annotations

import argparse
import logging
import tempfile
import time
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
from scipy.spatial import cKDTree

from catfield import standalone
from catfield.benchmarks.maps.draw_cases import read_map
from catfield.benchmarks.sites import logged_sites as sites
from catfield.core import Auto, Feedback, Learnt
from catfield.core.base.arrays import Array, Floats
from catfield.core.samples import Samples
from catfield.core.validation.cross import validate
from catfield.core.validation.trial import plan_trial

CELLS = 6000
TITLES = ("far, afresh", "far, kept", "right, afresh", "right, kept", "bias, afresh", "bias, kept")


def three_fits(first: Samples, second: Samples) -> list[Auto]:
    """Return the fit to the first samples, and those to the second: afresh, and kept."""
    before = Auto().fit_samples(first)
    known = Learnt.from_json(before.learnt_.to_json())
    return [before, Auto().fit_samples(second), Auto().fit_samples(second, known=known)]


def far_changes(maps: list[Array], points: Floats, new: Floats, spacing: float) -> list[float]:
    """Return the share of all points that change far from the ``new``, for each later map."""
    far = cKDTree(new[:, :2]).query(points[:, :2])[0] > 2 * spacing
    return [float(np.mean(far & (each != maps[0]))) for each in maps[1:]]


def on_map(table: dict[str, Floats], options: argparse.Namespace, seed: int) -> list[float]:
    """Return the ``TITLES`` of one draw."""
    coords, labels = np.column_stack([table["x"], table["y"]]), table["class"]
    names = [name for name in table if name.startswith("cov_") and options.covariates]
    covariates = np.array([table[name] for name in names]).reshape(len(names), len(labels)).T
    order = np.random.default_rng(seed).permutation(len(labels))
    days, test = (order[: options.first], order[: options.first + options.more]), order[-CELLS:]
    surveys = [Samples.from_arrays(coords[rows], labels[rows], covariates[rows]) for rows in days]
    models = three_fits(*surveys)
    maps = [model.predict(coords[test], covariates[test]) for model in models]
    cell = np.diff(np.unique(table["x"])).min() * np.diff(np.unique(table["y"])).min()
    spacing = np.sqrt(cell * len(labels) / options.first)
    found = far_changes(maps, coords[test], coords[days[1][options.first :]], spacing)
    right, stated = [float(np.mean(each == labels[test])) for each in maps[1:]], [np.nan] * 2
    if options.stated:
        trial = plan_trial(surveys[1], coords[test])
        stated = [validate(model, trial, 1, Feedback()).accuracy for model in models[1:]]
    return [*found, *right, *np.subtract(stated, right)]


def on_site(site: sites.Site, more: int, seed: int) -> list[float]:
    """Return the ``TITLES`` of one draw of the new holes."""
    rng, logs = np.random.default_rng(seed), site.logs[~site.logs["test"]]
    new = logs["hole"].isin(rng.choice(logs["hole"].unique(), more, replace=False))
    both = sites.points_of(logs)
    earlier = ~np.isin(both.holes, logs["hole"][new].astype(str))
    surveys = [
        Samples.from_arrays(p.coords, p.labels, groups=p.holes, ground=p.ground, along=p.along)
        for p in (sites.Points(*(own[earlier] for own in both)), both)
    ]
    models, places = three_fits(*surveys), np.unique(logs[["x", "y"]].to_numpy(float), axis=0)
    spacing = float(np.median(cKDTree(places).query(places, 2)[0][:, 1]))
    rows = rng.choice(len(both.coords), CELLS, p=both.length / both.length.sum())
    points = both.coords[rows] + rng.uniform(-spacing, spacing, (CELLS, 3)) * [1, 1, 0]
    maps = [model.predict(points, ground=both.ground[rows]) for model in models]
    found = far_changes(maps, points, logs[new][["x", "y"]].to_numpy(float), spacing)
    test = sites.points_of(site.logs[site.logs["test"]])
    right = [model.predict(test.coords, ground=test.ground) == test.labels for model in models[1:]]
    return [*found, *(np.average(each, weights=test.length) for each in right), np.nan, np.nan]


def rerun_time(site: sites.Site, folder: Path) -> tuple[float, float]:
    """Return the CPU time of a first run, and of one with a pick 2 m under the deepest top."""
    points = sites.points_of(site.logs)
    fields = {"unit": points.labels, "hole": points.holes, "depth": points.along[:, 0]}
    layer = geopandas.GeoDataFrame(fields, geometry=geopandas.points_from_xy(*points.coords.T))

    def run(name: str, **options: Any) -> tuple[float, Any]:
        ends = ("", "_probability", "_zone", "_tops")
        options |= {f"output{end}": folder / f"{name}{end}.tif" for end in ends}
        start, report = time.process_time(), folder / f"{name}.html"
        result = standalone.borehole_model(layer, "unit", output_report=report, **options)
        return time.process_time() - start, result.model

    first, model = run("first")
    place = np.median(points.coords[:, :2], axis=0) + 7
    found = model.surfaces([place])
    shapes = geopandas.points_from_xy(*np.append(place, found.tops[-1] - 2)[:, None])
    picks = geopandas.GeoDataFrame({"top": found.packages[-1][:1]}, geometry=shapes)
    return first, run("second", previous=folder / "first.tif", picks=picks, pick_field="top")[0]


def main() -> None:
    """Print a row for each map or site, in percent, and their mean."""
    parser = argparse.ArgumentParser(description="Add samples, and see what changes far away.")
    parser.add_argument("folder", type=Path)
    for name, default in ("first", 150), ("more", 2), ("draws", 5):
        parser.add_argument(f"--{name}", type=int, default=default)
    for name in "covariates", "stated", "sites":
        parser.add_argument(f"--{name}", action="store_true")
    parser.add_argument("--rerun", nargs="+", metavar="SITE")
    options, rows = parser.parse_args(), []
    logging.disable(logging.WARNING)
    if options.rerun:
        for name in options.rerun:
            with tempfile.TemporaryDirectory() as folder:
                first, second = rerun_time(sites.read_site(options.folder, name), Path(folder))
            print(f"{name}: {first:.1f} s, then {second:.1f} s: {second / first:.0%}", flush=True)
        return
    maps = [path.stem for path in sorted(options.folder.glob("*.tif")) if "_cov_" not in path.stem]
    print(f"{'':22}" + "".join(f"{title:>14}" for title in TITLES))
    for name in sites.TUNED_ON if options.sites else maps:
        if options.sites:
            site = sites.read_site(options.folder, name)
            found = [on_site(site, options.more, seed) for seed in range(options.draws)]
        else:
            table = read_map(options.folder / f"{name}.tif")
            if options.covariates and not any(each.startswith("cov_") for each in table):
                continue
            found = [on_map(table, options, seed) for seed in range(options.draws)]
        rows.append(100 * np.array(found))
        print(f"{name:22}" + "".join(f"{each:14.2f}" for each in rows[-1].mean(axis=0)), flush=True)
    for name, summary in ("mean", np.mean), ("highest draw", np.max):
        print(f"{name:22}" + "".join(f"{each:14.2f}" for each in summary(np.vstack(rows), axis=0)))


if __name__ == "__main__":
    main()
