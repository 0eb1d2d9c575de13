"""Surveys of a known map: random samples, and stretches of its true contacts as if walked."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from contourpy import contour_generator
from numpy.typing import NDArray

Array = NDArray[Any]

STRETCH = 40.0  # cells
TEST_CELLS = 3000


class Walk(NamedTuple):
    """A survey of the map ``cells``. Coordinates are in cells, with x its column and y its row.

    Attributes:
        sides: ``(c, 2)`` the class on the left and on the right of each of the ``lines``.
        tests: ``(m, 2)`` cells without a sample.
    """

    cells: Array
    coords: Array
    lines: list[Array]
    sides: Array
    tests: Array

    def truth(self, points: Array) -> Array:
        """Return the map's class at each point, or 0."""
        columns, rows = np.rint(points).astype(int).T + 3
        return np.pad(self.cells, 3)[rows, columns]

    def beside(self, step: float, offset: float) -> tuple[Array, Array]:
        """Return pairs of points at every ``step`` along the lines, and their sides' classes."""
        points, classes = [], []
        for line, sides in zip(self.lines, self.sides):
            walked, plane = _walked(line), line @ [1, 1j]
            at = np.arange(step / 2, walked[-1], step)
            behind, middle, ahead = (np.interp(at + d, walked, plane) for d in (-1.5, 0, 1.5))
            left = 1j * offset * np.exp(1j * np.angle(ahead - behind))
            points += [middle + left, middle - left]
            classes.append(sides.repeat(len(at)))
        found = np.concatenate(points)
        return np.column_stack([found.real, found.imag]), np.concatenate(classes)


def walks(path: Path, samples: int, stretches: int, draws: int, seed: int) -> Iterator[Walk]:
    """Yield surveys of a map with nodata 0. Only contacts between sampled classes are walked."""
    with rasterio.open(path) as raster:
        cells = raster.read(1).astype(int)
    contacts, mapped = list(true_contacts(cells)), np.argwhere(cells)[:, ::-1]
    for draw in range(draws):
        rng = np.random.default_rng([seed, draw])
        chosen = rng.choice(mapped, samples + TEST_CELLS, replace=False)
        seen = set(cells[chosen[:samples, 1], chosen[:samples, 0]])
        known = [each for each in contacts if seen.issuperset(each[1])]
        taken = [known[at] for at in rng.permutation(len(known))[:stretches]]
        lines, sides = [line for line, _ in taken], np.array([own for _, own in taken])
        yield Walk(cells, 1.0 * chosen[:samples], lines, sides, 1.0 * chosen[samples:])


def true_contacts(cells: Array) -> Iterator[tuple[Array, tuple[int, int]]]:
    """Yield the map's contacts in stretches of one length, each with its left and right class."""
    for own in np.unique(cells[cells > 0]):
        for outline in contour_generator(z=1.0 * (cells == own)).lines(0.5):
            line = np.asarray(outline)
            across = (np.floor(line + 0.25).astype(int), np.ceil(line - 0.25).astype(int))
            other = sum(cells[at[:, 1], at[:, 0]] for at in across) - own
            for run in np.split(np.arange(len(line)), np.flatnonzero(np.diff(other)) + 1):
                if other[run[0]] > own and len(run) > STRETCH:
                    smooth = (line[run[:-2]] + 2 * line[run[1:-1]] + line[run[2:]]) / 4
                    piece = _walked(smooth) // STRETCH
                    for number in range(int(piece[-1])):  # a contour has the higher cells at left
                        yield smooth[piece == number], (own, other[run[0]])


def _walked(line: Array) -> Array:
    return np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
