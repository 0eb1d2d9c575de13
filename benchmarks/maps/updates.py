"""How right an updated map is, beside the old map and the samples alone.

    python benchmarks/maps/updates.py MAPS_FOLDER [--draws 4] [--stated] [--clustered]

Each true map is spoilt as in ``old_maps.py``, and sampled afresh for each draw. The gain is
over the old map if it is good, over the samples if it is useless, and otherwise over the better of
the two on that map. With ``--stated``, the accuracy that validation states is set against the true.
"""

from __future__ import annotations

import argparse
import logging
from collections import defaultdict
from pathlib import Path

import numpy as np
import rasterio

from catfield.benchmarks.maps.draw_cases import choose_cells
from catfield.benchmarks.maps.old_maps import KINDS, spoilt
from catfield.core import Auto, OldMap, UpdateMap, cross_validate
from catfield.core.base.arrays import Floats, Integers

TEST_CELLS, BINS = 3000, 10


def calibration_error(top: Floats, right: Floats) -> float:
    """Return the mean gap between the top probability and the accuracy, in bins of the first."""
    bins = np.minimum(top * BINS, BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, right - top)).sum() / len(top))


def trial(
    truth: Integers, design: str, stated: bool, rng: np.random.Generator
) -> dict[str, list[float]]:
    """Return for each kind: the old, samples' and new accuracy, calibration error, and bias."""
    rows, columns = np.nonzero(truth)
    coords, labels = np.column_stack([columns + 0.5, -rows - 0.5]), truth[rows, columns]
    train = choose_cells(coords, design, rng)
    test = rng.permutation(np.setdiff1d(np.arange(len(labels)), train))[:TEST_CELLS]
    given, found = (coords[train], labels[train]), {}
    alone = Auto().fit(*given).score(coords[test], labels[test])
    for kind in KINDS:
        cells = spoilt(truth, kind, rng)
        old = OldMap.from_labels(cells, 0, 0, 1, nodata=0)
        model = UpdateMap().fit(*given, old_map=old)
        probabilities = model.predict_proba(coords[test])
        right = model.classes_[probabilities.argmax(axis=1)] == labels[test]
        bias = np.nan
        if stated:
            said = cross_validate(UpdateMap(), *given, targets=coords[test], old_map=old, threads=1)
            bias = said.accuracy - right.mean()
        before = np.mean(cells[rows[test], columns[test]] == labels[test])
        error = calibration_error(probabilities.max(axis=1), right)
        found[kind] = [before, alone, right.mean(), error, bias]
    return found


def summary(kind: str, scores: Floats) -> list[float]:
    """Return a row of the table from ``scores (maps, draws, 5)``, in points."""
    old, alone, new = np.moveaxis(scores[..., :3], 2, 0)
    better = np.where(old.mean(axis=1) > alone.mean(axis=1), old.T, alone.T).T
    gains = new - {"good": old, "useless": alone}.get(kind, better)
    means = scores.mean(axis=(0, 1))
    return [*means[:3], gains.mean(), gains.mean(axis=1).min(), gains.min(), *means[3:]]


def main() -> None:
    """Print a row for each kind of old map and each design."""
    parser = argparse.ArgumentParser(description="Update spoilt maps, and score them.")
    parser.add_argument("maps", type=Path, help="folder of class maps")
    parser.add_argument("--draws", type=int, default=4)
    parser.add_argument("--stated", action="store_true", help="validate each map too")
    parser.add_argument("--clustered", action="store_true", help="sample in 40 clusters")
    arguments = parser.parse_args()

    logging.disable(logging.WARNING)  # of each useless map
    rng, scores = np.random.default_rng(0), defaultdict(list)
    for path in sorted(arguments.maps.glob("*.tif")):
        if "_cov_" in path.stem:
            continue
        with rasterio.open(path) as raster:
            truth = raster.read(1)
        for design in ["clustered"] if arguments.clustered else ["random40", "random150"]:
            draws = [trial(truth, design, arguments.stated, rng) for _ in range(arguments.draws)]
            for kind in KINDS:
                scores[kind, design].append([draw[kind] for draw in draws])
    titles = ("old", "samples", "new", "gain", "worst map", "worst draw", "calibration", "bias")
    print(f"{'':22}" + "".join(f"{title:>12}" for title in titles))
    for (kind, design), found in sorted(scores.items(), key=lambda item: item[0][0]):
        row = summary(kind, 100 * np.array(found))
        print(f"{kind:12}{design:10}" + "".join(f"{number:12.1f}" for number in row))


if __name__ == "__main__":
    main()
