"""A layer of measured bedding, or of lines along the trend, as rows of x, y, strike and dip."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.structures.lattice import spread
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from .attitudes import read_attitudes
from .inputs import ShapeLayer, StructureOptions
from .planes import bedding_among

_STEPS = 100  # a line along the trend is measured so many times along the survey's length
_MOST_STEPS = 1000  # on one segment
_NUDGE = 1e-4  # degrees of latitude


def read_bedding(
    layer: ShapeLayer,
    options: StructureOptions,
    gis: Gis,
    crs: Crs | None,
    size: float,
    feedback: Feedback,
) -> Floats:
    """Return rows ``(b, 4)`` in ``crs``, for a survey whose longer side has this ``size``."""
    parts = [(row, part) for row, part in layer.parts(gis, crs) if np.isfinite(part).all()]
    unused = ~np.isin(np.arange(len(layer.ids)), [row for row, _ in parts])
    layer.warn(unused, "Skipped {} that cannot be placed on the map.", feedback)
    found = [np.empty((0, 4)), *(_along(part, size / _STEPS) for _, part in parts if len(part) > 1)]
    if points := [(row, part) for row, part in parts if len(part) == 1]:
        rows, places = np.array([row for row, _ in points]), np.vstack([at for _, at in points])
        measured = np.isin(np.arange(len(layer.ids)), rows)
        measured = bedding_among(layer, measured, feedback)
        strikes, dips = (own[rows] for own in read_attitudes(layer, options, measured, feedback))
        table = np.column_stack([places, strikes + _north(places, gis, crs), dips])
        table = table[np.isfinite(table[:, 2])]
        table[:, 2] %= 360
        found.append(table)
    return np.vstack(found)


def _along(line: Floats, step: float) -> Floats:
    """Return rows for the trend of a ``line (v, 2)``, at least every ``step``."""
    moves = np.diff(line, axis=0)
    counts = np.ceil(np.minimum(np.hypot(*moves.T) / step, _MOST_STEPS)).astype(np.intp)
    segment, number = spread(np.zeros_like(counts), counts)
    places = line[segment] + ((number + 0.5) / counts[segment])[:, None] * moves[segment]
    strikes = np.degrees(np.arctan2(*moves[segment].T)) % 360
    return np.column_stack([places, strikes, np.full(len(places), np.nan)])


def _north(places: Floats, gis: Gis, crs: Crs | None) -> Floats:
    """Return true north ``(b,)`` at ``places (b, 2)``, in degrees clockwise from the y axis."""
    if crs is None:
        return np.zeros(len(places))
    earth = gis.crs("EPSG:4326")
    degrees = reproject(gis, places, crs, earth)
    south, north = (
        reproject(gis, degrees + np.array([0, s]), earth, crs) for s in (-_NUDGE, _NUDGE)
    )
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.degrees(np.arctan2(*(north - south).T)))
