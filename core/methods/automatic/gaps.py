"""Filling a covariate's gaps from the samples around them, so that the others can still be used.

A filled value says no more than position does. Samples and cells are filled alike, so the forest
learns how little to make of it.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import TINY, Floats, Integers
from ...samples import Samples

_NEIGHBOURS = 8
_MOST_DONORS = 20_000


class GapFiller:
    """Learns from ``samples``, among which each covariate is known somewhere."""

    def __init__(self, samples: Samples) -> None:
        # Covariates do not vary with depth, so one sample speaks for its whole vertical line.
        first = np.unique(samples.coords[:, :2], axis=0, return_index=True)[1]
        places, self._values = samples.coords[first, :2], samples.covariates[first]
        self._codes = {
            column: np.unique(self._values[:, column])
            for column in np.flatnonzero(samples.categorical).tolist()
        }
        patterns: dict[bytes, list[int]] = {}
        for column, known in enumerate(np.isfinite(self._values.T)):
            patterns.setdefault(known.tobytes(), []).append(column)
        self._donors: list[tuple[list[int], Integers, cKDTree]] = []
        for pattern, columns in patterns.items():
            rows = np.flatnonzero(np.frombuffer(pattern, bool))
            rows = rows[:: len(rows) // _MOST_DONORS + 1]
            if len(rows):
                self._donors.append((columns, rows, cKDTree(places[rows])))

    def filled(self, points: Floats, covariates: Floats) -> Floats:
        """Return ``covariates (m, c)`` at ``points (m, d)``, with NaN only where all are unknown.

        A code that no sample has counts as unknown. It is filled with the nearest sample's code,
        and an amount with a weighted mean of the nearest samples' amounts.
        """
        values = covariates.copy()
        for column, codes in self._codes.items():
            values[~np.isin(values[:, column], codes), column] = np.nan
        gaps = np.isnan(values)
        if not gaps.any():
            return values
        gaps &= ~gaps.all(axis=1, keepdims=True)
        for columns, donors, tree in self._donors:
            rows = np.flatnonzero(gaps[:, columns].any(axis=1))
            if not len(rows):
                continue
            ranks = list(range(1, min(_NEIGHBOURS, len(donors)) + 1))
            distance, nearest = tree.query(points[rows, :2], ranks)
            weights = _weights(distance)
            for column in columns:
                own = gaps[rows, column]
                around = self._values[donors[nearest[own]], column]
                mean = (around * weights[own]).sum(axis=1)
                values[rows[own], column] = around[:, 0] if column in self._codes else mean
        return values


def _weights(distance: Floats) -> Floats:
    """Return weights ``(m, k)`` that fall to nothing at the farthest, so that they never jump."""
    share = distance / (distance[:, -1:] + TINY)
    weights = ((1 - share) / (share + 1e-6)) ** 2 + 1e-12
    return weights / weights.sum(axis=1, keepdims=True)
