"""Filling a covariate's gaps from the samples around them, so that the others can still be used.

A filled value says no more than position does. Samples and cells are filled alike, so the forest
learns how little to make of it.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....base.arrays import TINY, Flags, Floats, Integers
from ....samples import Samples

_NEIGHBOURS = 8
_MOST_DONORS = 20_000


class GapFiller:
    """Learns from ``samples``, among which each covariate is known somewhere."""

    def __init__(self, samples: Samples) -> None:
        # A raster does not vary with depth, so one sample speaks for its whole vertical line.
        first = np.unique(samples.coords[:, :2], axis=0, return_index=True)[1]
        places, self._values = samples.coords[first, :2], samples.covariates[first]
        self._codes = {
            column: np.unique(samples.covariates[:, column])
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

    def gaps(self, covariates: Floats) -> Flags:
        """Flag what is unknown in ``covariates (m, c)``: NaN, and codes that no sample has."""
        gaps = np.isnan(covariates)
        for column, codes in self._codes.items():
            gaps[:, column] = ~np.isin(covariates[:, column], codes)
        return gaps

    def filled(self, points: Floats, covariates: Floats, gaps: Flags) -> Floats:
        """Return ``covariates (m, c)`` at ``points (m, d)``, with NaN only where all are ``gaps``.

        A code is filled with the nearest sample's, and an amount with a weighted mean of the
        nearest samples' amounts.
        """
        values = np.where(gaps, np.nan, covariates)
        gaps = gaps & ~gaps.all(axis=1, keepdims=True)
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
