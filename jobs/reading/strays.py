"""Spotting coordinates that are mistakes, before they make a vast and empty map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ..space.gis import Crs
from ..space.projection import on_earth

_GAP = 20.0  # times the radius of all nearer locations
_GAP_AT_ORIGIN = 4.0
_MOST_STRAYS = 0.05  # of the locations
_FEWEST_OTHERS = 4
_DEEP = 900.0  # less is believed, as of a few boreholes among many trial pits
_DEPTH_GAP, _DEPTH_GAP_AT_NINES = 10.0, 3.0  # times the next greatest depth
_MOST_TOO_DEEP = 0.1  # of the holes
_NINES = [10.0**digits - less for digits in range(3, 10) for less in (1, 0.75, 0.1, 0.01)]


def check_units(points: Floats, ids: Sequence[object], crs: Crs | None, feedback: Feedback) -> None:
    """Refuse metres that are labelled as degrees, and warn of what looks like the reverse."""
    if crs is None:
        return
    beyond = (np.abs(points) > (360, 90)).any(axis=1)
    if crs.geographic and beyond.any():
        row = int(beyond.argmax())
        raise CatfieldError(
            f"Feature {ids[row]} is at ({points[row, 0]:.10g}, {points[row, 1]:.10g}), which is no "
            f"longitude and latitude, yet the layer's CRS is {crs.name}. Assign the CRS that the "
            "coordinates are really in, or correct the point; x and y may be swapped."
        )
    if not crs.geographic and not beyond.any() and 0 < np.ptp(points, axis=0).max() < 5:
        feedback.warn(
            f"The points span less than 5 {crs.unit} and look like degrees, yet the layer's CRS "
            f"is {crs.name}. If they are longitude and latitude, assign EPSG:4326."
        )


def find_strays(
    points: Floats, crs: Crs | None, times: float = _GAP, fewest: int = _FEWEST_OTHERS
) -> Flags:
    """Flag the few of ``points (n, 2)`` that lie many ``times`` as far out as the others.

    >>> find_strays(np.array([[0, 0], [501, 70], [502, 72], [504, 71], [500, 75.0]]), None)
    array([ True, False, False, False, False])
    """
    distinct, location = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    places = np.column_stack([distinct.real, distinct.imag])
    if crs is not None and crs.geographic:
        places = on_earth(places)
    distance = np.linalg.norm(places - np.median(places, axis=0), axis=1)
    order = np.argsort(distance)
    first = max(fewest, len(order) - max(2, int(_MOST_STRAYS * len(order))))
    gap = np.where(distinct[order] == 0, _GAP_AT_ORIGIN, times)[first:]
    jumps = np.flatnonzero(distance[order[first:]] > gap * distance[order[first - 1 : -1]])
    stray = np.zeros(len(order), bool)
    if len(jumps):
        stray[order[first + jumps[0] :]] = True
    return stray[location]


def find_too_deep(depths: Floats, holes: Integers) -> Flags:
    """Flag the ``depths (n,)`` of a few ``holes (n,)`` that dwarf all others, and codes like 9999.

    >>> find_too_deep(np.array([5, 40, 7, 35, 30, 4000.0]), np.array([0, 0, 1, 1, 2, 2])).nonzero()
    (array([5]),)
    """
    sizes = np.abs(np.nan_to_num(depths))
    if not (sizes > _DEEP).any():
        return np.zeros(len(sizes), bool)
    codes = np.isin(sizes.round(6) if sizes.max() < 1e10 else sizes, _NINES)
    reach = np.zeros(holes.max() + 1)
    np.maximum.at(reach, holes[~codes], sizes[~codes])
    reach = np.sort(reach[reach > 0])
    first = max(2, len(reach) - max(2, int(_MOST_TOO_DEEP * len(reach))))
    above, below = reach[first - 1 : -1], reach[first:]
    jumps = (below > _DEEP) & (below / _DEPTH_GAP > above)
    believed = above[jumps].min(initial=reach.max(initial=0))
    return (sizes > believed) & (~codes | (sizes / _DEPTH_GAP_AT_NINES > believed)) & (believed > 0)
