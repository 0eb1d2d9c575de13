"""Time the jobs on a model against the same jobs on one with ten times as many levels.

    python benchmarks/timing/levels.py [--levels 100] [--side 64] [--door standalone]

A job whose time is linear in the levels has a ratio of 10 or less. Times are processor time.
"""

from __future__ import annotations

import argparse
import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np

from catfield import standalone
from catfield.benchmarks.maps.accuracy import print_table
from catfield.core import NearestNeighbour

_WIDTH, _HEIGHT, _CRS = 1000.0, 100.0, "EPSG:32632"
_CORNER = np.array([500_000.0, 5_200_000.0])
_FUNCTIONS = {"exportmodel": "export_model", "suggestsamples": "suggest_samples"}

Door = Callable[[str, dict[str, Any]], object]


def write_inputs(folder: Path) -> None:
    """Write 20 holes through three dipping beds, and a line across them."""
    x, y = np.random.default_rng(0).uniform(0, _WIDTH, (2, 20, 1))
    x[:2, 0] = y[:2, 0] = 0, _WIDTH
    x, y, z = (each.ravel() for each in np.broadcast_arrays(x, y, np.linspace(0, _HEIGHT, 20)))
    units = np.select([z > 70 - x / 50, z > 40 - y / 50], ["Clay", "Sand"], "Rock")
    points = geopandas.points_from_xy(_CORNER[0] + x, _CORNER[1] + y, z)
    geopandas.GeoDataFrame({"unit": units}, geometry=points, crs=_CRS).to_file(folder / "in.gpkg")
    ends = ", ".join(f"{east} {north}" for east, north in (_CORNER + 10, _CORNER + 990))
    geopandas.GeoSeries.from_wkt([f"LINESTRING ({ends})"], crs=_CRS).to_file(folder / "line.gpkg")


def runs(folder: Path, levels: int, side: int) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield a title, an algorithm and its parameters. The first two make the others' inputs."""
    classes, shares, drawn, out = (str(folder / f"{name}.tif") for name in "abcd")
    model = {"INPUT": str(folder / "in.gpkg"), "FIELD": "unit", "CELL_SIZE": _WIDTH / side}
    model |= {"LEVEL_TOP": _HEIGHT, "LEVEL_BOTTOM": 0.0, "LEVEL_STEP": _HEIGHT / (levels - 1)}
    yield "model", "nearest", {**model, "OUTPUT": classes, "OUTPUT_PROBABILITY": shares}
    few = {"REALISATIONS": 2, "CELL_SIZE": _WIDTH / 8, "OUTPUT_REALISATIONS": drawn}
    yield "simulate", "simulate", {**model, **few}
    for title, algorithm, given in (
        ("slice at a depth", "slice", {"INPUT": shares, "DEPTH": 0.9 * _HEIGHT}),
        ("slice of classes", "slice", {"INPUT": classes, "LEVEL": 0.1 * _HEIGHT}),
        ("slice of a realisation", "slice", {"INPUT": drawn, "REALISATION": 2}),
        ("thickness", "thickness", {"INPUT": shares}),
        ("uncertainty", "uncertainty", {"INPUT": shares}),
    ):
        yield title, algorithm, {**given, "OUTPUT": out}
    table = {"INPUT": shares, "OUTPUT": str(folder / "out.gpkg")}
    yield "section", "section", {**table, "LINES": str(folder / "line.gpkg")}
    yield "suggestsamples", "suggestsamples", {**table, "SAMPLES": model["INPUT"]}
    yield "exportmodel", "exportmodel", {"INPUT": classes, "OUTPUT": str(folder / "out.vtk")}


def without_qgis(algorithm: str, given: dict[str, Any]) -> object:
    """Run an algorithm's function."""
    keywords = {name.lower(): value for name, value in given.items()}
    if algorithm == "nearest":
        return standalone.interpolate(method=NearestNeighbour(), **keywords)
    return getattr(standalone, _FUNCTIONS.get(algorithm, algorithm))(**keywords)


def in_qgis() -> Door:
    """Start QGIS, and return what runs its algorithms."""
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from catfield.algorithms.provider import CatfieldProvider

    application, provider = QgsApplication([], False), CatfieldProvider()
    application.initQgis()
    application.processingRegistry().addProvider(provider)

    def run(name: str, given: dict[str, Any]) -> None:
        algorithm = application.processingRegistry().createAlgorithmById(f"{provider.id()}:{name}")
        skipped = {each.name(): None for each in algorithm.destinationParameterDefinitions()}
        feedback = QgsProcessingFeedback()
        if not algorithm.run(skipped | given, QgsProcessingContext(), feedback)[1]:
            raise RuntimeError(feedback.textLog())

    return run


def seconds(door: Door, levels: int, side: int) -> dict[str, float]:
    """Return the time of each run on a model of so many levels."""
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for title, algorithm, given in runs(Path(folder), levels, side):
            start = time.process_time()
            door(algorithm, given)
            times[title] = time.process_time() - start
    return times


def main() -> None:
    """Print each job's two times, and their ratio."""
    parser = argparse.ArgumentParser(description="Time the jobs on few and on many levels.")
    parser.add_argument("--levels", type=int, default=100, help="of the smaller model")
    parser.add_argument("--side", type=int, default=64, help="cells along a side")
    parser.add_argument("--door", choices=("standalone", "qgis"), default="standalone")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    door = in_qgis() if arguments.door == "qgis" else without_qgis
    counts = arguments.levels, 10 * arguments.levels
    seconds(door, 5, 8)  # so that no import is timed
    few, many = (seconds(door, levels, arguments.side) for levels in counts)
    rows = [
        [job, *(f"{n:.2f}" for n in (few[job], many[job], many[job] / few[job]))] for job in few
    ]
    print_table(["Job", *(f"{levels} levels, s" for levels in counts), "Ratio"], rows)


if __name__ == "__main__":
    main()
