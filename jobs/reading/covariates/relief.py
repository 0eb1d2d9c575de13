"""The shape of the ground at several scales, worked out from a DEM.

Soils and rocks follow slopes, ridges and hollows more closely than they follow height. The DEM is
read once, on a grid that is laid around the samples in their own CRS. So the values depend neither
on the DEM's CRS, nor on the extent and cells of the map.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ....core.base.arrays import Array, Flags, Floats
from ....core.base.feedback import Feedback
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ...storage.rasters.sampling import values_at
from .bands import CovariateBand

SCALES = (1, 3, 9, 27)
"""The standard deviations of the smoothing, in cells."""

_MOST_CELLS = 512  # along the samples' longer side; a finer DEM is read on cells of this size
_MARGIN = 0.5  # the grid reaches this share of that side beyond the samples, or more
_REACH = 4.5  # standard deviations: the smoothing at a sample needs so much around it
_CELLS_PER_SCALE = 3  # a smooth layer is kept on so many cells for each standard deviation


class _Frame(NamedTuple):
    """The centre ``(2,)`` of the south-west cell, and which cells ``(columns, rows)`` are known."""

    origin: Floats
    cell: float
    known: Flags


@dataclass(frozen=True, eq=False)
class Relief:
    """One measure of the ground's shape, as a covariate. It is kept at every ``stride``-th cell."""

    name: str
    group: str
    crs: Crs | None
    frame: _Frame
    cells: Array
    stride: int
    categorical: bool = False

    def at(self, gis: Gis, places: Floats) -> Floats:
        """Return the values ``(m,)`` at ``places (m, 2)``; NaN off the DEM or the grid."""
        index = np.nan_to_num((places - self.frame.origin).T / self.frame.cell, nan=-1.0)
        index = index.clip(-1, max(self.frame.known.shape))
        known = ndimage.map_coordinates(self.frame.known.view(np.uint8), index, order=0)
        values = ndimage.map_coordinates(self.cells, index / self.stride, float, 1, "nearest")
        return np.where(known, values, np.nan)


def relief_of(
    gis: Gis, dem: CovariateBand, points: Floats, crs: Crs | None, feedback: Feedback
) -> list[Relief]:
    """Return the measures of a DEM's shape around the samples, ``points (n, 2)`` in ``crs``."""
    frame, heights = _heights(gis, dem, points, crs)
    if min(heights.shape) < 2:
        return []
    steepness = np.hypot(*np.gradient(heights, frame.cell))
    measures = []
    for scale in SCALES:
        feedback.step()
        smooth = ndimage.gaussian_filter(heights, scale, mode="nearest")
        east, north = np.gradient(smooth, frame.cell)
        roughness = ndimage.gaussian_filter(steepness, scale, mode="nearest")
        stride = max(1, scale // _CELLS_PER_SCALE)
        length = f"{float(f'{scale * frame.cell:.2g}'):g} {crs.unit if crs else ''}".strip()
        for title, cells, step in (
            ("slope", np.hypot(east, north), stride),
            ("height above surroundings", heights - smooth, 1),
            ("roughness", roughness, stride),
            ("rise to the east", east, stride),
            ("rise to the north", north, stride),
        ):
            kept = cells[::step, ::step].astype(np.float32)
            name = f"{title} over {length}"
            measures.append(Relief(name, f"Terrain from {dem.name}", crs, frame, kept, step))
    return measures


def _heights(
    gis: Gis, dem: CovariateBand, points: Floats, crs: Crs | None
) -> tuple[_Frame, Floats]:
    """Return the grid, cut down to the DEM, and its heights. Holes take the nearest height."""
    low, high = points.min(axis=0), points.max(axis=0)
    side = float((high - low).max())
    with gis.open(dem.file) as raster:
        x0, xc, xr, y0, yc, yr = raster.info.transform
        own_area = abs(xc * yr - xr * yc) / _area_ratio(gis, (low + high) / 2, crs, dem.crs)
        cell = max(side / _MOST_CELLS, math.sqrt(own_area))
        margin = max(_MARGIN * side, _REACH * SCALES[-1] * cell)
        # Where the DEM has these same cells, they coincide, and nothing is blurred.
        anchor = np.array([x0, y0]) + cell / 2
        origin = anchor + cell * np.floor((low - margin - anchor) / cell)
        shape = np.ceil((high + margin - origin) / cell).astype(int) + 1
        centres = origin + cell * np.indices(shape).reshape(2, -1).T
        places = reproject(gis, centres, crs, dem.crs)
        heights = values_at(raster, dem.band, places, dem.crs, smooth=True).reshape(shape)
    known = np.isfinite(heights)
    if not known.any():
        return _Frame(origin, cell, known), np.empty((0, 0))
    # One more cell counts as known, so that the DEM's outermost cells are covered whole.
    covered = ndimage.binary_dilation(known, np.ones((3, 3), bool))
    box = ndimage.find_objects(covered.astype(np.int8))[0]
    nearest = ndimage.distance_transform_edt(~known[box], None, False, True)
    origin = origin + cell * np.array([part.start for part in box])
    return _Frame(origin, cell, covered[box].copy()), heights[box][tuple(nearest)]


def _area_ratio(gis: Gis, point: Floats, source: Crs | None, target: Crs | None) -> float:
    """Return the area in ``target`` of a unit square at a ``point (2,)`` of ``source``."""
    corners = reproject(gis, point + np.array([[0.0, 0], [1, 0], [0, 1]]), source, target)
    (a, b), (c, d) = corners[1:] - corners[0]
    ratio = abs(a * d - b * c)
    return float(ratio) if ratio > 0 else math.inf
