"""Draw fresh test cases from class maps, for ``accuracy.py``.

    python benchmarks/maps/draw_cases.py MAPS_FOLDER CASES_FOLDER [--draws 3] [--seed 0]

A map is ``NAME.tif``, with nodata 0, and its covariates are ``NAME_cov_*.tif`` on the same grid.
Each map is sampled in three designs. Each case is turned through a random angle, so that no method
gains from structure that happens to follow the axes.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray

DESIGNS = ("random150", "random500", "clustered")
TEST_CELLS = 3000
CLUSTERS, CLUSTER_SIZE = 40, 8
CLUSTER_REACH = 0.033  # half a cluster's side, as a share of the map's


def read_map(path: Path) -> dict[str, NDArray[np.float64]]:
    """Return the columns x, y, class and cov_*, with a row for each cell that has them all."""
    with rasterio.open(path) as raster:
        classes = raster.read(1)
        rows, columns = np.nonzero(classes)
        x, y = raster.transform * (columns + 0.5, rows + 0.5)
    table = {"x": x, "y": y, "class": classes[rows, columns].astype(float)}
    for covariate in sorted(path.parent.glob(f"{path.stem}_cov_*.tif")):
        with rasterio.open(covariate) as raster:
            values = raster.read(1, masked=True).astype(float).filled(np.nan)
        table[covariate.stem[len(path.stem) + 1 :]] = values[rows, columns]
    complete = np.isfinite(list(table.values())).all(axis=0)
    return {name: column[complete] for name, column in table.items()}


def choose_cells(
    coords: NDArray[np.float64], design: str, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Return the rows of ``coords`` (n, 2) that a survey of this design visits."""
    if design.startswith("random"):
        return rng.choice(len(coords), int(design[len("random") :]), replace=False)
    reach = CLUSTER_REACH * np.sqrt(np.ptp(coords, axis=0).prod())
    clusters = []
    for centre in rng.choice(coords, CLUSTERS):
        near = np.flatnonzero(np.abs(coords - centre).max(axis=1) <= reach)
        clusters.append(rng.permutation(near)[:CLUSTER_SIZE])
    return np.unique(np.concatenate(clusters))


def write_case(
    table: dict[str, NDArray[np.float64]], design: str, stem: Path, rng: np.random.Generator
) -> None:
    """Write ``stem.train.csv`` and ``stem.test.csv``, which share no cell."""
    coords = np.column_stack([table["x"], table["y"]])
    train = choose_cells(coords, design, rng)
    test = rng.permutation(np.setdiff1d(np.arange(len(coords)), train))[:TEST_CELLS]
    turned = (coords - coords.mean(axis=0)) @ [1, 1j] * np.exp(2j * np.pi * rng.random())
    columns = {**table, "x": turned.real, "y": turned.imag, "class": table["class"].astype(int)}
    for part, cells in (("train", train), ("test", test)):
        with Path(f"{stem}.{part}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(columns)
            writer.writerows(zip(*(column[cells].tolist() for column in columns.values())))


def main() -> None:
    """Draw every design from every map."""
    parser = argparse.ArgumentParser(description="Draw fresh test cases from class maps.")
    parser.add_argument("maps", type=Path, help="folder of class maps")
    parser.add_argument("cases", type=Path, help="folder to write the cases to")
    parser.add_argument("--draws", type=int, default=3, help="cases for each map and design")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    rng = np.random.default_rng(arguments.seed)
    arguments.cases.mkdir(parents=True, exist_ok=True)
    for path in sorted(arguments.maps.glob("*.tif")):
        if "_cov_" in path.stem:
            continue
        table = read_map(path)
        for design in DESIGNS:
            for draw in range(arguments.draws):
                write_case(table, design, arguments.cases / f"{path.stem}-{design}-{draw}", rng)


if __name__ == "__main__":
    main()
