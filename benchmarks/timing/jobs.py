"""The jobs that speed.py times, and one run of a job in a process of its own.

python benchmarks/timing/jobs.py JOB_AS_JSON FOLDER
"""

from __future__ import annotations

import importlib
import json
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:  # this file also runs earlier releases, which keep the name elsewhere
    from catfield.core.base.arrays import Floats

SIDE = 10_000.0  # metres
CORNER = (500_000.0, 5_000_000.0)
CRS = "EPSG:32632"
WAVES = 60
VARIOGRAM = {"range": 3000.0, "partial_sill": 0.15, "nugget": 0.01}
PAROWAN = {"cell_size": 500, "level_top": 2034, "level_bottom": 1437, "level_step": 3}


@dataclass(frozen=True)
class Job:
    """By default the standard job: 2,000 samples, 5 classes, 1000 × 1000 cells, two threads."""

    method: str = "multiquadric"
    options: dict[str, float] = field(default_factory=dict)
    samples: int = 2_000
    classes: int = 5
    clustered: bool = False
    cells: int = 1_000  # along a side
    threads: int = 2
    report: bool = False
    door: str = "standalone"
    covariates: int = 0
    checkout: str = ""  # a folder that holds another version as ``catfield``
    parowan: str = ""  # the path of that survey, to be modelled in 3-D in place of the made-up one

    def survey(self) -> tuple[Floats, Floats]:
        """Return coordinates ``(n, 2)``, and a number ``(n,)`` whose whole part is the class.

        The number is a seeded random field with features from a half to a twentieth of the map.
        Each covariate adds finer ones, down to a hundredth.
        """
        rng = np.random.default_rng(1)
        waves = rng.uniform(0, 2 * np.pi, (2, WAVES))
        coords = rng.uniform(0, SIDE, (self.samples, 2))
        if self.clustered:
            centres = rng.uniform(0.05 * SIDE, 0.95 * SIDE, (40, 2))
            scatter = rng.normal(0, 0.02 * SIDE, coords.shape)
            coords = centres[np.arange(self.samples) % 40] + scatter
        x, y = coords.T
        level = _field(x, y, waves, 20)
        for number in range(self.covariates):
            level += 0.3 * _covariate(x, y, number)
        return coords + CORNER, 1 + (level.argsort().argsort() + 0.5) * self.classes / self.samples

    def rasters(self, folder: Path) -> list[Path]:
        """Return the covariates as GeoTIFFs on the map's grid."""
        import rasterio

        size, shape = SIDE / self.cells, {"width": self.cells, "height": self.cells, "count": 1}
        place = rasterio.transform.from_origin(CORNER[0], CORNER[1] + SIDE, size, size)
        along = (np.arange(self.cells) + 0.5) * size
        paths = [folder / f"covariate-{self.cells}-{n}.tif" for n in range(self.covariates)]
        for number, path in enumerate(paths):
            if not path.exists():
                cells = _covariate(along, along[::-1, None], number).astype("float32")
                with rasterio.open(
                    path, "w", dtype="float32", crs=CRS, transform=place, **shape
                ) as f:
                    f.write(cells, 1)
        return paths

    def layer(self, folder: Path) -> Path:
        """Return the samples as a GeoPackage, with the fields class and value."""
        import geopandas

        path = (
            folder
            / f"samples-{self.samples}-{self.classes}-{self.clustered}-{self.covariates}.gpkg"
        )
        if not path.exists():
            coords, values = self.survey()
            columns = {"class": values.astype(int), "value": values}
            points = geopandas.points_from_xy(*coords.T)
            geopandas.GeoDataFrame(columns, geometry=points, crs=CRS).to_file(path)
        return path

    def holes(self, folder: Path) -> Path:
        """Return the Parowan survey as a GeoPackage of 3-D points."""
        import geopandas
        import pandas

        if not (path := folder / "parowan.gpkg").exists():
            table = pandas.read_csv(self.parowan)
            points = geopandas.points_from_xy(table["x"], table["y"], table["z"], crs=32612)
            geopandas.GeoDataFrame(table[["class", "hole"]], geometry=points).to_file(path)
        return path

    def old_map(self, folder: Path) -> Path:
        """Return a patchy old map of the survey's classes, on the map's grid."""
        import rasterio

        from catfield.benchmarks.maps.old_maps import spoilt
        from catfield.standalone import interpolate

        path = folder / f"old-{self.samples}-{self.classes}-{self.cells}.tif"
        if not path.exists():
            extent, size = (*CORNER, CORNER[0] + SIDE, CORNER[1] + SIDE), SIDE / self.cells
            interpolate(self.layer(folder), "class", extent=extent, cell_size=size, output=path)
            with rasterio.open(path, "r+") as raster:
                raster.write(spoilt(raster.read(1), "patchy", np.random.default_rng(0)), 1)
        return path

    def keywords(self, folder: Path) -> dict[str, Any]:
        """Return the parameters that both doors take, in lower case."""
        numeric = self.method == "quantisedkriging"
        rasters = list(map(str, self.rasters(folder))) if self.covariates else []
        keywords = {
            **({"covariates": rasters} if rasters else {}),
            **({"old_map": str(self.old_map(folder))} if self.method == "updatemap" else {}),
            "input": str(self.layer(folder)),
            "field": "value" if numeric else "class",
            "breaks": list(range(2, self.classes + 1)) if numeric else None,
            "cell_size": SIDE / self.cells,
            "threads": self.threads,
            "output": str(folder / "class.tif"),
            "output_probability": str(folder / "probability.tif"),
            "output_report": str(folder / "report.html") if self.report else None,
        }
        if self.parowan:
            keywords |= {"input": str(self.holes(folder)), "hole_field": "hole", **PAROWAN}
        return keywords

    def as_json(self) -> str:
        """Return the job for this file's command line."""
        return json.dumps(asdict(self))


