"""How much of real logs gets a proposed unit, and what the reader names as standing out.

    python benchmarks/sites/logs.py DATA_FOLDER

Each slip is put into ten holes of each survey in turn, and is found if that hole is named.
"""

from __future__ import annotations

import logging
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from catfield.core import Feedback
from catfield.core.base.feedback import Recorder
from catfield.core.logs import Logs
from catfield.jobs.reading.boreholes.investigations.outliers import warn_of_outliers
from catfield.standalone import assign_units, read_boreholes

_SLIPS = {"level + 10 m": (2, 10), "level + 100 m": (2, 100), "x + 10 km": (0, 10_000)}
_TRIES = 10


def surveys(folder: Path) -> dict[str, dict[str, Any]]:
    """Return the keywords that read each survey."""
    found = {path.stem: {"input": path} for path in sorted(folder.glob("ags/*.ags"))}
    parts = {"input": "Lithology_Upscaled", "collars": "Collar_Export", "surveys": "Survey_Export"}
    found["yalgoo"] = {key: folder / "yalgoo" / f"DB_{name}.csv" for key, name in parts.items()}
    found["utrecht"] = {"input": folder / "utrecht" / "boreholes_usp.csv"}
    found["kimberlina"] = {"input": folder / "kimberlina" / "kim_ready.csv"}
    for name in ("cowlairs", "kelvinside", "llobregat", "basin"):
        tables = map(pandas.read_csv, sorted(folder.glob(f"sites/{name}.*.csv")))
        found[name] = {"input": pandas.concat(tables)}
    return found


def found_slips(points: Any, random: np.random.Generator) -> Counter[str]:
    """Count the slips that are named."""
    names, holes = np.unique(points.hole, return_inverse=True)
    coords = np.array([shape.coords[0] for shape in points.geometry])
    along = points[["depth", "top_along", "base_along"]].to_numpy()
    logs, found = Logs.from_points(coords, holes, along, names), Counter[str]()
    for slip, (axis, size) in _SLIPS.items():
        for hole in random.choice(len(logs), _TRIES, replace=False):
            collars, log = logs.collars.copy(), Recorder(Feedback())
            collars[hole, axis] += size
            warn_of_outliers(replace(logs, collars=collars), None, None, 1, log, check_levels=True)
            said = " ".join(log.warnings)
            found[slip] += f" {names[hole]}, " in said or f" {names[hole]} at " in said
    return found


def main(folder: Path) -> None:
    """Print each survey's figures, and then the slips that were found in all."""
    logging.disable()
    random, found, all_surveys = np.random.default_rng(0), Counter[str](), surveys(folder)
    for name, keywords in all_surveys.items():
        read = read_boreholes(**keywords, step=0, with_traces=False)
        proposed = assign_units(read.points)
        print(
            f"{name}: {len(read.collars)} holes, {proposed.assigned:.1%} in "
            f"{proposed.table.unit.nunique()} units, from {len(proposed.table)} rows"
        )
        for warning in read.warnings:
            if " far above or below " in warning or " far from all " in warning:
                print("   ", warning)
        found += found_slips(read.points, random)
    for slip in _SLIPS:
        print(f"{slip}: {found[slip]} of {_TRIES * len(all_surveys)} found")


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "boreholes")
