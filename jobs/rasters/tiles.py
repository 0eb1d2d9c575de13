"""Turning one tile's probabilities into its piece of every raster, and of the map's summary."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.analysis import products
from ...core.analysis.products import Tally, ZoneRule
from ...core.base.arrays import Array, Floats
from ..space.areas import CellAreas
from ..space.grid import Grid, Tile
from . import layout
from .legend import Legend

Source = Callable[[Tile], dict[str, Array]]
"""Gives a tile's bands ``(b, rows, columns)`` by the name of their output.

``layout.PROBABILITY`` is always there: float32, NaN where nothing is mapped.
"""

_PREVIEW_SIDE = 800


class Preview(NamedTuple):
    """The map's middle level, thinned to a picture: arrays ``(h, w)`` of every ``stride``-th cell.

    ``best`` holds positions in the legend, and -1 for nodata; ``top`` is NaN there.
    """

    best: Array
    top: Floats
    zone: Array
    stride: int
    level: int

    @classmethod
    def blank(cls, grid: Grid) -> Preview:
        """Return a preview of the grid with nothing mapped yet."""
        stride = preview_stride(grid)
        shape = (math.ceil(grid.rows / stride), math.ceil(grid.columns / stride))
        top = np.full(shape, np.nan, np.float32)
        return cls(
            np.full(shape, -1, np.int16), top, np.zeros(shape, bool), stride, grid.depth // 2
        )

    def paste(self, rendered: Rendered) -> None:
        """Take in a tile's piece, if it is on this level."""
        if rendered.tile.level == self.level:
            window = rendered.tile.window
            row, column = -(-window.row // self.stride), -(-window.column // self.stride)
            for whole, piece in zip((self.best, self.top, self.zone), rendered.thinned):
                whole[row : row + piece.shape[0], column : column + piece.shape[1]] = piece


class Rendered(NamedTuple):
    """A tile's bands by output, its tally, and its piece of the preview's three arrays."""

    tile: Tile
    bands: dict[str, Array]
    tally: Tally
    thinned: tuple[Array, ...]


@dataclass(frozen=True)
class Renderer:
    """The whole work on one tile, as a worker does it. ``wanted`` names the outputs to make."""

    source: Source
    grid: Grid
    legend: Legend
    rule: ZoneRule
    wanted: Collection[str]
    areas: CellAreas

    def __call__(self, tile: Tile) -> Rendered:
        bands = self.source(tile)
        probabilities = bands[layout.PROBABILITY]
        best, top = products.most_probable(probabilities)
        zone, empty = self.rule.contains(top), np.isnan(top)
        best[empty] = -1
        if layout.CLASSES in self.wanted:
            dtype, nodata = self.legend.storage
            bands[layout.CLASSES] = np.array([*self.legend.codes, nodata], dtype)[best][None]
        if layout.ZONE in self.wanted:
            bands[layout.ZONE] = np.where(empty, np.uint8(layout.ZONE_NODATA), zone)[None]
        if layout.UNCERTAINTY in self.wanted:
            doubts = [products.variance(top), products.sureness(probabilities), top]
            bands[layout.UNCERTAINTY] = np.stack(doubts)

        mapped = ~empty.ravel() if empty.any() else slice(None)
        areas = self.areas.even or self.areas.at(self.grid.window_centres(tile.window))[mapped]
        tally = Tally.of(
            probabilities.reshape(len(probabilities), -1)[:, mapped],
            best.ravel()[mapped],
            zone.ravel()[mapped],
            areas,
        )
        stride = preview_stride(self.grid)
        row, column = -tile.window.row % stride, -tile.window.column % stride
        thinned = tuple(array[row::stride, column::stride].copy() for array in (best, top, zone))
        return Rendered(tile, {name: bands[name] for name in self.wanted}, tally, thinned)


def preview_stride(grid: Grid) -> int:
    """Return how many cells of the grid one of the preview stands for, along a side."""
    return math.ceil(max(grid.rows, grid.columns) / _PREVIEW_SIDE)
