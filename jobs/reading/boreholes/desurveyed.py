"""Logs whose rows each have a position of their own, as a mining program exports them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.desurvey import Paths
from ..tables.holes import successive
from .collars import first_known

_MISFIT = 0.05  # of the distance along the hole between two rows, in the median


def fitting_depths(holes: Integers, points: Floats, candidates: Sequence[Floats]) -> Floats | None:
    """Return the depths ``(n,)`` whose steps match those between ``points (n, 3)``, if any do.

    The ``candidates`` are such as the rows' tops, middles and bases.
    """
    moves = np.diff(points, axis=0)[np.diff(holes) == 0]
    if 2 * len(moves) > len(holes) and not moves.any():  # every row has its collar's place
        return None
    best, found = _MISFIT, None
    for depths in candidates:
        upper, lower = successive(holes, np.where(holes >= 0, depths + 0 * points[:, 2], np.nan))
        along = depths[lower] - depths[upper]
        apart = np.linalg.norm(points[lower] - points[upper], axis=1)
        usable = (along > 0) & np.isfinite(apart)
        misfits = np.abs(apart[usable] / along[usable] - 1)
        if len(misfits) and np.median(misfits) < _MISFIT:
            misfit = float(np.minimum(misfits, _MISFIT).mean())
            if misfit < best - 1e-9:
                best, found = misfit, depths
    return found


def distances_down(holes: Integers, points: Floats) -> Floats:
    """Return how far ``(n,)`` each of ``points (n, 3)`` is along its hole.

    A hole begins half a spacing above its highest point.
    """
    rows = np.flatnonzero(np.isfinite(points).all(axis=1) & (holes >= 0))
    rows = rows[np.lexsort((-points[rows, 2], holes[rows]))]
    steps = np.linalg.norm(np.diff(points[rows], axis=0), axis=1) * (np.diff(holes[rows]) == 0)
    reached = np.append(0.0, np.cumsum(steps))[: len(rows)]
    depths = np.full(len(points), np.nan)
    first = np.searchsorted(holes[rows], holes[rows])
    depths[rows] = reached - reached[first] + np.append(steps, 0.0)[first] / 2
    return depths


def paths_through(
    count: int, holes: Integers, depths: Floats, points: Floats
) -> tuple[Paths, Floats]:
    """Return paths through ``points (n, 3)`` at ``depths (n,)``, and their starts ``(h, 3)``."""
    known = np.isfinite(points).all(axis=1) & np.isfinite(depths) & (holes >= 0)
    holes, depths, points = holes[known], depths[known], points[known]
    paths = Paths.through(count, holes, depths, points)
    starts = points - paths.offsets(holes, depths)
    return paths, np.column_stack([first_known(holes, axis, count) for axis in starts.T])
