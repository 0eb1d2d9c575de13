"""Measure how much of the loss from wrong labels is won back by marking them as doubtful.

    python benchmarks/maps/confidence.py CASES_FOLDER [CASES_FOLDER...] [--seed 0]
    python benchmarks/maps/confidence.py --maps MAPS_FOLDER [MAPS_FOLDER...]
    python benchmarks/maps/confidence.py --sites DATA_FOLDER

The cases are as for ``accuracy.py``. A wrong label is any other class, by its share of the samples.
The maps are those with bedding, which is given. On the sites a fifth of the holes have their depths
doubled, and are marked 0.4. The errors are those of the tops: at the holes that a site's split
leaves out, and at the marked holes' own true tops.
"""

from __future__ import annotations

import argparse
import logging
from pathlib import Path

import numpy as np

from catfield.benchmarks.maps.accuracy import Points, print_table, read_cases
from catfield.benchmarks.maps.draw_cases import DESIGNS, TEST_CELLS, choose_cells
from catfield.benchmarks.maps.structures import read_faulted
from catfield.benchmarks.sites import logged_sites
from catfield.core import Auto, Layers
from catfield.core.base.arrays import Array, Floats

WRONG, DOUBTFUL = 0.2, 0.4
# The share of the samples that is marked, the wrong ones first, and their confidence.
MARKINGS = {
    "The wrong ones are marked 0.2": (0.2, 0.2),
    "The wrong ones are marked 0.5": (0.2, 0.5),
    "The wrong ones are marked 0.8": (0.2, 0.8),
    "They and as many right ones are marked 0.5": (0.4, 0.5),
}


def spoilt(true: Array, rng: np.random.Generator) -> tuple[Array, Floats]:
    """Return the labels with wrong ones, which are the first of a random order from 0 to 1."""
    labels, place = true.copy(), rng.permutation(len(true)) / len(true)
    for row in np.flatnonzero(place < WRONG):
        labels[row] = rng.choice(true[true != labels[row]])
    return labels, place


def with_bedding(path: Path, rng: np.random.Generator) -> Floats:
    """Return a map's accuracies with wrong labels unmarked and marked, and with needless marks."""
    known, found = read_faulted(path), []
    for design in DESIGNS:
        train = choose_cells(known.coords, design, rng)
        test = rng.permutation(np.setdiff1d(np.arange(len(known.coords)), train))[:TEST_CELLS]
        labels, place = spoilt(known.classes[train], rng)
        marks = np.where(place < WRONG, DOUBTFUL, 1)
        for given, sure in (labels, None), (labels, marks), (known.classes[train], marks):
            model = Auto().fit(known.coords[train], given, confidence=sure, bedding=known.bedding)
            found.append(100 * model.score(known.coords[test], known.classes[test]))
    return np.reshape(found, (-1, 3)).mean(axis=0)


def top_errors(site: logged_sites.Site, rng: np.random.Generator) -> Floats:
    """Return the errors ``(2, 4)`` with right logs, wrong ones, marked ones and needless marks."""
    logs, found = site.logs[~site.logs["test"]], []
    holes = rng.permutation(logs["hole"].unique())
    holes = holes[: round(WRONG * len(holes))]
    marked = logs["hole"].isin(holes)
    wrong = logs.assign(top=logs["top"] * (1 + marked), base=logs["base"] * (1 + marked))
    order = logged_sites.points_of(logs).fitted(Auto()).surfaces([[0, 0]]).packages
    number = {unit: at for at, package in enumerate(order) for unit in package}
    for given, mark in (logs, 1), (wrong, 1), (wrong, DOUBTFUL), (logs, DOUBTFUL):
        given = given.assign(unit=given["unit"].map(number))
        points = logged_sites.points_of(given)
        sure = np.where(np.isin(points.holes, holes.astype(str)), mark, 1)
        model = points.fitted(Layers(order=sorted(set(points.labels), key=int)), confidence=sure)
        for asked in site.logs[site.logs["test"]], logs[marked]:
            asked = logged_sites.first_tops(asked.assign(unit=asked["unit"].map(number)).dropna())
            asked = asked[asked["unit"] > 0]
            tops = model.surfaces(asked[["x", "y"]].to_numpy(), ground=asked["level"].to_numpy())
            own = tops.tops[asked["unit"].to_numpy(int), np.arange(len(asked))]
            found.append(np.abs(asked["level"] - asked["top"] - own).mean())
    return np.reshape(found, (4, 2)).T


def accuracies(train: Points, test: Points, rng: np.random.Generator) -> Floats:
    """Return those with true labels, with wrong ones, with each marking, and needless marks."""
    labels, place = spoilt(train.labels, rng)
    fits: list[tuple[Array, Floats | None]] = [(train.labels, None), (labels, None)]
    fits += [(labels, np.where(place < share, mark, 1)) for share, mark in MARKINGS.values()]
    fits += [(train.labels, np.where(place < WRONG, 0.5, 1))]
    models = (Auto().fit(train.coords, given, confidence=marks) for given, marks in fits)
    return np.array([100 * model.score(test.coords, test.labels) for model in models])


def main() -> None:
    """Print the mean accuracies."""
    parser = argparse.ArgumentParser(description="Measure the gain from marking doubtful samples.")
    parser.add_argument("cases", type=Path, nargs="*")
    parser.add_argument("--maps", type=Path, nargs="+", default=[])
    parser.add_argument("--sites", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    logging.disable(logging.WARNING)
    for path in (
        each for folder in arguments.maps for each in sorted(folder.glob("*_bedding.csv"))
    ):
        found = with_bedding(path.with_name(path.name.replace("_bedding.csv", ".tif")), rng)
        print(path.stem, "unmarked, marked, needlessly marked:", found.round(1), flush=True)
    for name in logged_sites.TUNED_ON if arguments.sites else ():
        out, own = top_errors(logged_sites.read_site(arguments.sites, name), rng).round(2)
        print(name, "right, wrong, marked, needlessly marked:", out, "at them:", own, flush=True)
    if not arguments.cases:
        return
    cases = [case for folder in arguments.cases for case in read_cases(folder).values()]
    true, wrong, *marked, needless = np.mean([accuracies(*case, rng) for case in cases], axis=0)
    rows = [["All labels are right", f"{true:.1f}", ""], ["A fifth are wrong", f"{wrong:.1f}", ""]]
    for name, accuracy in zip(MARKINGS, marked):
        rows.append([name, f"{accuracy:.1f}", f"{(accuracy - wrong) / (true - wrong):.0%}"])
    rows.append(["All are right, and a fifth are marked 0.5", f"{needless:.1f}", ""])
    print_table([f"{len(cases)} cases", "Accuracy", "Loss won back"], rows)


if __name__ == "__main__":
    main()
