"""Score methods on boreholes, with whole holes left out in ten folds, each fitted afresh.

    python benchmarks/boreholes.py SURVEY.csv [--methods auto nearest] [--dealings 3]

The file has the columns x, y, z, class and hole.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import numpy as np

from catfield.benchmarks.accuracy import CHOICES
from catfield.core.methods import METHODS

_FOLDS = 10


def main() -> None:
    """Print each method's accuracy, in percent, for some random dealings of the holes."""
    parser = argparse.ArgumentParser(description="Score methods on boreholes left out whole.")
    parser.add_argument("survey", type=Path)
    parser.add_argument("--methods", nargs="+", choices=CHOICES, default=["auto", "nearest"])
    parser.add_argument("--dealings", type=int, default=3)
    arguments = parser.parse_args()
    with arguments.survey.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    coords = np.array([[row[axis] for axis in "xyz"] for row in rows], float)
    labels = np.array([row["class"] for row in rows])
    holes = np.unique([row["hole"] for row in rows], return_inverse=True)[1]

    print(
        f"commonest class: {100 * np.unique(labels, return_counts=True)[1].max() / len(rows):.1f}"
    )
    for name in arguments.methods:
        for seed in range(arguments.dealings):
            fold = np.random.default_rng(seed).permutation(holes.max() + 1)[holes] % _FOLDS
            right = 0
            for out in (fold == number for number in np.unique(fold)):
                model = METHODS[name]().fit(coords[~out], labels[~out])
                right += np.count_nonzero(model.predict(coords[out]) == labels[out])
            print(f"{name}, dealing {seed}: {100 * right / len(rows):.1f}", flush=True)


if __name__ == "__main__":
    main()
