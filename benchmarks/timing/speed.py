"""Catfield's speed and memory, beside its peers in the same run.

    python benchmarks/timing/speed.py [standard] [hard] [scaling] [threads] [cells] [samples]
    python benchmarks/timing/speed.py [covariates] [update]
    python benchmarks/timing/speed.py earlier --earlier FOLDER [--parowan SURVEY.csv]

That folder holds another version of the plugin, as ``catfield``.
It needs Debian's r-cran-gstat and saga, and an otherwise idle machine. Each job runs in a fresh
process, and is timed from reading the points to the files on disk.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import rasterio

from catfield.benchmarks.timing import jobs, peers
from catfield.benchmarks.timing.jobs import VARIOGRAM, Job
from catfield.core.methods import METHODS

Rows = Iterator[tuple[str, ...]]

_TENFOLD = 3162  # cells along a side


class Cost(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float


class Bench:
    """Each public method yields a table: its header, then its rows."""

    def __init__(
        self, folder: Path, methods: list[str], repeats: int, earlier: str, parowan: str
    ) -> None:
        self._earlier, self._parowan = earlier, parowan
        self._folder = folder
        self._repeats = repeats
        self._jobs = {name: Job(name) for name in methods}
        self._best: dict[str, Cost] = {}

    def standard(self) -> Rows:
        """The standard job. Ratios are for the slower door."""
        given = "indicatorkriging, variogram given"
        named = {given: Job("indicatorkriging", VARIOGRAM), **self._jobs}
        named["auto, with its report"] = Job("auto", report=True)
        variants = {
            name: (job, replace(job, door="qgis"), replace(job, threads=1))
            for name, job in named.items()
            if job.method in self._jobs
        }
        saga = self._among_saga(Job(), list(variants.values()))
        gstat = peers.gstat(Job(), self._folder)
        yield "Job", "Standalone (s)", "QGIS (s)", "× SAGA", "× gstat", "Two threads over one"
        for name, three in variants.items():
            own, qgis, single = (self._cost(job).seconds for job in three)
            ratios = f"{saga / max(own, qgis):.1f}", f"{gstat / max(own, qgis):.0f}"
            yield name, f"{own:.2f}", f"{qgis:.2f}", *ratios, f"{single / own:.2f}"
        self._run(named[given])
        floor, scipy = peers.writing_alone(self._folder), peers.scipy_rbf(Job(), self._folder)
        others = {"writing the files alone": floor, "SAGA": saga, "scipy": scipy, "gstat": gstat}
        for name, seconds in others.items():
            yield name, f"{seconds:.2f}", "", "", "", ""

    def hard(self) -> Rows:
        """Where shortcuts pay least, through the slower door."""
        cases = (Job(clustered=True), Job(classes=20))
        sagas, ours = [], []
        for case in cases:
            methods = [replace(case, method=name) for name in self._jobs]
            doors = [(job, replace(job, door="qgis")) for job in methods]
            sagas.append(self._among_saga(case, doors))
            ours.append([max(self._cost(job).seconds for job in both) for both in doors])
        yield "Job", "Clustered (s)", "× SAGA", "20 classes (s)", "× SAGA"
        yield "SAGA", f"{sagas[0]:.2f}", "", f"{sagas[1]:.2f}", ""
        for name, *times in zip(self._jobs, *ours):
            yield (name, *(t for s, o in zip(sagas, times) for t in (f"{o:.2f}", f"{s / o:.1f}")))

    def scaling(self) -> Rows:
        """The time of a larger job over that of the standard one."""
        yield "Method", "10 × cells", "10 × samples"
        for name, job in self._jobs.items():
            larger = (replace(job, cells=_TENFOLD), replace(job, samples=20_000))
            standard, *others = self._seconds(job, *larger)
            yield (name, *(f"{seconds / standard:.1f}" for seconds in others))

    def threads(self) -> Rows:
        """Ten times the cells. Two processes, each with one thread, show what the host allows."""
        yield "Method", "Two threads over one", "Two processes over one"
        for name, job in self._jobs.items():
            single = replace(job, cells=_TENFOLD, threads=1)
            one, two = self._seconds(single, replace(single, threads=2))
            with ThreadPoolExecutor(2) as pool, tempfile.TemporaryDirectory() as other:
                pair = pool.map(_measure, [single] * 2, [self._folder, Path(other)])
                together = max(cost.seconds for cost in pair)
            yield name, f"{one / two:.2f}", f"{2 * one / together:.2f}"

    def cells(self) -> Rows:
        """100 million cells of 8 classes."""
        yield "Method", "Door", "Seconds", "Peak MB above idle", "Probabilities"
        for name, door in (("multiquadric", "standalone"), ("auto", "qgis")):
            if name in self._jobs:
                cost = self._cost(Job(name, classes=8, cells=10_000, door=door))
                written = _described(self._folder / "probability.tif")
                yield name, door, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}", written

    def samples(self) -> Rows:
        """A million samples, read from a GeoPackage through QGIS."""
        yield "Method", "Seconds", "Peak MB above idle"
        for name in self._jobs:
            cost = self._cost(Job(name, samples=1_000_000, door="qgis"))
            yield name, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}"

    def covariates(self) -> Rows:
        """The automatic method's standard job with five covariates, all of which help."""
        job = Job("auto", covariates=5)
        ours = max(self._seconds(job, replace(job, door="qgis")))
        forest = min(peers.random_forest(job, self._folder) for _ in range(self._repeats))
        yield "Seconds", "scikit-learn's forest", "Times as fast"
        yield f"{ours:.2f}", f"{forest:.1f}", f"{forest / ours:.1f}"

    def update(self) -> Rows:
        """The standard job as the update of a patchy raster, beside the automatic method."""
        yield "Job", "Seconds", "Automatic", "Ratio", "Ratio of CPU time"
        job = Job("auto")
        cases = {"Standard": job, "QGIS": replace(job, door="qgis")}
        cases |= {"With its report": replace(job, report=True)}
        for name, case in {**cases, "20 classes": replace(job, classes=20)}.items():
            pair = replace(case, method="updatemap"), case
            self._seconds(*pair)
            ours, auto = map(self._cost, pair)
            ratios = f"{ours.seconds / auto.seconds:.2f}", f"{ours.cpu / auto.cpu:.2f}"
            yield name, f"{ours.seconds:.2f}", f"{auto.seconds:.2f}", *ratios

    def earlier(self) -> Rows:
        """The automatic method through QGIS, beside the version that ``--earlier`` names."""
        job = Job("auto", door="qgis")
        cases = {
            "With its report": replace(job, report=True),
            "Without it": job,
            "With five covariates": replace(job, covariates=5),
        }
        if self._parowan:
            cases["Parowan, with its report"] = replace(job, report=True, parowan=self._parowan)
        yield "Job", "Seconds", "Earlier", "Times as fast", "Peer", "Peak MB", "Earlier"
        for name, case in cases.items() if self._earlier else ():
            pair = case, replace(case, checkout=self._earlier)
            peer = peers.random_forest if case.covariates else peers.saga
            others = []
            for _ in range(self._repeats):
                self._run(pair[0])
                self._run(pair[1])
                others += [] if case.parowan else [peer(case, self._folder)]
            now, then = map(self._cost, pair)
            times = (f"{x:.2f}" for x in (now.seconds, then.seconds, then.seconds / now.seconds))
            beside = f"{peer.__name__}: {min(others):.2f}" if others else ""
            yield name, *times, beside, f"{now.megabytes:.0f}", f"{then.megabytes:.0f}"

    def _cost(self, job: Job) -> Cost:
        """Return a job's best run so far: other work on the host only ever adds time."""
        if job.as_json() not in self._best:
            self._run(job)
        return self._best[job.as_json()]

    def _among_saga(self, case: Job, groups: Sequence[Sequence[Job]]) -> float:
        """Run the jobs, and return SAGA's best time: the host's speed drifts by the minute."""
        sagas = []
        for _ in range(self._repeats):
            for number, group in enumerate(groups):
                if number % 3 == 0:
                    sagas.append(peers.saga(case, self._folder))
                for job in group:
                    self._run(job)
        return min(sagas)

    def _seconds(self, *rivals: Job) -> list[float]:
        """Return the best time of each job, running them in turn."""
        for job in rivals * self._repeats:
            self._run(job)
        return [self._cost(job).seconds for job in rivals]

    def _run(self, job: Job) -> None:
        cost = _measure(job, self._folder)
        self._best[job.as_json()] = min(cost, self._best.get(job.as_json(), cost))


