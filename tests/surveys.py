"""Real and synthetic surveys for the tests."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).parents[1]
JURA = ROOT / "examples" / "jura"


class Survey(NamedTuple):
    coords: np.ndarray
    labels: np.ndarray
    points: np.ndarray
    truth: np.ndarray


def read_columns(path):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def read_jura():
    parts = []
    for name in ("samples.csv", "grid.csv"):
        table = read_columns(JURA / name)
        parts += [np.column_stack([table["Xloc"], table["Yloc"]]).astype(float), table["Rock"]]
    return Survey(*parts)


def bands(coords):
    """Three wavy bands across the square from 0 to 100."""
    level = coords[:, 1] + 12 * np.sin(coords[:, 0] / 14)
    return np.array(["clay", "sand", "silt"])[np.digitize(level, [35, 65])]


def banded(count=120, seed=0):
    rng = np.random.default_rng(seed)
    coords, points = rng.uniform(0, 100, (count, 2)), rng.uniform(0, 100, (600, 2))
    return Survey(coords, bands(coords), points, bands(points))


def layer_cake(holes=40, seed=0):
    """Boreholes through four layers that dip to the east, and points between the holes."""

    def layers(coords):
        return np.array(list("abcd"))[np.digitize(coords[:, 2] + 0.01 * coords[:, 0], [15, 25, 35])]

    rng = np.random.default_rng(seed)
    collars = rng.uniform(0, 1000, (holes, 2))
    coords = np.array([[x, y, z] for x, y in collars for z in np.arange(0.5, 40, 2)])
    points = rng.uniform([50, 50, 1], [950, 950, 39], (600, 3))
    return Survey(coords, layers(coords), points, layers(points))
