"""Catfield's speed and memory, beside its peers in the same run.

    python benchmarks/speed.py [standard] [hard] [scaling] [threads] [cells] [samples]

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
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from catfield.benchmarks import jobs, peers
from catfield.benchmarks.jobs import VARIOGRAM, Job
from catfield.core.methods import METHODS

Rows = Iterator[tuple[str, ...]]


class Cost(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float


class Bench:
    """Each public method yields a table: its header, then its rows."""

    def __init__(self, folder: Path, methods: list[str], repeats: int) -> None:
        self._folder = folder
        self._repeats = repeats
        self._jobs = {name: Job(name) for name in methods}
        self._known: dict[str, Cost] = {}

    def standard(self) -> Rows:
        """The standard job through both doors."""
        yield "Job", "Standalone (s)", "QGIS (s)", "× SAGA", "× gstat"
        saga, gstat = self._saga(Job()), peers.gstat(Job(), self._folder)
        yield "gstat", f"{gstat:.1f}", "", "", ""
        yield "scipy", f"{peers.scipy_rbf(Job(), self._folder):.1f}", "", "", ""
        yield "SAGA", f"{saga:.2f}", "", "", ""
        named = {"indicatorkriging, variogram given": Job("indicatorkriging", VARIOGRAM)}
        for name, job in (named | self._jobs | {"auto, report": Job("auto", report=True)}).items():
            if job.method in self._jobs:
                own, qgis = (
                    self._cost(replace(job, door=d)).seconds for d in ("standalone", "qgis")
                )
                slower = max(own, qgis)
                yield (
                    name,
                    f"{own:.2f}",
                    f"{qgis:.2f}",
                    f"{saga / slower:.1f}",
                    f"{gstat / slower:.0f}",
                )
                if job.options:
                    yield "its files alone", f"{peers.writing_alone(self._folder):.2f}", "", "", ""

    def hard(self) -> Rows:
        """Where shortcuts pay least."""
        yield "Job", "Clustered (s)", "× SAGA", "20 classes (s)", "× SAGA"
        variants = (Job(clustered=True), Job(classes=20))
        sagas = [peers.saga(job, self._folder) for job in variants]
        yield "SAGA", f"{sagas[0]:.2f}", "", f"{sagas[1]:.2f}", ""
        for name in self._jobs:
            ours = [self._cost(replace(job, method=name), 1).seconds for job in variants]
            yield (name, *(t for s, o in zip(sagas, ours) for t in (f"{o:.2f}", f"{s / o:.1f}")))

    def scaling(self) -> Rows:
        """The time of a larger job over that of the standard one."""
        yield "Method", "10 × cells", "10 × samples"
        for name, job in self._jobs.items():
            larger = (replace(job, cells=3162), replace(job, samples=20_000))
            times = [self._cost(each, 1).seconds / self._cost(job).seconds for each in larger]
            yield (name, *(f"{ratio:.1f}" for ratio in times))

    def threads(self) -> Rows:
        """The standard job on one thread and on two."""
        yield "Method", "One thread (s)", "Two over one"
        for name, job in self._jobs.items():
            one = self._cost(replace(job, threads=1)).seconds
            yield name, f"{one:.2f}", f"{one / self._cost(job).seconds:.2f}"

    def cells(self) -> Rows:
        """100 million cells of 8 classes."""
        yield "Method", "Door", "Seconds", "Peak MB above idle"
        for name, door in (("multiquadric", "standalone"), ("auto", "qgis")):
            if name in self._jobs:
                cost = self._cost(Job(name, classes=8, cells=10_000, door=door), 1)
                yield name, door, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}"

    def samples(self) -> Rows:
        """A million samples, read from a GeoPackage through QGIS."""
        yield "Method", "Seconds", "Peak MB above idle"
        for name in self._jobs:
            cost = self._cost(Job(name, samples=1_000_000, door="qgis"), 1)
            yield name, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}"

    def _saga(self, job: Job) -> float:
        return min(peers.saga(job, self._folder) for _ in range(self._repeats))

    def _cost(self, job: Job, repeats: int | None = None) -> Cost:
        """Return the best of some runs: other work on the host only ever adds time."""
        key = job.as_json()
        if key not in self._known:
            job.layer(self._folder)
            self._known[key] = min(self._run(key) for _ in range(repeats or self._repeats))
        return self._known[key]

    def _run(self, job: str) -> Cost:
        command = [sys.executable, jobs.__file__, job, str(self._folder)]
        environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
        if not done.stdout:
            sys.exit(f"{job} failed:\n{done.stderr}")
        return Cost(*json.loads(done.stdout))


def main() -> None:
    """Print the chosen tables as Markdown."""
    tables = [name for name in vars(Bench) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=tables, help=", ".join(tables))
    parser.add_argument("--methods", nargs="+", default=list(METHODS), choices=METHODS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the generated samples here for reuse")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.folder or Path(folder), arguments.methods, arguments.repeats)
        for name in arguments.tables:
            table = getattr(bench, name)
            print(f"\n{table.__doc__}\n")
            for number, row in enumerate(table()):
                rule = "\n" + "|---" * len(row) + "|" if number == 0 else ""
                print(f"| {' | '.join(row)} |{rule}", flush=True)


if __name__ == "__main__":
    main()
