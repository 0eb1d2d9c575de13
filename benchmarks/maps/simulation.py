"""Simulation: its speed beside gstat's, its figures on Jura, and how true its intervals are.

python benchmarks/maps/simulation.py
python benchmarks/maps/simulation.py --maps FOLDER... [--methods auto mcrf] [--draws 3]

The second form draws surveys from class maps, which are as for ``draw_cases.py``.
"""

from __future__ import annotations

import argparse
import csv
import logging
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from scipy.special import betaincinv

from catfield.benchmarks.maps.accuracy import print_table
from catfield.benchmarks.maps.draw_cases import DESIGNS, choose_cells
from catfield.core import Feedback, simulate
from catfield.core.base.arrays import Array, Flags, Floats
from catfield.core.methods.simulators import for_simulation
from catfield.core.samples import Samples
from catfield.core.simulation.intervals import INTERVAL, interval
from catfield.core.simulation.shares import estimate_shares
from catfield.core.validation.trial import MOST_TARGETS

JURA = Path(__file__).parents[2] / "examples" / "jura"
NAMES = ("mcrf", "indicatorkriging", "neuralkriging", "auto")

# gstat gets its variogram for nothing, and is timed without starting R or reading the files.
GSTAT = """
suppressMessages(library(gstat))
files <- commandArgs(TRUE)
samples <- read.csv(files[1])
cells <- read.csv(files[2])
spent <- system.time(for (rock in unique(samples$Rock)) {
  samples$present <- as.numeric(samples$Rock == rock)
  p <- mean(samples$present)
  krige(present ~ 1, ~Xloc + Yloc, samples, cells, vgm(p * (1 - p), "Exp", 0.4),
        beta = p, nmax = 16, nsim = 20, indicators = TRUE, debug.level = 0)
})
cat(spent[["user.self"]] + spent[["sys.self"]])
"""


class Score(NamedTuple):
    """One way's intervals ``(K,)`` on one survey and, if it draws realisations, their scores."""

    name: str
    design: str
    held: Flags
    width: Floats
    accuracy: float = np.nan
    of_map: float = np.nan
    boundary: float = np.nan


def read(path: Path, x: str, y: str, label: str) -> tuple[Floats, Array]:
    """Return the coordinates and labels in a CSV file."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    coords = np.array([[row[x], row[y]] for row in rows], float)
    return coords, np.array([row[label] for row in rows])


def gstat_seconds(points: Floats) -> float | None:
    """Return the CPU time of gstat's indicator simulation of each class, if R is installed."""
    rscript = shutil.which("Rscript")
    if rscript is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        script, cells = Path(folder, "simulate.R"), Path(folder, "cells.csv")
        script.write_text(GSTAT, encoding="utf-8")
        np.savetxt(cells, points, delimiter=",", header="Xloc,Yloc", comments="")
        command = [rscript, str(script), str(JURA / "samples.csv"), str(cells)]
        return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def speed(coords: Floats, labels: Array) -> None:
    """Time 20 realisations of 200 × 200 cells over the samples, with the fit."""
    size = np.ptp(coords, axis=0) / 199.5
    points = coords.min(axis=0) + (np.indices((200, 200)).reshape(2, -1).T + 0.25) * size
    peer = gstat_seconds(points)
    print("200 × 200 cells, 20 realisations, 5 classes: seconds of CPU, and times as fast as gstat")
    print(f"  {'gstat':18}16 neighbours", "needs Rscript" if peer is None else f"{peer:6.2f}")
    for name, neighbours in (
        (NAMES[1], 16),
        (NAMES[0], 16),
        *((name, None) for name in NAMES if name != NAMES[1]),
    ):
        start = time.process_time()
        method = for_simulation(name, neighbours=neighbours)
        simulate(method, coords, labels, points, cell_size=size, threads=1)
        spent = time.process_time() - start
        setting = "16 neighbours" if neighbours else "defaults"
        print(f"  {name:18}{setting:13} {spent:6.2f}", f"{peer / spent:6.1f}" if peer else "")


def jura(coords: Floats, labels: Array) -> None:
    """Score 50 realisations against the geological map."""
    points, truth = read(JURA / "grid.csv", "Xloc", "Yloc", "Rock")
    classes = np.unique(labels)
    print("Jura, 50 realisations: accuracy of the most frequent class, and shares of", *classes)
    for name, rocks in (("samples", labels), ("geological map", truth)):
        print(f"  {name:36}", _percentages(np.mean(rocks[:, None] == classes, axis=0)))
    for name, steering in (*((name, 1) for name in NAMES), (NAMES[0], 0)):
        maps = simulate(
            for_simulation(name),
            coords,
            labels,
            points,
            realisations=50,
            cell_size=0.05,
            steering=steering,
        )
        accuracy = _percentages([np.mean(maps.most_frequent == truth)])
        setting = name if steering else f"{name}, no steering"
        print(f"  {setting:30}{accuracy}", _percentages(maps.frequencies.mean(axis=0)))


