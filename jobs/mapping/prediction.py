"""A fitted method as a source of tiles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array, Floats
from ...core.estimator import Estimator
from ...core.search import blocks
from ..space.grid import TileStack
from ..storage.rasters import layout
from .corrections import Corrections
from .domain import Domain
from .editions.rerun import Unmoved
from .honouring import HonouredCells


@dataclass(frozen=True)
class Prediction:
    """Gives each stack's probabilities and the method's extra outputs.

    In the ``honoured`` cells, and inside polygons, what was seen replaces the probabilities. The
    ``corrections`` come last of all. In a ``buried`` model nothing is mapped above the first top.
    The ``unmoved`` columns of a model are read, and not predicted.
    """

    model: Estimator
    domain: Domain
    honoured: HonouredCells | None = None
    corrections: Corrections | None = None
    buried: bool = False
    unmoved: Unmoved | None = None

    def stacked(self, stack: TileStack) -> dict[str, Array]:
        """Return the bands ``(b, levels, rows, columns)`` by the name of their output."""
        bands = self._in_3d(stack) if self.domain.grid.levels else self._in_2d(stack)
        if self.domain.cover is not None:
            self.domain.cover.impose(
                bands[layout.PROBABILITY][:, 0], self.domain.grid, stack.window
            )
        if self.honoured is not None:
            self.honoured.impose(bands[layout.PROBABILITY], stack)
        if self.corrections is not None:
            found = bands[layout.PROBABILITY]
            bands[layout.PROBABILITY] = self.corrections.imposed(found, self.domain.grid, stack)
        return bands

    def _in_2d(self, stack: TileStack) -> dict[str, Array]:
        window = stack.window
        mapped = self.domain.mapped(window)
        rows, columns, position = blocks.block_order(window.rows, window.columns)
        whole = mapped.all()
        if not whole:
            # Keep whole blocks, for the search's sake, and at least one.
            used = mapped[rows, columns].reshape(-1, blocks.CELLS).any(axis=1)
            used[0] |= not used.any()
            kept = np.repeat(used, blocks.CELLS)
            rows, columns, position = rows[kept], columns[kept], (np.cumsum(kept) - 1)[position]
        centres = self.domain.grid.centres(rows + window.row, columns + window.column)
        bands = {}
        for name, values in self._values(*self.domain.points(centres)).items():
            by_band = np.ascontiguousarray(values.T, dtype=np.float32)
            bands[name] = by_band.take(position, axis=1)[:, None]
            if not whole:
                bands[name][:, 0, ~mapped] = np.nan
        return bands

    def _in_3d(self, stack: TileStack) -> dict[str, Array]:
        """Predict only the mapped cells, all in one call, with each block's levels together."""
        domain, grid, window = self.domain, self.domain.grid, stack.window
        rows, columns, position = blocks.block_order(window.rows, window.columns)
        centres = grid.centres(rows + window.row, columns + window.column)
        wanted = np.zeros((len(stack.levels), len(rows)), bool)
        mapped = domain.mapped(window)
        if self.unmoved is not None:
            mapped = mapped & ~self.unmoved.within(window)
        wanted[:, position[mapped]] = True
        heights = None if domain.ground is None else domain.ground(centres)
        if heights is not None:
            wanted &= grid.underground(heights, np.array(stack.levels)[:, None]) > 0
        places, covariates = domain.points(centres)
        if self.buried:
            first = self.model.surfaces(places, ground=heights).tops[0]
            wanted &= grid.underground(first, np.array(stack.levels)[:, None]) > 0

        by_block = wanted.reshape(len(wanted), -1, blocks.CELLS).swapaxes(0, 1)
        block, level, within = np.nonzero(by_block)
        cell = block * blocks.CELLS + within

        points = np.column_stack([places[cell], np.array(grid.levels)[level + stack.levels.start]])
        ground = None if heights is None else heights[cell]
        bands = {}
        for name, values in self._values(points, covariates[cell], ground).items():
            bands[name] = np.full((values.shape[1], *stack.shape), np.nan, np.float32)
            bands[name][:, level, rows[cell], columns[cell]] = values.T
        if self.unmoved is not None:
            self.unmoved.fill(bands[layout.PROBABILITY], stack)
        return bands

    def _values(
        self, points: Floats, covariates: Floats, ground: Floats | None = None
    ) -> dict[str, Floats]:
        """Return the values ``(m, b)`` of each output at ``points (m, d)``; m may be 0."""
        probabilities = np.empty((0, len(self.model.classes_)))
        extras = {each.name: np.empty((0, len(each.bands))) for each in self.model.extra_outputs}
        if len(points):
            probabilities, extras = self.model.predict_with_extras(
                points, covariates, ground=ground
            )
        named = {layout.extra_parameter(name): values for name, values in extras.items()}
        return {layout.PROBABILITY: probabilities, **named}
