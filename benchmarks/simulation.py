"""Simulation: its speed beside gstat's, its figures on Jura, and how true its intervals are.

python benchmarks/simulation.py [--suite FOLDER]
"""

from __future__ import annotations

import argparse
import csv
import logging
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from catfield.core import simulate
from catfield.core.base.arrays import Array, Floats
from catfield.core.methods.simulators import for_simulation

JURA = Path(__file__).parents[1] / "examples" / "jura"
NAMES = ("mcrf", "indicatorkriging", "neuralkriging")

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
    for name, neighbours in ((NAMES[1], 16), (NAMES[0], 16), (NAMES[0], None), (NAMES[2], None)):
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


def intervals(suite: Path) -> None:
    """Score each class's share of the test cells, and its 5–95% interval, over a suite."""
    print("Suite, MCRF: accuracy, share of the area misallocated, intervals that hold the truth")
    for design in ("random", "clustered"):
        for steering in (0, 1):
            scores = []
            for train in sorted(suite.glob(f"*-{design}*.train.csv")):
                test = train.with_name(train.name.replace(".train.", ".test."))
                points, truth = read(test, "x", "y", "class")
                samples = read(train, "x", "y", "class")
                maps = simulate(for_simulation(NAMES[0]), *samples, points, steering=steering)
                shares = maps.areas() / len(points)
                true = np.mean(truth[:, None] == maps.classes, axis=0)
                low, high = np.percentile(shares, [5, 95], axis=0)
                misallocated = 1 - np.minimum(shares.mean(axis=0), true).sum()
                held = np.mean((low <= true) & (true <= high))
                scores.append([np.mean(maps.most_frequent == truth), misallocated, held])
            print(f"  {design:10} steering {steering}", _percentages(np.mean(scores, axis=0)))


def _percentages(shares: Floats | list[float]) -> str:
    return "".join(f"{100 * share:6.1f}" for share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", type=Path, help="a folder of *.train.csv and *.test.csv cases")
    suite = parser.parse_args().suite
    logging.disable(logging.WARNING)
    samples = read(JURA / "samples.csv", "Xloc", "Yloc", "Rock")
    speed(*samples)
    jura(*samples)
    if suite:
        intervals(suite)


if __name__ == "__main__":
    main()
