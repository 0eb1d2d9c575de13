"""Reading the covariates at the pixels inside the polygons among the samples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ....core.pixels import TrainingPixels
from ....core.samples import Samples
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ..covariates.bands import CovariateBand, CovariateColumn, read_bands
from ..inputs import Records
from .overlay import Overlay
from .shape import Shape

_MOST_OF_A_POLYGON, _MOST_IN_ALL = 256, 20_000
_MOST_TRIED = 40_000  # in the box of one polygon
_SAME_PLACE = 1e-6  # as a share of the survey's radius


def read_pixels(
    records: Records,
    samples: Samples,
    crs: Crs | None,
    columns: Sequence[CovariateColumn],
    gis: Gis,
    feedback: Feedback,
) -> TrainingPixels | None:
    """Return the finest raster's pixels in the spread ``records``, whose samples are in ``crs``.

    A large polygon gives those of every second row and column, or every third, and so on. Returns
    None in 3-D, and if they are no more than the samples.
    """
    rows = [row for row, shape in records.shapes.items() if shape.is_polygon]
    bands = {each.file.source: each for each in columns if isinstance(each, CovariateBand)}
    parts = records.parts
    if not rows or not bands or parts is None or samples.dimensions == 3:
        return None
    polygons = [records.shapes[row] for row in rows]
    lattices = [_Lattice(gis, band, records.crs) for band in bands.values()]
    middle = polygons[len(polygons) // 2]
    lattice = max(lattices, key=lambda each: each.count_in(middle))
    most = min(_MOST_OF_A_POLYGON, _MOST_IN_ALL // len(polygons) + 1)
    found = []
    for polygon in polygons:
        feedback.step()
        found.append(lattice.centres_in(polygon, most))
    places = np.concatenate(found)
    number = np.repeat(np.arange(len(found)), [len(each) for each in found])
    on_top = Overlay(polygons).at_points(places, feedback) == number
    places = reproject(gis, places, records.crs, crs)

    # A polygon's samples are found by their places. It has none if cleaning left it out.
    spread = np.nan_to_num(reproject(gis, records.coords[:, :2], records.crs, crs), posinf=0)
    distance, sample = cKDTree(samples.coords).query(spread)
    kept, owners = distance <= _SAME_PLACE * samples.radius, np.full(len(places), -1)
    ends = np.searchsorted(number, np.arange(len(rows) + 1))
    for row, start, end in zip(rows, ends, ends[1:]):
        own = slice(row, np.searchsorted(parts, parts[row], "right"))
        mine = start + np.flatnonzero(on_top[start:end] & np.isfinite(places[start:end]).all(1))
        if len(mine) and len(theirs := sample[own][kept[own]]):
            owners[mine] = theirs[cKDTree(samples.coords[theirs]).query(places[mine])[1]]
    order = np.lexsort([*places.T, owners])[np.sum(owners < 0) :]
    if len(order) <= len(samples):
        return None
    feedback.info(
        f"The covariates are also read at {counted(len(order), 'pixel')} in the polygons."
    )
    return TrainingPixels(owners[order], read_bands(gis, columns, places[order], crs))


class _Lattice:
    """The centres of a band's pixels, for polygons in a ``crs``."""

    def __init__(self, gis: Gis, band: CovariateBand, crs: Crs | None) -> None:
        with gis.open(band.file) as raster:
            x0, xc, xr, y0, yc, yr = raster.info.transform
        self._origin, self._steps = np.array([x0, y0]), np.array([[xc, yc], [xr, yr]])
        self._gis, self._crs, self._own = gis, crs, band.crs

    def count_in(self, polygon: Shape) -> float:
        """Return the polygon's area in pixels."""
        placed = self._placed(polygon)
        return 0.0 if placed is None else placed.area

    def centres_in(self, polygon: Shape, most: int) -> Floats:
        """Return those inside ``(m, 2)``, or about the ``most`` that are wanted, evenly spread."""
        placed = self._placed(polygon)
        if placed is None or not placed.is_polygon:
            return np.empty((0, 2))
        sides = np.ptp(placed.box, axis=0) + 1
        stride = np.ceil(np.sqrt(max(placed.area / most, sides.prod() / _MOST_TRIED)))
        first = np.ceil((placed.box[0] - 0.5) / stride) * stride + 0.5
        cells = first + stride * np.indices(np.ceil(sides / stride).astype(int)).reshape(2, -1).T
        places = self._origin + cells[placed.contains(cells)] @ self._steps
        return reproject(self._gis, places, self._own, self._crs) if len(places) else places

    def _placed(self, polygon: Shape) -> Shape | None:
        """Return the polygon in columns and rows, if it has a place there."""
        rings = [reproject(self._gis, ring[:, :2], self._crs, self._own) for ring in polygon.paths]
        if not all(np.isfinite(ring).all() for ring in rings):
            return None
        inverse = np.linalg.pinv(self._steps)
        return Shape.of([(ring - self._origin) @ inverse for ring in rings], True)
