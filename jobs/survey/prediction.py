"""A fitted method as a source of tiles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array, Floats
from ...core.estimator import Estimator
from ...core.search import blocks
from ..rasters import layout
from ..space.grid import Tile
from .plan import Domain


@dataclass(frozen=True)
class Prediction:
    """Gives each tile's probabilities and the method's extra outputs."""

    model: Estimator
    domain: Domain

    def __call__(self, tile: Tile) -> dict[str, Array]:
        window = tile.window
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
        for name, values in self._values(*self.domain.points(centres, tile.level)).items():
            by_band = np.ascontiguousarray(values.T, dtype=np.float32)
            bands[name] = by_band.take(position, axis=1)
            if not whole:
                bands[name][:, ~mapped] = np.nan
        return bands

    def _values(self, points: Floats, covariates: Floats) -> dict[str, Floats]:
        probabilities, extras = self.model.predict_with_extras(points, covariates)
        named = {layout.extra_parameter(name): values for name, values in extras.items()}
        return {layout.PROBABILITY: probabilities, **named}
