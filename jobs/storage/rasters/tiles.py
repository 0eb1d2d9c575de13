"""Turning a stack of tiles' probabilities into their piece of every raster and summary."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, Union, runtime_checkable

import numpy as np

from ....core.analysis import products
from ....core.analysis.decision import Decision, runner_up
from ....core.analysis.products import Tally, ZoneRule
from ....core.base.arrays import Array, Floats
from ...space.areas import CellAreas
from ...space.grid import Grid, Tile, TileStack
from . import layout
from .ground import GroundGrid
from .legend import Legend
from .miniature import Miniature, MiniaturePart

_PREVIEW_SIDE = 800
_VALUES_TO_DECIDE_BY = 1_500_000  # probabilities
_GOLDEN = (5**0.5 - 1) / 2  # the fractions of its multiples spread out most evenly


@runtime_checkable
class StackSource(Protocol):
    """A source that gains from making several levels at once."""

    def stacked(self, stack: TileStack) -> dict[str, Array]:
        """Return the bands ``(b, levels, rows, columns)`` by the name of their output."""


Source = Union[Callable[[Tile], dict[str, Array]], StackSource]
"""Gives a tile's bands ``(b, rows, columns)`` by the name of their output, or a stack's.

``layout.PROBABILITY`` is always there: float32, NaN where nothing is mapped.
"""


class Preview(NamedTuple):
    """One ``level``, thinned to a picture: arrays ``(h, w)`` of every ``stride``-th cell.

    ``best`` holds positions in the legend, and -1 for nodata; ``top`` is NaN there. A map of
    several levels also has a small copy of the whole ``model``.
    """

    best: Array
    top: Floats
    zone: Array
    stride: int
    level: int
    model: Miniature | None

    @classmethod
    def blank(cls, grid: Grid, legend: Legend, level: int) -> Preview:
        """Return a preview of the grid with nothing mapped yet."""
        stride = preview_stride(grid)
        shape = (math.ceil(grid.rows / stride), math.ceil(grid.columns / stride))
        best, top = np.full(shape, -1, np.int16), np.full(shape, np.nan, np.float32)
        model = Miniature.blank(grid, legend) if grid.depth > 1 else None
        return cls(best, top, np.zeros(shape, bool), stride, level, model)

    def paste(self, rendered: Rendered) -> None:
        """Take in a stack."""
        window, levels = rendered.stack
        row, column = -(-window.row // self.stride), -(-window.column // self.stride)
        _, rows, columns = rendered.thinned[0].shape
        if self.level in levels:
            for whole, piece in zip((self.best, self.top, self.zone), rendered.thinned):
                whole[row : row + rows, column : column + columns] = piece[
                    self.level - levels.start
                ]
        if self.model is not None and rendered.piece is not None:
            self.model.paste(rendered.piece)


class Rendered(NamedTuple):
    """A stack's bands by output, in the file's order, its tally, and its part of the preview."""

    stack: TileStack
    bands: dict[str, Array]
    tally: Tally
    thinned: tuple[Array, ...]
    piece: MiniaturePart | None


@dataclass(frozen=True)
class Renderer:
    """The whole work on one stack, as a worker does it. ``wanted`` names the outputs to make.

    In the tally, a cell just under the ``ground`` counts for as much as reaches up to it.
    Sureness is measured among the first ``estimated`` classes, or else among all.
    """

    source: Source
    grid: Grid
    legend: Legend
    rule: ZoneRule
    wanted: Collection[str]
    areas: CellAreas
    ground: GroundGrid | None = None
    decision: Decision = field(default_factory=Decision)
    estimated: int | None = None

    def __call__(self, stack: TileStack) -> Rendered:
        bands = self._read(stack)
        probabilities = bands[layout.PROBABILITY]
        best, top = self.decision.choose(probabilities)
        zone, empty = self.rule.contains(top), np.isnan(top)
        best[empty] = -1
        dtype, nodata = self.legend.storage
        codes = np.array([*self.legend.codes, nodata], dtype)
        if layout.CLASSES in self.wanted:
            bands[layout.CLASSES] = codes[best][None]
        if layout.SECOND in self.wanted:
            bands[layout.SECOND] = codes[runner_up(probabilities, best)][None]
        if layout.ZONE in self.wanted:
            bands[layout.ZONE] = np.where(empty, np.uint8(layout.ZONE_NODATA), zone)[None]
        if layout.UNCERTAINTY in self.wanted:
            sureness = products.sureness(probabilities[: self.estimated])
            bands[layout.UNCERTAINTY] = np.stack([products.variance(top), sureness, top])

        mapped = ~empty.ravel() if empty.any() else slice(None)
        tally = Tally.of(
            probabilities.reshape(len(probabilities), -1)[:, mapped],
            best.ravel()[mapped],
            zone.ravel()[mapped],
            (self.ground is None and self.areas.even) or self._weights(stack)[mapped],
        )
        window, stride = stack.window, preview_stride(self.grid)
        row, column = -window.row % stride, -window.column % stride
        thinned = tuple(each[:, row::stride, column::stride].copy() for each in (best, top, zone))
        shape = (-1, window.rows, window.columns)
        written = {name: bands[name].swapaxes(0, 1).reshape(shape) for name in self.wanted}
        piece = (
            MiniaturePart.of(self.grid, stack, best, probabilities) if self.grid.depth > 1 else None
        )
        return Rendered(stack, written, tally, thinned, piece)

    def scattered(self, stack: TileStack) -> tuple[Array, Floats, Floats]:
        """Return the numbers ``(m,)``, areas and probabilities ``(K, m)`` of some mapped cells.

        They are spread evenly over the map, and are the same however it is cut into stacks.
        """
        grid, (row, column, rows, columns) = self.grid, stack.window
        places = np.ix_(stack.levels, range(row, row + rows), range(column, column + columns))
        numbers = ((places[0] * grid.rows + places[1]) * grid.columns + places[2]).ravel()
        share = _VALUES_TO_DECIDE_BY / (len(self.legend) * grid.depth * grid.rows * grid.columns)
        probabilities = self._read(stack)[layout.PROBABILITY].reshape(len(self.legend), -1)
        kept = (numbers * _GOLDEN % 1 < share) & ~np.isnan(probabilities[0])
        return numbers[kept], self._weights(stack)[kept], probabilities[:, kept]

    def _read(self, stack: TileStack) -> dict[str, Array]:
        if isinstance(self.source, StackSource):
            return self.source.stacked(stack)
        tiles = [self.source(Tile(stack.window, level)) for level in stack.levels]
        return {name: np.stack([tile[name] for tile in tiles], axis=1) for name in tiles[0]}

    def _weights(self, stack: TileStack) -> Floats:
        """Return the areas of all the stack's cells, times their heights in steps."""
        centres, levels = self.grid.window_centres(stack.window), np.array(stack.levels)[:, None]
        heights = np.ones(levels.shape)
        if self.ground is not None:
            # A ground that was read from a file is rounded, and may pass just under a mapped cell.
            heights = self.grid.underground(self.ground(centres), levels).clip(0.5)
        return (self.areas.at(centres) * heights).ravel()


def preview_stride(grid: Grid) -> int:
    """Return how many cells of the grid one of the preview stands for, along a side."""
    return math.ceil(max(grid.rows, grid.columns) / _PREVIEW_SIDE)
