"""The plots over which volumes are summed: a model's cells, cut finer under a mask or a design.

A model that was made with a mask has only the columns whose centres are inside it, so slivers of
the mask lie in columns that it lacks. To cut its columns at the outline and leave those slivers out
would lose ground all along the edge. So each sliver goes to the nearest column whose centre is
inside the mask. Where the model lacks that column too, it really does not cover the mask.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ....core.base.arrays import Floats, Integers
from ...space.gis import Window
from ...space.grid import Grid
from ...space.outline import Outline
from ..models.raster import ModelRaster
from .limits import Limits, pooled

_REACH = 4  # cells, from a sliver to its column
_STEPS = sorted(product(range(-_REACH, _REACH + 1), repeat=2), key=lambda step: math.hypot(*step))
_PLOTS = 2**16  # as many as this are made, if cutting the cells gives so many
_MOST_CUTS, _MOST_PROBES = 8, 4  # plots along a cell, and probes of a design along a plot
_BLOCK = 256  # probes along the side of a block


class Plots(NamedTuple):
    """Pieces of ground. The last axis of each array runs over the ``n`` of them.

    Attributes:
        row, column: the model's column that each takes its classes from.
        polygon: the one that it counts for. The whole mask is number 0.
        share: its area, in cells.
        places: ``(2, n)`` its middle.
        designed: ``(2, n)`` the mean heights of the designs over it.
    """

    row: Integers
    column: Integers
    polygon: Integers
    share: Floats
    places: Floats
    designed: Floats

    @classmethod
    def joined(cls, parts: Sequence[Plots]) -> Plots:
        """Return several as one."""
        return cls(*(np.concatenate(each, axis=-1) for each in zip(*parts)))

    def take(self, which: np.ndarray | slice) -> Plots:
        """Return some of them."""
        return Plots(*(each[..., which] for each in self))


@dataclass(frozen=True)
class Footprint:
    """``outlines`` are the whole mask, or None, and then each polygon that has rows of its own."""

    model: ModelRaster
    outlines: tuple[Outline | None, ...]
    limits: Limits

    @property
    def whole(self) -> bool:
        """Whether the plots are just the model's cells."""
        return self.outlines[0] is None and not self.limits.designs

    @cached_property
    def areas(self) -> Floats:
        """That of each outline, in cells."""
        grid = self.model.grid
        size, count = grid.cell_width * grid.cell_height, grid.rows * grid.columns
        return np.array([count if each is None else each.area / size for each in self.outlines])

    def cells(self, window: Window) -> Plots:
        """Return all the cells of a window. Those outside the mask have no area."""
        row, column = np.indices(window[2:]).reshape(2, -1)
        centres, inside = self.model.grid.window_centres(window), self._shares(0, window).ravel()
        about = 0 * row, inside, centres.T, self.limits.designed(centres)
        return Plots(row + window.row, column + window.column, *about)

    def plots(self, window: Window) -> tuple[list[Plots], Floats]:
        """Return a window's plots, and the area of each outline that the model covers, in cells."""
        found, modelled = [], np.zeros(len(self.outlines))
        near = np.ones(window[2:], bool)
        for design in self.limits.designs.values():
            near &= design.near[window.row :, window.column :][: window.rows, : window.columns]
        if not (self._shares(0, window).any() and (near.any() or self.outlines[0])):
            return [], modelled
        hosts, (cuts, probes) = self._hosts(window), self._division
        for polygon in range(len(self.outlines)):
            shares = self._shares(polygon, window) * (hosts[0] >= 0)
            modelled[polygon] = shares.sum()
            touched = ndimage.maximum_filter(shares > 0, 3)  # finer strips find more corners
            for block in _blocks(touched & near, _BLOCK // (cuts * probes)):
                own = Window(window.row + block.row, window.column + block.column, *block[2:])
                row, column, *rest = self._cut(polygon, own)
                row, column = hosts[:, block.row + row, block.column + column]
                found.append(Plots(row, column, *rest).take(row >= 0))
        return found, modelled

    @cached_property
    def _division(self) -> tuple[int, int]:
        """The plots along a cell, and the probes along a plot."""
        designs = self.limits.designs.values()
        cells = min([self.areas[0], *(each.area for each in designs)])
        cuts = int(np.clip(math.sqrt(_PLOTS / max(cells, 1)), 1, _MOST_CUTS))
        fineness = max((each.fineness for each in designs), default=0)
        return cuts, int(np.clip(math.ceil(4 * fineness / cuts), 1, _MOST_PROBES))

    def _shares(self, polygon: int, window: Window, grid: Grid | None = None) -> Floats:
        outline = self.outlines[polygon]
        return (
            np.ones(window[2:])
            if outline is None
            else outline.shares(grid or self.model.grid, window)
        )

    def _cut(self, polygon: int, window: Window) -> Plots:
        """Return the plots of a polygon in a window, whose rows and columns they count in."""
        (cuts, probes), grid = self._division, self.model.grid
        along = cuts * probes
        fine = grid.resampled(grid.rows * along, grid.columns * along)
        probed = Window(*(along * each for each in window))
        shares, places = self._shares(polygon, probed, fine).ravel(), fine.window_centres(probed)
        designed = np.zeros((2, len(places)))
        designed[:, shares > 0] = self.limits.designed(places[shares > 0])
        shares[np.isnan(designed).any(axis=0)] = 0
        values = np.vstack([np.ones(len(places)), places.T, designed])
        weighed = (np.where(shares > 0, values, 0.0) * shares).reshape(-1, *probed[2:])
        sums = np.array([pooled(each, probes) for each in weighed])
        row, column = np.nonzero(sums[0])
        total, means = sums[0, row, column], sums[1:, row, column] / sums[0, row, column]
        about = np.full(len(row), polygon), total / along**2, means[:2], means[2:]
        return Plots(row // cuts, column // cuts, *about)

    def _hosts(self, window: Window) -> Integers:
        """Return the row and column ``(2, rows, columns)`` that stand for each cell, or -1."""
        grid, outline = self.model.grid, self.outlines[0]
        top, left = max(0, window.row - _REACH), max(0, window.column - _REACH)
        bottom = min(grid.rows, window.row + window.rows + _REACH)
        right = min(grid.columns, window.column + window.columns + _REACH)
        around = Window(top, left, bottom - top, right - left)
        mapped, hosts = self.model.mapped(around).reshape(around[2:]), np.indices(around[2:])
        if outline is not None:
            central = outline.covers(grid, around)
            givers, takers = np.argwhere(~mapped & ~central).T, np.pad(central, _REACH)
            for step in np.array(_STEPS)[:, :, None]:
                found = takers[tuple(givers + step + _REACH)]
                hosts[(slice(None), *givers[:, found])] += step
                givers = givers[:, ~found]
        hosts = np.where(mapped[tuple(hosts)], hosts + np.array([top, left])[:, None, None], -1)
        return hosts[:, window.row - top :, window.column - left :][
            :, : window.rows, : window.columns
        ]


def _blocks(wanted: np.ndarray, side: int) -> Iterator[Window]:
    """Yield the least window around the ``wanted (rows, columns)`` in each square that has any."""
    for corner in np.argwhere(pooled(wanted, side)) * side:
        cells = corner + np.argwhere(wanted[corner[0] :, corner[1] :][:side, :side])
        yield Window(*cells.min(axis=0).tolist(), *(np.ptp(cells, axis=0) + 1).tolist())