class TrueMap:
    """A class map: all its cells, and a grid of about so many ``cells`` to simulate."""

    def __init__(self, path: Path, cells: int) -> None:
        with rasterio.open(path) as raster:
            classes = raster.read(1).astype(int)
        self.coords, self.labels = np.argwhere(classes).astype(float), classes[classes > 0]
        self.step = max(1, round((len(self.labels) / cells) ** 0.5))
        self.picture = classes[self.step // 2 :: self.step, self.step // 2 :: self.step]
        self.points = np.argwhere(self.picture) * float(self.step) + self.step // 2
        self.truth = self.picture[self.picture > 0]

    def boundary(self, labels: Array) -> int:
        """Count the sides of the grid's cells that lie between two classes of ``labels (m,)``."""
        picture = np.full(self.picture.shape, np.nan)
        picture[self.picture > 0] = labels
        return sum(int(np.sum(np.abs(np.diff(picture, axis=axis)) > 0)) for axis in (0, 1))


def score_survey(
    whole: TrueMap, design: str, seed: list[int], methods: list[str], realisations: int
) -> Iterator[Score]:
    """Draw a survey, and score each way to put intervals on the shares of its classes."""
    rows = choose_cells(whole.coords, design, np.random.default_rng(seed))
    coords, labels = whole.coords[rows], whole.labels[rows]
    classes, counts = np.unique(labels, return_counts=True)
    true = np.bincount(whole.labels)[classes] / len(whole.labels)

    def score(name: str, bounds: Floats, *of_maps: float) -> Score:
        held = (bounds[0] <= true) & (true <= bounds[1])
        return Score(name, design, held, bounds[1] - bounds[0], *of_maps)

    # Jeffreys' interval for each class, as if the samples were independent.
    levels = np.array(INTERVAL)[:, None]
    yield score("multinomial", betaincinv(counts + 0.5, len(rows) - counts + 0.5, levels))
    targets = np.random.default_rng(0).permutation(whole.coords)[:MOST_TARGETS]
    shares = estimate_shares(Samples.from_arrays(coords, labels), targets, Feedback())
    yield score("report", shares.interval)
    for name in methods:
        known = for_simulation(name), coords, labels, whole.points
        maps = simulate(
            *known, cell_size=whole.step, realisations=realisations, seed=seed[-1], threads=1
        )
        yield score(
            name,
            interval(maps.areas() / len(whole.points)),
            np.mean(maps.most_frequent == whole.truth),
            maps.model.score(whole.points, whole.truth),
            np.mean([whole.boundary(each) for each in maps.labels]) / whole.boundary(whole.truth),
        )


def real_maps(arguments: argparse.Namespace) -> None:
    """Score surveys of each folder's maps, and then of all together."""
    everything: dict[Path, list[Score]] = {}
    for folder in arguments.maps:
        scores: dict[Path, list[Score]] = {}
        for path in sorted(set(folder.glob("*.tif")) - set(folder.glob("*_cov_*"))):
            whole, scores[path] = TrueMap(path, arguments.cells), []
            for (number, design), draw in product(enumerate(DESIGNS), range(arguments.draws)):
                seed = [zlib.crc32(path.name.encode()), number, draw]
                options = arguments.methods, arguments.realisations
                scores[path] += score_survey(whole, design, seed, *options)
        summarise(folder.name, list(scores.values()))
        everything |= scores
    if len(arguments.maps) > 1:
        summarise("All", list(everything.values()))


def summarise(title: str, by_map: list[list[Score]]) -> None:
    """Print the intervals by design, and the realisations' accuracy and boundaries."""
    print(f"{title}, {len(by_map)} maps. Intervals that hold the truth, and their width in points")
    intervals, maps = [], []
    for name in dict.fromkeys(score.name for score in by_map[0]):
        own = [[score for score in scores if score.name == name] for scores in by_map]
        pooled = [score for scores in own for score in scores]
        intervals.append([name])
        for design in DESIGNS:
            held, width = np.hstack([[s.held, s.width] for s in pooled if s.design == design])
            intervals[-1].append(f"{held.mean():.1%}, {100 * width.mean():.1f}")
        if np.isfinite(pooled[0].accuracy):
            accuracies = np.mean([[s.accuracy, s.of_map] for s in pooled], axis=0)
            ratios = np.array([np.mean([s.boundary for s in scores]) for scores in own])
            spread = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
            off = np.median(np.abs(ratios - 1))
            maps.append([name, *(f"{each:.1%}" for each in (*accuracies, off)), spread])
    print_table(["Interval", *DESIGNS], intervals)
    if maps:
        header = ["Most frequent class", "Its map", "Median error of boundary", "Boundary / true"]
        print_table(["Method", *header], maps)
    sys.stdout.flush()


def _percentages(shares: Floats | list[float]) -> str:
    return "".join(f"{100 * share:6.1f}" for share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", type=Path, nargs="+", help="folders of class maps")
    parser.add_argument("--methods", nargs="*", choices=NAMES, default=["auto", "mcrf"])
    parser.add_argument("--draws", type=int, default=3, help="surveys for each map and design")
    parser.add_argument("--cells", type=int, default=12_000, help="about how many to simulate")
    parser.add_argument("--realisations", type=int, default=20)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.maps:
        real_maps(arguments)
    else:
        samples = read(JURA / "samples.csv", "Xloc", "Yloc", "Rock")
        speed(*samples)
        jura(*samples)


if __name__ == "__main__":
    main()
