"""Giving a height to each collar that has none, and checking those that have one."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...space.projection import reproject
from ...storage.rasters.ground import Surface
from ...storage.rasters.sampling import values_at
from .collars import Collars
from .table import in_full

_FAR = 5.0  # metres beyond the heights of the surface's cells around a collar
_HIDDEN_SLOPE = 0.05  # times a cell's size: the relief that is allowed within it
_METRES_A_DEGREE = 111_000
_APART = 200.0  # metres between the heights of two groups of collars
_NEIGHBOURS = 4


def from_surface(
    collars: Collars,
    heights: Floats,
    logged: Flags,
    surface: Surface,
    metre: float,
    feedback: Feedback,
) -> Floats:
    """Return ``heights (h,)`` with the surface's in their gaps, and warn of those far from it.

    Only the holes that are ``logged (h,)`` matter. ``metre`` is a metre in the heights' unit.
    """
    ground, lowest, highest = np.full((3, len(collars)), np.nan)
    ground[logged], lowest[logged], highest[logged] = _around(surface, collars.xy[logged], metre)
    if np.isnan(ground).all():
        raise CatfieldError(
            "`SURFACE` has no value at any collar. Check its CRS and extent against the holes', "
            "which need a CRS too if the two differ, or leave it out."
        )
    if len(outside := np.flatnonzero(logged & np.isnan(ground))):
        feedback.warn(
            f"`SURFACE` has no value at {counted(len(outside), 'collar')}: "
            f"{collars.spelt(outside)}."
        )
    if len(taken := np.flatnonzero(np.isnan(heights) & np.isfinite(ground))):
        which = "" if len(taken) == logged.sum() else f": {collars.spelt(taken)}"
        feedback.info(f"Took the height of {counted(len(taken), 'collar')} from `SURFACE`{which}.")
    far = np.flatnonzero((heights < lowest - _FAR * metre) | (heights > highest + _FAR * metre))
    if len(far):
        above = heights - ground
        far = far[np.argsort(-np.abs(above[far]), kind="stable")]
        said = [
            f"{collars.names[at]}, {abs(above[at]):.1f} {'above' if above[at] > 0 else 'below'}"
            for at in far
        ]
        feedback.warn(
            f"Found {counted(len(far), 'collar')} far from `SURFACE`: "
            f"{in_full(said, 'collars', feedback)}. Their own heights were kept. Check their "
            "positions, datum and `HEIGHT_UNIT`, or set `DRAPE` to take all heights from `SURFACE`."
        )
    return np.where(np.isnan(heights), ground, heights)


def from_neighbours(collars: Collars, heights: Floats, logged: Flags, feedback: Feedback) -> Floats:
    """Return ``heights (h,)`` with their gaps filled from the nearest collars, or with 0."""
    known = np.isfinite(heights) & np.isfinite(collars.xy).all(axis=1)
    lacking = np.flatnonzero(logged & ~known)
    if not len(lacking):
        return heights
    heights = heights.copy()
    if not known.any():
        feedback.warn(
            "No collar has a height, so Z is minus the depth, as if the ground were flat. For true "
            "heights, give a `SURFACE` or a `COLLAR_FIELD`."
        )
        heights[lacking] = 0.0
        return heights
    ranks = list(range(1, min(_NEIGHBOURS, known.sum()) + 1))
    distances, nearest = cKDTree(collars.xy[known]).query(collars.xy[lacking], ranks)
    weights = 1 / np.maximum(distances, 1e-12) ** 2
    heights[lacking] = (weights * heights[known][nearest]).sum(axis=1) / weights.sum(axis=1)
    said = [f"{collars.names[at]} at {heights[at]:.1f}" for at in lacking]
    feedback.warn(
        f"Estimated the height of {counted(len(lacking), 'collar')} without one from the nearest "
        f"collars: {in_full(said, 'collars', feedback)}. Fill them in, or give a `SURFACE`."
    )
    return heights


def warn_of_other_datum(
    collars: Collars, heights: Floats, logged: Flags, metre: float, feedback: Feedback
) -> None:
    """Warn of a few collars whose heights stand far from all others, as in a mine's own grid."""
    holes = np.flatnonzero(logged & np.isfinite(heights))
    few, many = (holes[own] for own in on_other_datum(heights[holes], metre))
    if len(few):
        said = [f"{collars.names[at]} at {heights[at]:g}" for at in few]
        feedback.warn(
            f"Most collars lie from {heights[many[0]]:g} to {heights[many[-1]]:g}, but not "
            f"{in_full(said, 'collars', feedback)}. If those are on another datum, correct them, "
            "or give a `SURFACE` and set `DRAPE`."
        )


def on_other_datum(heights: Floats, metre: float) -> tuple[Integers, Integers]:
    """Return the positions of a few ``heights (h,)`` far from the rest, and of those, rising."""
    order = np.argsort(heights, kind="stable")
    if len(order) >= 5:
        gaps = np.diff(heights[order])
        few, many = sorted(np.split(order, [gaps.argmax() + 1]), key=len)
        if gaps.max() > max(_APART * metre, 2 * np.ptp(heights[many])):
            return few, many
    return order[:0], order


def _around(surface: Surface, xy: Floats, metre: float) -> tuple[Floats, Floats, Floats]:
    """Return the surface's height ``(m,)`` at points, and the least and most near it.

    Near are the heights a cell away, widened by what a coarse cell can hide.
    """
    places = reproject(surface.gis, xy, surface.crs, surface.own_crs)
    with surface.gis.open(surface.file) as raster:
        _, xc, xr, _, yc, yr = raster.info.transform
        moves = [(i * xc + j * xr, i * yc + j * yr) for i in (0, -1, 1) for j in (0, -1, 1)]
        near = (places + np.array(moves)[:, None]).reshape(-1, 2)
        heights = values_at(raster, 0, near, surface.own_crs, smooth=True).reshape(len(moves), -1)
    heights *= surface.factor
    own = surface.own_crs
    metres = 1.0 if own is None else _METRES_A_DEGREE if own.geographic else own.metres
    hidden = _HIDDEN_SLOPE * math.hypot(xr, yr) * metres * metre
    return heights[0], np.fmin.reduce(heights) - hidden, np.fmax.reduce(heights) + hidden