def _measure(job: Job, folder: Path) -> Cost:
    job.keywords(folder)  # which makes the inputs
    command = [sys.executable, jobs.__file__, job.as_json(), str(folder)]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    environment |= {"PYTHONPATH": job.checkout} if job.checkout else {}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if not done.stdout:
        sys.exit(f"{job} failed:\n{done.stderr}")
    return Cost(*json.loads(done.stdout))


def _described(path: Path) -> str:
    with path.open("rb") as file, rasterio.open(path) as raster:
        kind = "BigTIFF" if b"+" in file.read(4) else "TIFF"
        return f"{path.stat().st_size / 1e9:.1f} GB {kind}, {len(raster.overviews(1))} overviews"


def main() -> None:
    """Print the chosen tables as Markdown."""
    tables = [name for name in vars(Bench) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=tables, help=", ".join(tables))
    flat = [name for name, method in METHODS.items() if not method.needs_boreholes]
    parser.add_argument("--methods", nargs="+", default=flat, choices=flat)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the generated samples here for reuse")
    parser.add_argument("--earlier", default="", help="a folder with another version in it")
    parser.add_argument("--parowan", default="", help="that survey's CSV file, for a 3-D job")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        options = arguments.methods, arguments.repeats, arguments.earlier, arguments.parowan
        bench = Bench(arguments.folder or Path(folder), *options)
        for name in arguments.tables:
            table = getattr(bench, name)
            print(f"\n{table.__doc__}\n")
            for number, row in enumerate(table()):
                rule = "\n" + "|---" * len(row) + "|" if number == 0 else ""
                print(f"| {' | '.join(row)} |{rule}", flush=True)


if __name__ == "__main__":
    main()
