"""What a hole logged, carried a short way to its sides.

Kriging smooths over a bed that no other hole has, even beside the hole that logged it. Here each
run is also a lens around its hole: thickest at the hole, and gone before halfway to the next one.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....base.arrays import Floats
from ....strata.reach import Reach
from ....strata.runs import Runs

# The distance at which a run counts as much as the kriging, in spacings: at its ends, and how much
# more in its middle. It counts for nothing at so many times that distance.
_AT_ENDS, _BULGE, _FADED = 0.13, 0.17, 2.0
_NEIGHBOURS = 2


class Lenses:
    """The lenses of some ``runs``. They rise by ``following`` where the ground is higher by 1.

    Each has a share, of the ``widths (r,)``, of the full width.
    """

    def __init__(self, runs: Runs, reach: Reach, following: float, widths: Floats) -> None:
        self._runs, self._following = runs, following
        self._levels = runs.heights - following * runs.places[..., 2]
        self._keys = runs.hole - 1j * self._levels[:, 0]
        self._spacings = reach.spacings[runs.hole] * runs.confidence * widths
        # An inclined run is found by places along it.
        lengths = np.hypot(*(runs.places[:, 1] - runs.places[:, 0]).T[:2])
        counts = np.minimum(lengths // (_AT_ENDS * reach.spacing), 50).astype(np.intp) + 1
        run = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(run)) - np.searchsorted(run, run) + 0.5) / counts[run]
        found = np.unique(np.column_stack([self._at(run, along), runs.hole[run]]), axis=0)
        self._tree, self._holes = cKDTree(found[:, :2]), found[:, 2]
        self._radius = _FADED * (_AT_ENDS + _BULGE) * self._spacings.max()

    def apply(self, shares: Floats, points: Floats, relief: Floats) -> None:
        """Lay the lenses over the ``shares (K, m)`` at ``points (m, 3)``, in place."""
        places, column = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        nearest = self._tree.query(
            np.column_stack([places.real, places.imag]),
            _NEIGHBOURS,
            distance_upper_bound=self._radius,
        )[1]
        total = np.ones(len(points))
        for near in nearest.T:
            rows = np.flatnonzero((near < self._tree.n)[column])
            holes, levels = (
                self._holes[near[column[rows]]],
                points[rows, 2] - self._following * relief[rows],
            )
            run = np.maximum(np.searchsorted(self._keys, holes - 1j * levels, "right") - 1, 0)
            tops, bases = self._levels[run].T
            inside = (self._runs.hole[run] == holes) & (levels <= tops) & (levels > bases)
            rows, run = rows[inside], run[inside]
            along = (tops - levels)[inside] / (tops - bases)[inside]
            half = self._spacings[run] * (_AT_ENDS + 2 * _BULGE * np.sqrt(along * (1 - along)))
            away = np.hypot(*(points[rows, :2] - self._at(run, along)).T) / half + 1e-3
            weights = away**-3 * (np.maximum(_FADED**2 - away**2, 0) / (_FADED**2 - 1)) ** 2
            shares[self._runs.code[run], rows] += weights
            total[rows] += weights
        shares /= total

    def _at(self, run: np.ndarray, along: Floats) -> Floats:
        """Return x and y ``(m, 2)`` at a share ``along (m,)`` of the way down each ``run (m,)``."""
        tops, bases = self._runs.places[run, :, :2].swapaxes(0, 1)
        return tops + along[:, None] * (bases - tops)
