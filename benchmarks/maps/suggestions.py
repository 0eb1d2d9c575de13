"""Measure what suggested samples add to a map, beside random ones and ones that fill gaps.

    python benchmarks/maps/suggestions.py MAPS_FOLDER [--method auto] [--draws 25] [--seed 1000]

A map is ``NAME.tif``, with nodata 0. Each draw maps 150 random cells, adds 50 in each of the three
ways, maps again, and scores the result on cells that none of the four surveys visited.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from catfield.benchmarks.maps.draw_cases import read_map
from catfield.core import suggest_samples
from catfield.core.base.arrays import Array, Floats
from catfield.core.estimator import Estimator
from catfield.core.methods import METHODS

SAMPLES, ADDED = 150, 50
CANDIDATES, TEST_CELLS = 25_000, 5000
DESIGNS = ("before", "random", "gaps", "suggested")


def lattice(coords: Floats) -> Array:
    """Return the cells in every few rows and columns, which stand for a coarser raster."""
    stride = int(np.ceil(np.sqrt(len(coords) / CANDIDATES)))
    kept = [np.isin(axis, np.unique(axis)[stride // 2 :: stride]) for axis in coords.T]
    return np.flatnonzero(kept[0] & kept[1])


def largest_gaps(points: Floats, samples: Floats) -> list[int]:
    """Return the rows of the points that, one after another, are farthest from all samples."""
    gaps, chosen = cKDTree(samples).query(points)[0], []
    for _ in range(ADDED):
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.hypot(*(points - points[chosen[-1]]).T))
    return chosen


def accuracies(
    method: Estimator, coords: Floats, classes: Array, rng: np.random.Generator
) -> list[float]:
    """Return the percentage of the map that is right, for each of ``DESIGNS``."""
    samples, others = np.split(rng.permutation(len(coords)), [SAMPLES])
    candidates = np.setdiff1d(lattice(coords), samples)
    before = method.clone().fit(coords[samples], classes[samples])
    probabilities = before.predict_proba(coords[candidates])
    suggested = suggest_samples(coords[candidates], probabilities, coords[samples], ADDED).indices
    gaps = largest_gaps(coords[candidates], coords[samples])
    additions = [others[:ADDED], candidates[gaps], candidates[suggested]]
    test = rng.permutation(np.setdiff1d(others, additions))[:TEST_CELLS]
    surveys = [np.concatenate([samples, added]) for added in additions]
    models = [before, *(method.clone().fit(coords[cells], classes[cells]) for cells in surveys)]
    return [100 * model.score(coords[test], classes[test]) for model in models]


def print_row(name: str, scores: Floats) -> None:
    """Print the means of ``scores (draws, designs)``, and the gains with their standard errors."""
    gains = scores[:, -1:] - scores[:, 1:-1]
    errors = gains.std(axis=0, ddof=1) / np.sqrt(len(gains))
    cells = [f"{mean:.1f}" for mean in scores.mean(axis=0)]
    cells += [f"{gain:+.2f} ± {error:.2f}" for gain, error in zip(gains.mean(axis=0), errors)]
    print(f"| {' | '.join([name, *cells])} |", flush=True)


def main() -> None:
    """Print a row for each map, and their mean."""
    parser = argparse.ArgumentParser(description="Measure what suggested samples add to a map.")
    parser.add_argument("maps", type=Path, help="folder of class maps")
    parser.add_argument("--method", choices=METHODS, default="multiquadric")
    parser.add_argument("--draws", type=int, default=25, help="surveys of each map; at least 2")
    parser.add_argument("--seed", type=int, default=1000)
    arguments = parser.parse_args()
    paths = [path for path in sorted(arguments.maps.glob("*.tif")) if "_cov_" not in path.stem]
    if not paths or arguments.draws < 2:
        parser.error("Give a folder that holds maps, and at least 2 draws.")

    print(f"| map | {' | '.join(DESIGNS)} | over random | over gaps |\n{'|---' * 7}|")
    method, scores = METHODS[arguments.method](), []
    for number, path in enumerate(paths):
        table = read_map(path)
        coords = np.column_stack([table["x"], table["y"]])
        seeds = [(arguments.seed + draw, number) for draw in range(arguments.draws)]
        generators = map(np.random.default_rng, seeds)
        scores.append(np.array([accuracies(method, coords, table["class"], g) for g in generators]))
        print_row(path.stem, scores[-1])
    print_row("mean", np.mean(scores, axis=0))


if __name__ == "__main__":
    main()
