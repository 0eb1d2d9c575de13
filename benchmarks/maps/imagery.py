"""Measure maps from training areas on imagery, beside a random forest on all their pixels.

    python benchmarks/maps/imagery.py MAPS_FOLDER [--seed 0] [--stated]
    python benchmarks/maps/imagery.py

Maps are as for ``draw_cases.py``, and the training areas are drawn as in ``outcrops.py``. The
imagery is made up: six bands in which each class has a spectrum, under patches, shading, blur and
noise. It is "clear" or "hazy". A map's "own" covariates are real. Tests lie outside the polygons.

Without maps, it times a million cells from training areas beside as many from 2,000 points.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
from scipy import ndimage

from catfield.benchmarks.maps.accuracy import print_table
from catfield.benchmarks.maps.outcrops import TEST_CELLS, Silent, as_records, draw_outcrops
from catfield.core import Auto
from catfield.core.base.arrays import Floats, Integers
from catfield.core.validation.cross import validate
from catfield.core.validation.trial import plan_trial
from catfield.jobs.mapping.plan import plan_map
from catfield.jobs.reading.inputs import Covariate
from catfield.jobs.reading.map_options import MapOptions
from catfield.jobs.space.gis import MapFile
from catfield.standalone import interpolate
from catfield.standalone.gis import StandaloneGis

BANDS = 6
DESIGNS = [("clear", 19), ("hazy", 19), ("hazy", 60), ("own", 60)]  # covariates, and polygons
NOISE = {"clear": 0.12, "hazy": 0.45}  # as a share of the spread between the classes


def imagery(classes: Integers, noise: float, rng: np.random.Generator) -> Floats:
    """Return made-up bands ``(BANDS, rows, columns)`` of whole numbers."""

    def texture(count: int, size: float) -> Floats:
        cells = ndimage.gaussian_filter(rng.normal(size=(count, *classes.shape)), (0, size, size))
        return cells / cells.std()

    count = classes.max() + 1
    signal = rng.normal(size=(BANDS, count))[:, classes]
    signal += (
        noise * rng.lognormal(0, 0.4, count)[classes] * (texture(BANDS, 1) + texture(BANDS, 8))
    )
    alike = 0.6 ** np.abs(np.subtract.outer(np.arange(BANDS), np.arange(BANDS)))
    bands = (1500 + 200 * np.tensordot(alike, signal, 1)) * (1 + noise / 4 * texture(1, 4))
    bands = ndimage.gaussian_filter(bands, (0, 0.5, 0.5))
    return np.round(bands + 60 * noise * rng.normal(size=bands.shape))


def measure(
    classes: Integers, bands: Floats, polygons: int, stated: bool, rng: np.random.Generator
) -> list[float]:
    """Return the accuracy from the pixels, from the samples alone, of the forest, and as stated."""
    from sklearn.ensemble import RandomForestClassifier

    inner = ndimage.minimum_filter(classes, 3) == ndimage.maximum_filter(classes, 3)
    areas = draw_outcrops(classes * inner, polygons, rng)
    tests = rng.permutation(np.argwhere((classes > 0) & (areas == 0)))[:TEST_CELLS]
    records, truth = as_records(classes, areas, tests[:0]), classes[tuple(tests.T)]
    with tempfile.TemporaryDirectory() as folder:
        path, (width, height) = f"{folder}/bands.tif", classes.shape
        grid = rasterio.Affine(1, 0, -0.5, 0, -1, height - 0.5)  # x is the row, and y the column
        layout = width, height, len(bands), None, grid, "float32"
        with rasterio.open(path, "w", "GTiff", *layout) as file:
            file.write(bands.transpose(0, 2, 1)[:, ::-1])
        options = MapOptions(covariates=(Covariate(MapFile(path, "bands"), False),))
        samples = plan_map(records, options, StandaloneGis(), Silent()).survey.samples
    values = bands[:, tests[:, 0], tests[:, 1]].T
    models = [
        Auto().fit_samples(each, Silent()) for each in (samples, replace(samples, pixels=None))
    ]
    found = [model.score(tests, truth.astype(str), values) for model in models]
    forest = RandomForestClassifier(100, random_state=0)
    forest.fit(np.nan_to_num(bands[:, areas > 0].T), classes[areas > 0])
    found.append(forest.score(np.nan_to_num(values), truth))
    if stated:
        found.append(validate(models[0], plan_trial(samples, tests), 1, Silent()).accuracy)
    return found


def measure_speed(rng: np.random.Generator) -> None:
    """Print the least processor time of two runs of each job, which take turns."""
    classes = ndimage.gaussian_filter(rng.normal(size=(5, 1000, 1000)), (0, 30, 30)).argmax(axis=0)
    row, column = rng.integers(1000, size=(2, 2000))
    places = geopandas.points_from_xy(column + 0.5, 999.5 - row)
    points = geopandas.GeoDataFrame({"class": classes[row, column]}, geometry=places)
    areas = points[:60].set_geometry(points[:60].buffer(6))
    with tempfile.TemporaryDirectory() as folder:
        image, grid = f"{folder}/bands.tif", rasterio.Affine(1, 0, 0, 0, -1, 1000)
        with rasterio.open(image, "w", "GTiff", 1000, 1000, BANDS, None, grid, "int16") as file:
            file.write(imagery(classes, NOISE["hazy"], rng).astype("int16"))
        jobs = {
            "Points": (points, []),
            "60 training areas and imagery": (areas, [image]),
        }
        files: dict[str, Any] = {
            "output": f"{folder}/map.tif",
            "output_probability": f"{folder}/p.tif",
        }
        times = dict.fromkeys(jobs, np.inf)
        for name, (samples, bands) in [*jobs.items()] * 2:
            start = time.process_time()
            interpolate(
                samples, "class", covariates=bands, grid_like=image, feedback=Silent(), **files
            )
            times[name] = min(times[name], time.process_time() - start)
    rows = [[name, f"{own:.2f}", f"{own / times['Points']:.2f}"] for name, own in times.items()]
    print_table(["Job", "Seconds", "Ratio"], rows)


def read(path: Path) -> Floats:
    """Return a raster's first band, with NaN for nodata."""
    with rasterio.open(path) as raster:
        return raster.read(1, masked=True).astype(float).filled(np.nan)