def _field(x: Floats, y: Floats, waves: Floats, shortest: int) -> Floats:
    """Sum ``waves (2, w)`` of angles and phases, down to a ``shortest``-th of the map."""
    level = np.zeros(np.broadcast(x, y).shape)
    for angle, phase, length in zip(*waves, SIDE / np.geomspace(2, shortest, WAVES)):
        along = x * np.cos(angle) + y * np.sin(angle)
        level += length * np.sin(2 * np.pi * along / length + phase)
    return level


def _covariate(x: Floats, y: Floats, number: int) -> Floats:
    waves = np.random.default_rng([2, number]).uniform(0, 2 * np.pi, (2, WAVES))
    return _field(x, y, waves, 100)


def _standalone(job: Job, folder: Path) -> Callable[[], object]:
    from catfield.core.methods import METHODS
    from catfield.standalone import interpolate, update_map

    keywords, extent = job.keywords(folder), (*CORNER, CORNER[0] + SIDE, CORNER[1] + SIDE)
    if job.method == "updatemap":
        return lambda: update_map(extent=extent, **keywords)
    method = METHODS[job.method](**job.options)
    return lambda: interpolate(method=method, extent=None if job.parowan else extent, **keywords)


def _qgis(job: Job, folder: Path) -> Callable[[], object]:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from catfield.algorithms.provider import CatfieldProvider

    application, provider = QgsApplication([], False), CatfieldProvider()
    application.initQgis()
    application.processingRegistry().addProvider(provider)
    # Neither door's imports are timed, and this one defers them.
    for module in ("algorithms.frame.run", "report.map_report"):
        importlib.import_module(f"catfield.{module}")
    parameters = {key.upper(): value for key, value in (job.keywords(folder) | job.options).items()}
    if not job.parowan:
        parameters["EXTENT"] = f"{CORNER[0]},{CORNER[0] + SIDE},{CORNER[1]},{CORNER[1] + SIDE}"
    parameters |= {"OUTPUT_ZONE": None, "OUTPUT_ESTIMATE": None}

    def run() -> None:
        algorithm = application.processingRegistry().createAlgorithmById(f"catfield:{job.method}")
        feedback = QgsProcessingFeedback()
        if not algorithm.run(parameters, QgsProcessingContext(), feedback)[1]:
            raise RuntimeError(f"{provider.name()}: {feedback.textLog()}")

    return run


def _peak_megabytes() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def main() -> None:
    """Print a job's seconds, seconds of CPU, and peak megabytes above the idle process."""
    job, folder = Job(**json.loads(sys.argv[1])), Path(sys.argv[2])
    run = (_qgis if job.door == "qgis" else _standalone)(job, folder)
    idle = _peak_megabytes()
    start, cpu = time.perf_counter(), time.process_time()
    run()
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    print(json.dumps([seconds, cpu, _peak_megabytes() - idle]), flush=True)


if __name__ == "__main__":
    main()
