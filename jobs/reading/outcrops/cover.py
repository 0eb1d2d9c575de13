"""The cells inside the polygons among the samples. They were seen, so the map shows their class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ...space.gis import Gis, Window
from ...space.grid import Grid
from ...space.projection import reproject
from ..cleaning import Survey
from ..inputs import Records
from .overlay import Overlay, placed_shapes


@dataclass(frozen=True)
class Cover:
    """Polygons in the grid's CRS.

    Attributes:
        codes: ``(p + 1,)`` each one's class, as its position in the legend, or -1 where samples in
            it disagree or are in doubt. The last is -1, for the cells in no polygon.
    """

    overlay: Overlay
    codes: Integers

    @classmethod
    def of(
        cls, records: Records, survey: Survey, grid: Grid, gis: Gis, feedback: Feedback
    ) -> Cover | None:
        """Return the cover of a 2-D map by the polygons of spread ``records``, if they have any."""
        rows = [row for row, shape in records.shapes.items() if shape.is_polygon]
        if not rows or survey.samples.dimensions == 3:
            return None
        polygons, samples = [records.shapes[row] for row in rows], survey.samples
        places = reproject(gis, samples.coords, survey.crs, records.crs)
        top = Overlay(polygons).at_points(places, feedback)
        seen = np.zeros((len(rows) + 1, len(samples.classes)), bool)
        sample, code = np.nonzero(samples.indicators)
        seen[top[sample], code] = True
        seen[-1] = False
        if mixed := [str(records.ids[rows[at]]) for at in np.flatnonzero(seen.sum(axis=1) > 1)]:
            feedback.warn(
                f"Samples of another class lie in {counted(len(mixed), 'polygon')} (features "
                f"{listed(mixed)}). There the method weighs both, so the map may not show the "
                "polygon's class all over it."
            )
        codes = np.where(seen.sum(axis=1) == 1, seen.argmax(axis=1), -1)
        codes[top[~samples.sure]] = -1
        return cls(Overlay(placed_shapes(polygons, records.crs, grid, gis)), codes)

    def at(self, grid: Grid, window: Window) -> Integers:
        """Return the class ``(rows, columns)`` that each cell is known to have, or -1."""
        return self.codes[self.overlay.at_cells(grid, window)]

    def impose(self, probabilities: Floats, grid: Grid, window: Window) -> None:
        """Make those classes certain in ``probabilities (K, rows, columns)``. Nodata stays so."""
        codes = self.at(grid, window)
        rows, columns = np.nonzero(codes >= 0)
        probabilities[:, rows, columns] *= 0
        probabilities[codes[rows, columns], rows, columns] += 1