def main() -> None:
    """Print the means for each design, and the least lead over the forest."""
    parser = argparse.ArgumentParser(description="Measure maps from training areas on imagery.")
    parser.add_argument("maps", type=Path, nargs="?", help="folder of class maps")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--stated", action="store_true", help="validate too")
    arguments = parser.parse_args()

    rng, found = np.random.default_rng(arguments.seed), defaultdict(list)
    if arguments.maps is None:
        measure_speed(rng)
        return
    for path in sorted(path for path in arguments.maps.glob("*.tif") if "_cov_" not in path.stem):
        classes = np.nan_to_num(read(path)).astype(np.intp)
        own = np.array([read(each) for each in sorted(path.parent.glob(f"{path.stem}_cov_*.tif"))])
        for kind, polygons in DESIGNS:
            bands = imagery(classes, NOISE[kind], rng) if kind in NOISE else own
            if len(bands):
                case = measure(classes, bands, polygons, arguments.stated, rng)
                found[f"{polygons} polygons, {kind}"].append([case[0] - case[2], *case])
    header = ["Design", "Cases", "Least lead", "Catfield", "Samples alone", "Forest"]
    rows = []
    for design, cases in found.items():
        figures = np.append(np.min(cases, axis=0)[0], np.mean(cases, axis=0)[1:])
        rows.append([design, str(len(cases)), *(f"{each:.1f}" for each in 100 * figures)])
    print_table(header + ["Stated"] * arguments.stated, rows)


if __name__ == "__main__":
    main()
