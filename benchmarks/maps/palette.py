"""How far apart the classes' colours are, to normal and to colour-blind readers.

    python -m catfield.benchmarks.maps.palette [folder of *.train.csv and *.test.csv ...]

Distances are CIE 1976 ΔE, of which about 2 is just noticeable. The eyes are those of Machado,
Oliveira and Fernandes (2009) at full severity. The palette was made with neither.
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from catfield.core.base.arrays import Floats
from catfield.core.samples import Samples
from catfield.jobs.storage.rasters.legend import Legend
from catfield.jobs.storage.rasters.palette import channels, distinct_colours

EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.052]],
    "deuteranopia": [[0.3673, 0.8606, -0.228], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "tritanopia": [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
}
_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_CLOSE = 15


def lab(colours: Sequence[str]) -> Floats:
    """Return colours in CIELAB as each eye sees them, ``(4, c, 3)``."""
    rgb = np.array([channels(colour) for colour in colours]) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    seen = np.einsum("eij,cj->eci", np.array(list(EYES.values())), linear).clip(0, 1)
    xyz = seen @ _XYZ.T / _XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 4 / 29).transpose(2, 0, 1)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=2)


def distances(colours: Sequence[str]) -> Floats:
    """Return ΔE between all pairs of colours for each eye, ``(4, c, c)``."""
    seen = lab(colours)
    return np.linalg.norm(seen[:, :, None] - seen[:, None], axis=3)


def _read(path: Path) -> tuple[Floats, list[str]]:
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return np.array([(row["x"], row["y"]) for row in rows], float), [row["class"] for row in rows]


def _close_contacts(train: Path) -> list[Floats]:
    """Return each eye's share of true contacts in close colours: assigned, and in plain order."""
    samples = Samples.from_arrays(*_read(train))
    labels = samples.classes.tolist()
    coords, truth = _read(train.with_name(train.name.replace("train", "test")))
    codes = np.array([labels.index(label) if label in labels else -1 for label in truth])
    pairs = np.array([codes, codes[cKDTree(coords).query(coords, 2)[1][:, 1]]])
    one, other = pairs[:, (pairs[0] != pairs[1]) & (pairs >= 0).all(axis=0)]
    palettes = Legend.of(labels, samples=samples).colours, distinct_colours(len(labels))
    return [(distances(each)[:, one, other] < _CLOSE).mean(axis=1) for each in palettes]


def main(folders: Sequence[str]) -> None:
    """Print the least distances in the palette, and how real maps' contacts fare."""
    print("Least ΔE among the first colours:", *EYES)
    for count in (5, 8, 13, 20, 30):
        apart = distances(distinct_colours(count))[(slice(None), *np.triu_indices(count, 1))]
        print(count, apart.min(axis=1).round(1))
    if cases := [path for folder in folders for path in sorted(Path(folder).glob("*.train.csv"))]:
        assigned, plain = 100 * np.mean([_close_contacts(case) for case in cases], axis=0)
        print(f"Percent of contacts under ΔE {_CLOSE}, in {len(cases)} cases:")
        print("as assigned", assigned.round(1), "in plain order", plain.round(1))


if __name__ == "__main__":
    main(sys.argv[1:])
