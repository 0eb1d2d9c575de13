"""The contours of a ground model's tops, at round heights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...core.base.feedback import Feedback
from ...core.strata.surfaces import Surfaces
from ..features import Features, line_wkb
from ..space.grid import Grid, round_size

COLUMNS = {"class": str, "height": float, "unlogged": bool}

_USUAL, _MOST = 12, 100  # contours of one top
_TRACE = 1e-3  # of the model's step: a package that is thinner is absent


class TopGrids(NamedTuple):
    """``surfaces`` on a ``grid``, row by row and NaN where not mapped, with a level ``step``."""

    grid: Grid
    surfaces: Surfaces
    step: float

    def heights(self, package: int) -> Floats:
        """Return a package's top ``(rows, columns)``."""
        return self.surfaces.tops[package].reshape(self.grid.rows, self.grid.columns)

    def absent(self, package: int) -> Flags:
        """Flag the cells ``(rows, columns)`` in which it has no thickness."""
        return self._shaped(self.surfaces.thickness()[package] < _TRACE * self.step)

    def unlogged(self, package: int) -> Flags:
        """Flag those in which its top is far below all holes, or far from them."""
        return self._shaped(self.surfaces.tops[package] < self.surfaces.known_to)

    def levels(self, package: int) -> Floats:
        """Return round heights for its contours. A shaft or a pit does not widen their interval."""
        heights = self.heights(package)[~self.absent(package)]
        heights = heights[np.isfinite(heights)]
        if not len(heights) or np.ptp(heights) < _TRACE * self.step:
            return np.empty(0)
        usual = float(np.ptp(np.percentile(heights, [1, 99])))
        interval = round_size(max(usual / _USUAL, float(np.ptp(heights)) / _MOST))
        first, last = math.ceil(heights.min() / interval), math.floor(heights.max() / interval)
        return (interval * np.arange(first, last + 1)).round(9) + 0.0

    def lines(self, package: int) -> Iterator[tuple[float, bool, Floats]]:
        """Yield the height, whether it is unlogged, and the vertices ``(v, 2)`` of each contour."""
        from matplotlib.figure import Figure

        grid, levels = self.grid, self.levels(package)
        if not len(levels) or min(grid.rows, grid.columns) < 2:
            return
        heights = np.ma.masked_invalid(
            np.where(self.absent(package), np.nan, self.heights(package))
        )
        traced, unlogged = Figure().subplots().contour(heights, levels), self.unlogged(package)
        for height, lines in zip(traced.levels, traced.allsegs):
            for line in lines:
                line = line[np.diff(line, axis=0, prepend=np.nan).any(axis=1)]
                columns, rows = ((line[1:] + line[:-1]) / 2).round().astype(np.intp).T
                kinds, places = unlogged[rows, columns], grid.centres(line[:, 1], line[:, 0])
                starts = np.flatnonzero(np.diff(kinds, prepend=~kinds[:1])).tolist()
                for start, end in zip(starts, [*starts[1:], len(kinds)]):
                    yield float(height), bool(kinds[start]), places[start : end + 1]

    def contours(self, feedback: Feedback) -> Features:
        """Return the contours of all the tops, each with its height as Z too."""
        rows, shapes = [], []
        try:
            for package, name in enumerate(self.surfaces.names):
                feedback.step()
                for height, unlogged, line in self.lines(package):
                    rows.append((name, height, unlogged))
                    shapes.append(line_wkb(np.column_stack([line, np.full(len(line), height)])))
        except ImportError:
            feedback.warn(
                "`OUTPUT_CONTOURS` is empty, as contours need matplotlib. Install it, or run "
                "GDAL's “Contour” on the tops."
            )
        return Features(COLUMNS, rows, "LineStringZ", shapes, self.grid.crs)

    def _shaped(self, flags: Flags) -> Flags:
        return flags.reshape(self.grid.rows, self.grid.columns)
