"""What the neighbours of a point say about its class, read from a transiogram.

In the formulas, t_{i,j}(h) is the probability of class j at a distance h from class i. Neighbour g,
counted from the nearest, has the class cg and lies at the distance h_g. The class k is the one that
the point might have, and p_k is its share of the samples.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...base.arrays import TINY, Floats, Integers
from ...continuity.transiogram import Transiogram
from ...search import Neighbours

_VALUES_AT_ONCE = 2**19  # stays in the processor's cache


class Evidence:
    """Turns neighbours among samples with ``indicators (n, K)`` into transition probabilities.

    A location that several classes share counts with the mean of their transiograms.
    """

    def __init__(self, transiogram: Transiogram, indicators: Floats) -> None:
        self.transiogram = transiogram
        self._indicators = indicators
        self._codes = indicators.argmax(axis=1)
        shared = np.count_nonzero(indicators, axis=1) > 1
        self._shared = shared if shared.any() else None

    def opinions(self, neighbours: Neighbours) -> Floats:
        """Return t_{cg,k}(h_g) ``(g, K, m)`` for each rank g; p_k, where there is no neighbour."""
        look_up = self.transiogram.outward
        return np.stack(
            [self._read(look_up, *rank) for rank in zip(neighbours.index, neighbours.distance)]
        )

    def factors(self, neighbours: Neighbours) -> Floats:
        """Return MCRF's factors ``(g, K, m)``: t_{c1,k}(h_1), then t_{k,cg}(h_g) for g ≥ 2.

        Where a point has no g-th neighbour the factor is the same for every k.
        """
        factors = np.empty((len(neighbours.index), *self._shape(neighbours)))
        for rank, (index, distance) in enumerate(zip(neighbours.index, neighbours.distance)):
            look_up = self.transiogram.inward if rank else self.transiogram.outward
            factors[rank] = self._read(look_up, index, distance)
        return factors

    def log_factors(self, neighbours: Neighbours) -> Floats:
        """Return the finite logarithms ``(g, K, m)`` of ``factors``."""
        return logarithms(self.factors(neighbours))

    def parts(self, neighbours: Neighbours) -> Iterator[tuple[slice, Neighbours]]:
        """Split the points into runs whose arrays ``(g, K, m)`` are small."""
        classes, points = self._shape(neighbours)
        step = max(1, _VALUES_AT_ONCE // (classes * len(neighbours.index)))
        for start in range(0, points, step):
            part = slice(start, start + step)
            yield part, Neighbours(neighbours.index[:, part], neighbours.distance[:, part])

    def _shape(self, neighbours: Neighbours) -> tuple[int, int]:
        return self._indicators.shape[1], neighbours.index.shape[1]

    def _read(
        self, look_up: Callable[[Integers, Floats], Floats], index: Integers, distance: Floats
    ) -> Floats:
        transitions = look_up(self._codes[index], distance)
        if self._shared is not None:
            points = np.flatnonzero(self._shared[index])
            shares = self._indicators[index[points]]
            row, code = np.nonzero(shares)
            transitions[:, points] = 0.0
            each = look_up(code, distance[points[row]]) * shares[row, code]
            np.add.at(transitions.T, points[row], each.T)
        return transitions


def logarithms(probabilities: Floats) -> Floats:
    """Return finite logarithms, in place."""
    np.maximum(probabilities, TINY, out=probabilities)
    return np.log(probabilities, out=probabilities)


def posterior(log_scores: Floats) -> Floats:
    """Turn sums of log factors ``(K, m)`` into probabilities ``(K, m)``, in place."""
    log_scores -= log_scores.max(axis=0)
    np.exp(log_scores, out=log_scores)
    log_scores /= log_scores.sum(axis=0)
    return log_scores
