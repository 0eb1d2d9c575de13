"""Score the automatic method beside gstat and a random forest, on maps that Debian's packages ship.

    apt-get install r-cran-gstat r-cran-spatstat.data python3-sklearn
    python benchmarks/maps/public.py [--draws 3] [--seed 0]

Each map is surveyed in the three designs of ``draw_cases.py``, and tested at up to 3,000 other
cells. All figures are percentages of those cells.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from catfield.benchmarks.maps.accuracy import print_table, read_points
from catfield.benchmarks.maps.covariates import forest_accuracy
from catfield.benchmarks.maps.draw_cases import DESIGNS, write_case
from catfield.core import Auto, NearestNeighbour

# Each map's R package, its data set, and the cells in it.
_MAPS = {
    "Jura, rock": ("gstat", "jura", "jura.grid[c('Xloc', 'Yloc', 'Rock')]"),
    "Jura, land use": ("gstat", "jura", "jura.grid[c('Xloc', 'Yloc', 'Landuse')]"),
    "Meuse, soil": ("sp", "meuse.grid", "meuse.grid[c('x', 'y', 'soil')]"),
    "Meuse, flooding": ("sp", "meuse.grid", "meuse.grid[c('x', 'y', 'ffreq')]"),
    "Kagwene, vegetation": ("spatstat.data", "gorillas", "cells(gorillas.extra$vegetation)"),
    "Castilla-La Mancha, land use": (
        "spatstat.data",
        "clmfires",
        "cells(clmfires.extra$clmcov200$landuse)",
    ),
}
_EXPORT = """
cells <- function(im) data.frame(expand.grid(y = im$yrow, x = im$xcol)[2:1], as.integer(im$v))
data({1}, package = "{0}")
write.table(data.matrix(na.omit({2})), row.names = FALSE, col.names = FALSE)
"""
_GSTAT = """
suppressMessages({library(sp); library(gstat)})
train <- read.csv("case.train.csv"); test <- read.csv("case.test.csv")
coordinates(train) <- ~x + y; coordinates(test) <- ~x + y
classes <- sort(unique(train$class))
p <- sapply(classes, function(k) {
  train$is <- as.numeric(train$class == k)
  found <- variogram(is ~ 1, train)
  model <- guess <- vgm(0.9 * var(train$is), "Exp", max(found$dist) / 3, 0.1 * var(train$is))
  try(model <- suppressWarnings(fit.variogram(found, guess, debug.level = 0)), silent = TRUE)
  if (model$range[2] <= 0 || sum(model$psill) <= 0) model <- guess
  krige(is ~ 1, train, test, model, nmax = 16, debug.level = 0)$var1.pred
})
cat("", 100 * mean(classes[max.col(p, "first")] == test$class))
"""


def in_r(program: str, folder: Path) -> str:
    """Return what a program prints, or stop with the command that installs what it needs."""
    try:
        command = ["Rscript", "-"]
        done = subprocess.run(command, input=program, cwd=folder, capture_output=True, text=True)
    except FileNotFoundError:
        raise SystemExit(f"R is missing.\n{__doc__}") from None
    if done.returncode:
        raise SystemExit(f"{done.stderr}\n{__doc__}")
    return done.stdout


def accuracies(folder: Path) -> list[float]:
    """Return those of the automatic method, the forest, gstat and nearest neighbour on a case."""
    train, test = (read_points(folder / f"case.{half}.csv") for half in ("train", "test"))
    auto, nearest = (
        100 * method().fit(train.coords, train.labels).score(test.coords, test.labels)
        for method in (Auto, NearestNeighbour)
    )
    return [auto, forest_accuracy(train, test), float(in_r(_GSTAT, folder).split()[-1]), nearest]


def main() -> None:
    """Print the mean accuracies on each map, and on all."""
    parser = argparse.ArgumentParser(description="Score methods on maps that Debian ships.")
    parser.add_argument("--draws", type=int, default=3, help="surveys for each map and design")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    rng, means = np.random.default_rng(arguments.seed), {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, source in _MAPS.items():
            cells = np.loadtxt(in_r(_EXPORT.format(*source), folder).splitlines())
            found = []
            for design in DESIGNS * arguments.draws:
                write_case(dict(zip(("x", "y", "class"), cells.T)), design, folder / "case", rng)
                found.append(accuracies(folder))
            means[title] = np.mean(found, axis=0)
    means["All"] = np.mean(list(means.values()), axis=0)
    rows = [[title, *(f"{each:.1f}" for each in row)] for title, row in means.items()]
    print_table(["Map", "Automatic", "Random forest", "gstat", "Nearest neighbour"], rows)


if __name__ == "__main__":
    main()
