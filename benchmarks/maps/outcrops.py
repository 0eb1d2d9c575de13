"""Measure maps that are made from polygons, on the ground outside them.

    python benchmarks/maps/outcrops.py MAPS_FOLDER... [--draws 2] [--method auto] [--stated]

Maps are as for ``draw_cases.py``. An outcrop is the part of a disc that has the class of its
centre, so it often ends at a contact. A training area keeps two cells clear of any. The designs are
60 of either, of very different sizes, and 150 points with one large outcrop.

Each is mapped from Catfield's samples, from one point in each polygon, and from a close lattice of
cells. With ``--stated``, the accuracy that validation states is set beside the true one.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.features import shapes as traced
from scipy import ndimage

from catfield.benchmarks.maps.accuracy import print_table
from catfield.core import Feedback
from catfield.core.base.arrays import Integers
from catfield.core.estimator import Estimator
from catfield.core.methods import METHODS
from catfield.core.validation.cross import validate
from catfield.core.validation.trial import plan_trial
from catfield.jobs.reading.cleaning import clean_survey
from catfield.jobs.reading.inputs import Records
from catfield.jobs.reading.map_options import MapOptions
from catfield.jobs.reading.outcrops.shape import Shape
from catfield.jobs.reading.outcrops.spreading import spread
from catfield.standalone.gis import StandaloneGis

DESIGNS = {  # polygons, points, and how many cells the polygons keep from a contact
    "60 outcrops": (60, 0, 0),
    "60 training areas": (60, 0, 2),
    "150 points and a large outcrop": (1, 150, 0),
}
TYPICAL_RADIUS, LARGE_RADIUS = 0.025, 0.35  # as shares of the map's side
TEST_CELLS, LATTICE_CELLS = 3000, 1500


class Silent(Feedback):
    """Says nothing."""

    def info(self, message: str) -> None:
        """Drop the message."""

    warn = info


def class_maps(folders: list[Path]) -> Iterator[Integers]:
    """Yield the cells of each class map, with 0 for nodata."""
    for path in sorted(path for folder in folders for path in folder.glob("*.tif")):
        if "_cov_" not in path.stem:
            with rasterio.open(path) as raster:
                yield raster.read(1)


def draw_outcrops(classes: Integers, count: int, rng: np.random.Generator) -> NDArray[np.int32]:
    """Return the outcrop, numbered from 1, that each cell is in. One alone is large."""
    cells, (rows, columns) = np.argwhere(classes), np.indices(classes.shape)

    def body(radius: float, free: NDArray[np.bool_]) -> NDArray[np.bool_]:
        row, column = rng.choice(cells)
        disc = np.hypot(rows - row, columns - column) <= radius * len(cells) ** 0.5
        bodies = ndimage.label(disc & free & (classes == classes[row, column]))[0]
        return (bodies == bodies[row, column]) & (bodies > 0)

    outcrops = np.zeros(classes.shape, np.int32)
    if count == 1:
        return outcrops + max((body(LARGE_RADIUS, outcrops == 0) for _ in range(8)), key=np.sum)
    for number in range(1, count + 1):
        outcrops[body(TYPICAL_RADIUS * rng.lognormal(0, 0.7), outcrops == 0)] = number
    return outcrops


def as_records(classes: Integers, outcrops: NDArray[np.int32], points: NDArray[np.intp]) -> Records:
    """Return the outcrops, followed by the ``points (n, 2)`` of rows and columns."""
    shapes, labels = {}, []
    for row, (polygon, number) in enumerate(traced(outcrops, outcrops > 0)):
        rings = [np.array(ring)[:, ::-1] - 0.5 for ring in polygon["coordinates"]]
        shapes[row] = Shape(tuple(np.insert(ring, 2, np.nan, axis=1) for ring in rings), True)
        labels.append(int(classes[outcrops == number][0]))
    plan = np.vstack([*(shape.inner_point() for shape in shapes.values()), points])
    labels += classes[tuple(points.T)].tolist()
    coords = np.insert(plan, 2, np.nan, axis=1)
    return Records("class", coords, labels, range(len(plan)), None, shapes=shapes)


def measure(
    method: Estimator, classes: Integers, design: str, stated: bool, rng: np.random.Generator
) -> list[float]:
    """Return the three accuracies and, if ``stated``, the error, its size and the coverage."""
    polygons, count, margin = DESIGNS[design]
    around = (
        each(classes, 2 * margin + 1) for each in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    outcrops = draw_outcrops(classes * np.equal(*around), polygons, rng)
    outside = rng.permutation(np.argwhere((classes > 0) & (outcrops == 0)))
    points, tests = np.split(outside[: count + TEST_CELLS], [count])
    records, truth = as_records(classes, outcrops, points), classes[tuple(tests.T)]
    samples = clean_survey(
        spread(records, Silent()), MapOptions(), StandaloneGis(), Silent()
    ).samples
    model = method.clone().fit_samples(samples, Silent())
    accuracy = model.score(tests, truth.astype(str))

    inside = np.argwhere(outcrops)
    stride = int(np.ceil(np.sqrt(len(inside) / LATTICE_CELLS)))
    lattice = inside[~(inside % stride).any(axis=1)]
    single = records.coords[:, :2], records.labels
    dense = np.vstack([single[0], lattice]), [*single[1], *classes[tuple(lattice.T)].tolist()]
    found = [accuracy, *(method.clone().fit(*each).score(tests, truth) for each in (single, dense))]
    if stated:
        scores = validate(model, plan_trial(samples, tests), 1, Silent())
        error, (low, high) = scores.accuracy - accuracy, scores.interval
        found += [error, abs(error), low <= accuracy <= high]
    return found


def main() -> None:
    """Print the means for each design."""
    parser = argparse.ArgumentParser(description="Measure maps that are made from polygons.")
    parser.add_argument("maps", type=Path, nargs="+", help="folders of class maps")
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--draws", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--stated", action="store_true", help="validate too")
    arguments = parser.parse_args()

    rng, found = np.random.default_rng(arguments.seed), defaultdict(list)
    method = METHODS[arguments.method]()
    for classes in class_maps(arguments.maps):
        for design in [*DESIGNS] * arguments.draws:
            found[design].append(measure(method, classes, design, arguments.stated, rng))
    header = ["Design", "Cases", "Catfield", "One point each", "Lattice"]
    header += ["Bias", "Mean error", "Coverage"] * arguments.stated
    rows = [
        [design, str(len(cases)), *(f"{mean:.1f}" for mean in 100 * np.mean(cases, axis=0))]
        for design, cases in found.items()
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
