"""The plan in which sections are measured: the model's own CRS, unless its lengths are untrue."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from .gis import Crs, Gis
from .grid import Grid
from .outline import corners
from .projection import is_distorted, local_crs, reproject

_ROUNDING = 0.01  # of a cell


@dataclass(frozen=True)
class Plane:
    """A model's ``grid``, and the ``crs`` in which lines and boreholes are placed on it."""

    gis: Gis
    grid: Grid
    crs: Crs | None

    @classmethod
    def of(cls, gis: Gis, grid: Grid, feedback: Feedback) -> Plane:
        """Choose the CRS."""
        outline = corners(grid.extent)
        if grid.crs is None or not is_distorted(gis, outline, grid.crs):
            return cls(gis, grid, grid.crs)
        crs = local_crs(gis, outline, grid.crs)
        feedback.info(f"Lengths in {grid.crs.name} are untrue, so distances are in {crs.name}.")
        return cls(gis, grid, crs)

    @property
    def unit(self) -> str:
        """The unit of distances, which heights are taken to share. It is empty without a CRS."""
        return self.crs.unit if self.crs else ""

    @property
    def outline(self) -> Floats:
        """The model's corners ``(4, 2)``."""
        return reproject(self.gis, corners(self.grid.extent), self.grid.crs, self.crs)

    @property
    def cell_size(self) -> float:
        """The shorter side of the model's middle cell."""
        rows, columns = np.array([[0, 1, 0], [0, 0, 1]])
        cells = self.grid.centres(rows + self.grid.rows // 2, columns + self.grid.columns // 2)
        middle, *others = reproject(self.gis, cells, self.grid.crs, self.crs)
        return min(math.dist(middle, other) for other in others)

    def on_grid(self, points: Floats) -> Floats:
        """Return ``points (m, 2)`` in the model's CRS. Those on its edge stay on it."""
        places, box = reproject(self.gis, points, self.crs, self.grid.crs), self.grid.extent
        within = places.clip((box.left, box.bottom), (box.right, box.top))
        return np.where(np.abs(within - places) <= _ROUNDING * self.grid.cell_width, within, places)
