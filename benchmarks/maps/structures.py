"""What faults and bedding add to a method's accuracy, and what they cost.

    python benchmarks/maps/structures.py gain MAPS_FOLDER... [--made-up 4] [--draws 5] [--seed 0]
    python benchmarks/maps/structures.py speed

A map is ``NAME.tif`` with ``NAME_faults.gpkg`` and ``NAME_bedding.csv``. It is sampled afresh in
each design of ``draw_cases.py``, and mapped from the same samples with and without what is known.
"""

from __future__ import annotations

import argparse
import csv
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
from shapely.geometry import LineString

from catfield import standalone
from catfield.benchmarks.maps.draw_cases import DESIGNS, TEST_CELLS, choose_cells, read_map
from catfield.benchmarks.maps.faulted_maps import FaultedMap, made_up, wandering_lines
from catfield.core.methods import METHODS

KNOWLEDGE = ("faults", "bedding", "both", "trends", "random lines")
RANDOM_LINES = (8, 30, 100)  # in turn, from one draw to the next
SIDE = 10_000.0  # of the standard job, in metres


def read_faulted(path: Path) -> FaultedMap:
    """Return the map of this raster, with the faults and the bedding beside it."""
    table = read_map(path)
    shapes = geopandas.read_file(path.with_name(f"{path.stem}_faults.gpkg")).geometry
    lines = [np.array(part.coords) for shape in shapes for part in getattr(shape, "geoms", [shape])]
    with path.with_name(f"{path.stem}_bedding.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    bedding = np.array(rows, float)
    bedding[:, 2] -= 90 * (header[2] == "dip_direction")
    return FaultedMap(
        np.column_stack([table["x"], table["y"]]), table["class"].astype(int), lines, bedding
    )


def given(known: FaultedMap, what: str, draw: int, rng: np.random.Generator) -> dict[str, Any]:
    """Return the keywords of ``fit`` for one of ``KNOWLEDGE``."""
    low, size = known.coords.min(axis=0), np.ptp(known.coords, axis=0)
    lines = wandering_lines(RANDOM_LINES[draw % len(RANDOM_LINES)], rng)
    options: dict[str, dict[str, Any]] = {
        "faults": {"faults": known.faults},
        "bedding": {"bedding": known.bedding},
        "both": {"faults": known.faults, "bedding": known.bedding},
        "trends": {"bedding": known.bedding[known.bedding[:, 3] > 5] * [1, 1, 1, np.nan]},
        "random lines": {"faults": [low + size * line for line in lines]},
    }
    return options[what]


def scores(
    known: FaultedMap, method: str, kinds: list[str], draws: int, seed: int
) -> Iterator[Any]:
    """Yield each case's accuracy and Brier score, without and with each kind of knowledge."""
    for number, design in enumerate(DESIGNS):
        for draw in range(draws):
            rng = np.random.default_rng([seed, number, draw])
            train = choose_cells(known.coords, design, rng)
            test = rng.permutation(np.setdiff1d(np.arange(len(known.coords)), train))[:TEST_CELLS]
            found = []
            for options in [{}, *(given(known, what, draw + number, rng) for what in kinds)]:
                model = METHODS[method]().fit(known.coords[train], known.classes[train], **options)
                chances = model.predict_proba(known.coords[test])
                truth = known.classes[test, None] == model.classes_
                right = truth[np.arange(len(test)), chances.argmax(axis=1)]
                brier = ((chances - truth) ** 2).sum(axis=1) + ~truth.any(axis=1)
                found.append((100 * right.mean(), brier.mean()))
            yield found


def gain(arguments: argparse.Namespace) -> None:
    """Print each map's accuracy, its change ± a standard error, and the Brier score's change."""
    paths = [path for folder in arguments.maps for path in sorted(folder.glob("*_faults.gpkg"))]
    rasters = [path.with_name(path.name.replace("_faults.gpkg", ".tif")) for path in paths]
    groups = {path.stem: [read_faulted(path)] for path in rasters}
    if arguments.made_up:
        groups["made up"] = [made_up(arguments.seed + n) for n in range(arguments.made_up)]
    print("| Map | Without | " + " | ".join(arguments.given) + " |")
    for name, maps in groups.items():
        draws = -(-arguments.draws // len(maps))
        options = arguments.method, arguments.given, draws, arguments.seed
        found = np.array([case for known in maps for case in scores(known, *options)])
        changes = found[:, 1:] - found[:, :1]
        errors = changes[..., 0].std(axis=0, ddof=1) / len(found) ** 0.5
        cells = (f"{a:+.2f} ± {e:.2f} ({b:+.3f})" for (a, b), e in zip(changes.mean(0), errors))
        print(f"| {name} | {found[:, 0, 0].mean():.1f} | {' | '.join(cells)} |", flush=True)


def speed(arguments: argparse.Namespace) -> None:
    """Print the CPU time of the standard job without faults and with 500 that cut its classes."""
    rng = np.random.default_rng(arguments.seed)
    lines = [line.mean(0) + (line - line.mean(0)) / 3 for line in wandering_lines(500, rng, 100)]
    coords = rng.random((2000, 2))
    level = np.sin(7 * coords[:, 0])
    for line in lines:
        ends = (line[[0, -1], None] - coords) @ np.array([1, 1j])
        level += rng.normal(0, 0.6) * np.angle(ends[0] / ends[1])
    classes = np.searchsorted(np.quantile(level, [0.2, 0.4, 0.6, 0.8]), level)
    with tempfile.TemporaryDirectory() as name:
        points, faults = Path(name, "points.gpkg"), Path(name, "faults.gpkg")
        places = geopandas.points_from_xy(*(SIDE * coords).T)
        geopandas.GeoDataFrame({"rock": classes}, geometry=places).to_file(points)
        geopandas.GeoSeries([LineString(SIDE * line) for line in lines]).to_file(faults)
        job: dict[str, Any] = {"extent": (0, 0, SIDE, SIDE), "cell_size": SIDE / 1000, "threads": 1}
        job |= {key: Path(name, f"{key}.tif") for key in ("output", "output_probability")}
        kinds: list[dict[str, Any]] = [
            {},
            {"faults": faults},
            {"faults": faults, "fault_barrier": True},
        ]
        seconds, weights = np.empty((arguments.draws, len(kinds))), {}
        for draw, kind in np.ndindex(seconds.shape):
            start, method = time.process_time(), METHODS[arguments.method]()
            model = standalone.interpolate(
                points, "rock", method=method, **job, **kinds[kind]
            ).model
            seconds[draw, kind] = time.process_time() - start
            weights[kind] = [
                table.rows[1][1] for table in model.describe() if table.title == "Faults"
            ]
    without, learnt, forced = seconds.min(axis=0)
    print(f"Without faults: {without:.2f} s")
    print(f"At the learnt weight, {weights[1][0]:.2f}: {learnt / without:.2f} times that")
    print(f"As barriers: {forced / without:.2f} times that")


def main() -> None:
    """Run one of the two measurements."""
    parser = argparse.ArgumentParser(description="What faults and bedding add, and cost.")
    parser.add_argument("measure", choices=("gain", "speed"))
    parser.add_argument("maps", type=Path, nargs="*", help="folders of class maps")
    parser.add_argument("--made-up", type=int, default=0, help="how many made-up maps to add")
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--given", choices=KNOWLEDGE, nargs="+", default=KNOWLEDGE)
    parser.add_argument("--draws", type=int, default=5, help="for each map and design")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    {"gain": gain, "speed": speed}[arguments.measure](arguments)


if __name__ == "__main__":
    main()
