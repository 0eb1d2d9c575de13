"""The standard job in gstat, SAGA, scipy and scikit-learn, and writing our files alone."""

from __future__ import annotations

import subprocess
import time
from pathlib import Path

import geopandas
import numpy as np
import rasterio
from scipy.interpolate import RBFInterpolator

from catfield.benchmarks.timing.jobs import CORNER, SIDE, VARIOGRAM, Job

_GSTAT = """
suppressMessages({{library(sp); library(gstat)}})
start <- Sys.time()
samples <- read.csv("samples.csv"); coordinates(samples) <- ~x + y
along <- (seq_len({cells}) - 0.5) * {size}
cells <- expand.grid(x = {left} + along, y = {bottom} + along); coordinates(cells) <- ~x + y
model <- vgm({partial_sill}, "Exp", {range} / 3, {nugget})
p <- sapply(sort(unique(samples$class)), function(k) {{
  samples$is <- as.numeric(samples$class == k)
  krige(is ~ 1, samples, cells, model, nmax = 16, debug.level = 0)$var1.pred
}})
best <- max.col(p, "first")
cat(as.numeric(Sys.time() - start, units = "secs"))
"""


def gstat(job: Job, folder: Path) -> float:
    """Return the seconds of indicator kriging from 16 neighbours, without R's start or files."""
    coords, values = job.survey()
    table = np.column_stack([coords, values.astype(int)])
    np.savetxt(folder / "samples.csv", table, "%.12g", ",", header="x,y,class", comments="")
    place = {"cells": job.cells, "size": SIDE / job.cells, "left": CORNER[0], "bottom": CORNER[1]}
    (folder / "krige.R").write_text(_GSTAT.format(**place, **VARIOGRAM))
    return float(_output(["Rscript", "krige.R"], folder))


def saga(job: Job, folder: Path) -> float:
    """Return the seconds of SAGA's B-spline for categories, less those of starting SAGA."""
    geopandas.read_file(job.layer(folder)).to_file(folder / "samples.shp")
    size = SIDE / job.cells
    command = ["saga_cmd", "-f=q", f"-c={job.threads}", "grid_spline", "7", "-POINTS=samples.shp"]
    command += ["-FIELD=class", "-CATEGORIES=saga_class", "-PROPABILITY=saga_probability"]
    command += [f"-TARGET_USER_SIZE={size}"]
    for axis, low in zip("XY", CORNER):
        command += [f"-TARGET_USER_{axis}MIN={low + size / 2}"]
        command += [f"-TARGET_USER_{axis}MAX={low + SIDE - size / 2}"]
    start = time.perf_counter()
    _output(command, folder)
    finished = time.perf_counter()
    subprocess.run(command[:4], capture_output=True, check=False)  # only lists the tools
    return (finished - start) - (time.perf_counter() - finished)


def scipy_rbf(job: Job, folder: Path) -> float:
    """Return the seconds of ``RBFInterpolator`` on the indicators, 12 neighbours, without files."""
    coords, values = job.survey()
    along = (np.arange(job.cells) + 0.5) * SIDE / job.cells
    cells = np.stack(np.meshgrid(along, along), axis=2).reshape(-1, 2)
    start = time.perf_counter()
    indicators = np.eye(job.classes)[values.astype(int) - 1]
    RBFInterpolator(coords - CORNER, indicators, 12, kernel="linear", degree=0)(cells).argmax(
        axis=1
    )
    return time.perf_counter() - start


def random_forest(job: Job, folder: Path) -> float:
    """Return the seconds of scikit-learn's 500 trees on position and covariates, without files."""
    from sklearn.ensemble import RandomForestClassifier

    coords, values = job.survey()
    layers = []
    for path in job.rasters(folder):
        with rasterio.open(path) as raster:
            layers.append(raster.read(1))
    cells = np.dstack([*np.indices(layers[0].shape), *layers]).astype("float32")
    column, row = ((coords - CORNER) * job.cells / SIDE).astype(int).T
    start = time.perf_counter()
    forest = RandomForestClassifier(500, n_jobs=job.threads, random_state=0)
    forest.fit(cells[job.cells - 1 - row, column], values.astype(int))
    forest.predict_proba(cells.reshape(-1, cells.shape[2])).argmax(axis=1)
    return time.perf_counter() - start


def writing_alone(folder: Path) -> float:
    """Return the seconds that one thread takes to write the last job's two rasters again."""
    seconds = 0.0
    for name in ("class.tif", "probability.tif"):
        with rasterio.open(folder / name) as source:
            bands, profile = source.read(), source.profile
        start = time.perf_counter()
        with rasterio.open(folder / f"copy-{name}", "w", zlevel=1, **profile) as copy:
            copy.write(bands)
        seconds += time.perf_counter() - start
    return seconds


def _output(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
