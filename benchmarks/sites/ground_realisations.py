"""Do realisations of real sites keep the order, and do their 90% bands of thickness hold?

    python benchmarks/sites/ground_realisations.py DATA_FOLDER [--sites dyfi m621]

In each of five folds, 39 realisations are drawn along the holes that were left out. A band is that
of one package's thickness within one such log. It is not counted if the log and all the
realisations have none of the package, or nothing else.
"""

from __future__ import annotations

import argparse
import logging
from pathlib import Path
from typing import Any

import numpy as np

from catfield.benchmarks.sites import logged_sites as sites
from catfield.benchmarks.sites.ground import finely
from catfield.core import Auto, simulate
from catfield.core.simulation.intervals import interval

_REALISATIONS = 39


def measured(site: sites.Site, out: np.ndarray) -> np.ndarray:
    """Return the counts of bands, of those that hold, and of breaks in the order."""
    known, asked = sites.points_of(site.logs[~out]), finely(site.logs[out])
    given: dict[str, Any] = {
        "groups": known.holes,
        "ground": known.ground,
        "point_ground": asked.ground,
    }
    drawn = simulate(
        Auto(), known.coords, known.labels, asked.coords, realisations=_REALISATIONS, **given
    )
    packages = drawn.model.surfaces([[0, 0]]).packages
    holes = np.unique(asked.holes, return_inverse=True)[1]
    labels = np.vstack([asked.labels, drawn.labels])
    numbers = np.argmax([np.isin(labels, each) for each in packages], axis=0)
    down = np.lexsort([-asked.coords[:, 2], holes])
    broken = (np.diff(numbers[1:, down]) < 0) & (np.diff(holes[down]) == 0)
    counts = np.array([0, 0, broken.sum()])
    for number in range(len(packages)):
        found = np.array([np.bincount(holes, asked.length * row) for row in numbers == number])
        (low, high), varies = interval(found[1:]), np.ptp(found, axis=0) > 0
        held = (low - 1e-9 <= found[0]) & (found[0] <= high + 1e-9)
        counts[:2] += varies.sum(), (held & varies).sum()
    return counts


def main() -> None:
    """Print each site's share of bands that hold."""
    parser = argparse.ArgumentParser(description="Test realisations on holes that are left out.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sites", nargs="+", choices=sites.SITES, default=sites.SITES)
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    for name in given.sites:
        site = sites.read_site(given.folder, name)
        bands, held, broken = np.sum([measured(site, out) for out in site.splits(1)[-5:]], 0)
        share = f"{held / bands:.0%} of {bands} bands hold" if bands else "it is one package"
        print(f"{name}: {share}; the order is broken {broken} times", flush=True)


if __name__ == "__main__":
    main()
