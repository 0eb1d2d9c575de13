"""Score the ground model on real sites, beside a random forest and a TIN, and test its sense.

    python benchmarks/sites/ground.py DATA_FOLDER [--sites dyfi m621] [--dealings 2]

Whole holes are left out: those of the site's own split, and then five folds for each dealing.

- forest, auto, layers: the percentage of the logged length that is right;
- TIN, tops: the mean error of the units' first tops, and that of the automatic method over it;
- held: the percentage of the packages' logged tops within 1.645 of their stated errors.

The other measures come from a fit to all holes. The spacing is the median distance to the nearest
hole, and logs are moved by a share of it to the north, east, south and west.

- rock: of the 5 m under each hole that ends in rock, the percentage that is mapped as rock;
- beside: of the logs moved by 0.1, the percentage rightly mapped as fill, soil or rock;
- seed: of the logs moved by 0.6, the percentage whose class changes with the seed;
- rare: there, the greatest ratio of a class's expected share to its logged share;
- fill: the expected volume of made ground over the mapped one, in the box around the holes.
"""

from __future__ import annotations

import argparse
import logging
from pathlib import Path

import numpy as np
import pandas
from scipy.spatial import cKDTree

from catfield.benchmarks.sites import logged_sites as sites
from catfield.benchmarks.sites.logged_sites import Points, Site
from catfield.core import Auto, Layers
from catfield.core.strata.checks import NINETY

_COMPASS = np.array([[0, 1, 0], [1, 0, 0], [0, -1, 0], [-1, 0, 0]])
_PARTS = 40  # of the usual hole, at which a prediction is checked


def finely(logs: pandas.DataFrame) -> Points:
    """Return points that are close enough to stand for every length of the logs."""
    lengths = (logs["base"] - logs["top"]).groupby(logs["hole"]).sum()
    return sites.points_of(logs, lengths.mean() / _PARTS)


def left_out(site: Site, out: np.ndarray) -> dict[str, np.ndarray]:
    """Return a sum and a count for each score, on the rows that are ``out``."""
    known, asked = sites.points_of(site.logs[~out]), finely(site.logs[out])
    model = known.fitted(Auto())
    found = {"forest": sites.forest(known, asked)}
    found["auto"] = model.predict(asked.coords, ground=asked.ground)
    if site.order is not None:
        found["layers"] = known.fitted(Layers()).predict(asked.coords, ground=asked.ground)
    scores = {
        name: np.array([100 * asked.length @ (classes == asked.labels), asked.length.sum()])
        for name, classes in found.items()
    }
    return scores | top_errors(site, out, model)


def top_errors(site: Site, out: np.ndarray, model: Auto) -> dict[str, np.ndarray]:
    """Return the errors of the packages' first tops below the ground."""
    packages = model.surfaces([[0, 0]]).packages
    number = {unit: at for at, package in enumerate(packages) for unit in package}
    logs = site.logs.assign(unit=site.logs["unit"].map(number))
    known, asked = (sites.first_tops(logs[rows]) for rows in (~out, out))
    sums = {name: np.zeros(2) for name in ("TIN", "tops", "held")}
    for unit, own in asked[asked["unit"].isin(known["unit"])].groupby("unit"):
        found = model.surfaces(own[["x", "y"]].to_numpy(), ground=own["level"].to_numpy())
        logged, errors = (own["level"] - own["top"]).to_numpy(), found.errors[int(unit)]
        if errors.any():
            misses = np.abs(found.tops[int(unit)] - logged)
            sums["TIN"] += np.abs(sites.tin(known[known["unit"] == unit], own) - logged).sum(), 0
            sums["tops"] += misses.sum(), len(own)
            sums["held"] += 100 * (misses <= NINETY * errors).sum(), len(own)
    sums["TIN"][1] = sums["tops"][1]
    return sums


def sense(site: Site) -> dict[str, float]:
    """Return the measures of a fit to all holes."""
    known, logs = sites.points_of(site.logs), finely(site.logs)
    model, other = (known.fitted(Auto(seed=seed)) for seed in (0, 1))
    ends = site.logs.sort_values("base").drop_duplicates("hole", keep="last")
    places = np.unique(ends[["x", "y"]].to_numpy(float), axis=0)
    spacing = np.median(cKDTree(places).query(places, 2)[0][:, 1])
    ground, lengths, labels = (np.tile(each, 4) for each in (logs.ground, logs.length, logs.labels))
    near, far = (np.vstack(logs.coords + by * spacing * _COMPASS[:, None]) for by in (0.1, 0.6))

    def kind(classes: np.ndarray) -> np.ndarray:
        return np.isin(classes, sites.ROCK) * 2 + np.isin(classes, sites.FILL)

    found = {}
    if len(rock := ends[ends["unit"].isin(sites.ROCK)]):
        under = sites.points_of(rock.assign(top=rock["base"], base=rock["base"] + 5), 0.25)
        found["rock"] = 100 * np.mean(kind(model.predict(under.coords, ground=under.ground)) == 2)
    right = kind(model.predict(near, ground=ground)) == kind(labels)
    found["beside"] = 100 * np.average(right, weights=lengths)
    changed = model.predict(far, ground=ground) != other.predict(far, ground=ground)
    found["seed"] = 100 * np.average(changed, weights=lengths)
    expected = lengths @ model.predict_proba(far, ground=ground)
    found["rare"] = (expected / (lengths @ (labels[:, None] == model.classes_))).max()
    if "Made ground" in model.classes_:
        found["fill"] = _expected_over_mapped(model, known, "Made ground")
    return found


def _expected_over_mapped(model: Auto, known: Points, label: str) -> float:
    low, high = known.coords.min(axis=0), known.coords.max(axis=0)
    axes = map(np.linspace, low, high, (20, 20, 100))
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    points = points[points[:, 2] < model.surfaces(points[:, :2]).ground]
    expected = model.predict_proba(points)[:, model.classes_ == label].sum()
    return expected / max((model.predict(points) == label).sum(), 1)


def scores_of(site: Site, dealings: int) -> dict[str, float]:
    """Return all the scores of one site."""
    splits = [left_out(site, out) for out in site.splits(dealings)]
    sums = {name: np.sum([each[name] for each in splits], axis=0) for name in splits[0]}
    found = {name: total / count for name, (total, count) in sums.items() if count}
    if "tops" in found:
        found["tops"] /= found["TIN"]
    return found | sense(site)


def main() -> None:
    """Print a row of scores for each site, and their means."""
    parser = argparse.ArgumentParser(description="Score the ground model on real sites.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sites", nargs="+", choices=sites.SITES, default=sites.SITES)
    parser.add_argument("--dealings", type=int, default=2)
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    found = {
        name: scores_of(sites.read_site(given.folder, name), given.dealings) for name in given.sites
    }
    table = pandas.DataFrame(found).T
    table.loc["mean"] = table.mean()
    print(table.round(2).to_string(na_rep=""))


if __name__ == "__main__":
    main()
