"""How a model's errors go together from place to place, given the holes that it passes through.

A finished model states its error at each place. A volume's interval and the worth of a further hole
also need the errors' correlation. It is that of a random surface which is known at the holes, and
whose range is the one that best gives the stated errors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Floats
from ..strata.surfaces import Surfaces

_SMOOTHNESS, _FINE, _FINER = 0.75, 0.08, 10.0  # the usual ones of a ground model's surfaces
_RANGES = 2.0 ** np.arange(-2, 5)  # in mean distances to the nearest hole
_OF_TOPS = 4.0  # the shortest for a top, whose stated error also rises around a hole that strays
_SLACK = 1e-4  # the variance with which a hole knows the surface
_MOST_HOLES, _MOST_FITTED = 1000, 300
_REACHED = 0.5  # of a top's error far from holes: a hole with less has met that top
_FREEDOM, _COMMON = 8, 0.1  # see TopErrors.draw
_PRIOR_HOLES, _PRIOR_TOGETHER = 4, 0.5  # two tops' correlation, and the holes that it counts as


class Likeness(NamedTuple):
    """The correlation of errors that vanish at the ``holes (h, 2)``, and fade over a ``length``."""

    holes: Floats
    length: float

    @classmethod
    def fitted(cls, holes: Floats, places: Floats, errors: Floats, *, top: bool = True) -> Likeness:
        """Choose the length that best gives the ``errors (m,)`` at ``places (m, 2)``, to scale.

        They are those of a ``top``, or else of classes, which may change over shorter lengths.
        """
        apart = float(cKDTree(holes).query(places)[0].mean()) or 1.0
        near = np.argsort(np.hypot(*(places - np.median(holes, axis=0)).T), kind="stable")
        near = near[: max(20, len(near) * _MOST_FITTED // len(holes))]
        near = near[:: 1 + len(near) // _MOST_FITTED]

        def agreement(likeness: Likeness) -> float:
            own = likeness.deviation(places[near], _MOST_FITTED)
            return float(own @ errors[near] / np.linalg.norm(own))

        return max(
            (cls(holes, apart * each) for each in _RANGES[top * _OF_TOPS <= _RANGES]), key=agreement
        )

    def deviation(self, places: Floats, most: int = _MOST_HOLES) -> Floats:
        """Return the errors ``(m,)`` that the ``most`` holes leave, which are 1 far from all."""
        return np.sqrt(1 + _SLACK - (self._told(places, most) ** 2).sum(axis=0))

    def among(self, places: Floats) -> Floats:
        """Return the correlations ``(m, m)`` of the errors at ``places (m, 2)``.

        >>> places = np.array([[-1.0, 0], [1, 0], [2, 0]])
        >>> across, beside = Likeness(np.zeros((1, 2)), 5.0).among(places)[1, [0, 2]]
        >>> bool(across < 0.2 < 0.5 < beside)
        True
        """
        told = self._told(places, _MOST_HOLES)
        left = self.unconditional(places, places) + _SLACK * np.eye(len(places)) - told.T @ told
        sizes = np.sqrt(left.diagonal())
        return left / sizes / sizes[:, None]

    def unconditional(self, places: Floats, others: Floats) -> Floats:
        """Return the correlations ``(m, n)`` of the surface itself."""
        distance = cdist(places, others) / self.length
        broad = (1 + _SMOOTHNESS * distance) * np.exp(-distance)
        return (1 - _FINE) * broad + _FINE * np.exp(-_FINER * distance)

    def _told(self, places: Floats, most: int) -> Floats:
        """Return ``(h, m)``, whose products are what the nearest holes explain at the places."""
        holes = self.holes[np.argsort(cKDTree(places).query(self.holes)[0], kind="stable")[:most]]
        matrix = self.unconditional(holes, holes) + _SLACK * np.eye(len(holes))
        factor = cholesky(matrix, lower=True)
        return solve_triangular(factor, self.unconditional(holes, places), lower=True)


def holes_that_tell(at_holes: Floats, errors: Floats) -> np.ndarray:
    """Flag the holes that fix a top, from its errors ``at_holes (h,)`` and over the model."""
    return at_holes <= max(_REACHED * np.quantile(errors, 0.9), at_holes.min())


class TopErrors(NamedTuple):
    """The ``likeness`` of each top but the first, and each one's correlation with the one above."""

    likeness: list[Likeness]
    together: Floats

    @classmethod
    def of(cls, holes: Floats, logged: Surfaces, places: Floats, mapped: Surfaces) -> TopErrors:
        """Learn from the surfaces at the ``holes (h, 2)``, and at ``places (m, 2)`` on the model.

        Two tops go together as their differences between neighbouring holes do, less the ground's.
        """
        tell = [holes_that_tell(*each) for each in zip(logged.errors[1:], mapped.errors[1:])]
        likeness = [
            Likeness.fitted(holes[own], places, errors)
            for own, errors in zip(tell, mapped.errors[1:])
        ]
        together = np.zeros(len(tell))
        for top in range(1, len(tell)):
            both = tell[top - 1] & tell[top]
            found, count = 0.0, int(both.sum()) - 2
            if count > 0:
                heights = np.vstack([logged.ground, logged.tops[top : top + 2]])[:, both]
                found = _correlation(holes[both], heights)
            together[top] = _PRIOR_TOGETHER + (found - _PRIOR_TOGETHER) * (
                max(count, 0) / (max(count, 0) + _PRIOR_HOLES)
            )
        return cls(likeness, together)

    def draw(self, places: Floats, found: Surfaces, count: int, rng: np.random.Generator) -> Floats:
        """Return ``(U, count, m)`` tops that may be the true ones, and keep their order.

        The stated errors are themselves estimates, so each draw has its own factor on them, as in
        Student's t. And part of them is common to all places, as when the holes miss a channel.
        """
        tops = np.repeat(found.tops[:, None], count, axis=1)
        noise, chance = np.zeros((2, count, len(places)))
        factors = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        for top, (likeness, together) in enumerate(zip(self.likeness, self.together), 1):
            noise = together * noise + np.sqrt(1 - together**2) * rng.standard_normal(noise.shape)
            own = factors * noise @ cholesky(_COMMON + (1 - _COMMON) * likeness.among(places))
            absent = (found.tops[top] == found.tops[top - 1]) & (top > 1)
            chance = np.where(absent, chance, own)
            tops[top] += found.errors[top] * chance
        return np.minimum.accumulate(tops)


def _correlation(holes: Floats, heights: Floats) -> float:
    """Return that of two tops, from ``heights (3, h)`` of the ground and of them."""
    neighbours = cKDTree(holes).query(holes, [2, 3])[1]
    ground, *tops = heights - heights[:, neighbours].mean(axis=2)
    upper, lower = (each - ground * (each @ ground) / (ground @ ground or 1.0) for each in tops)
    return float(upper @ lower / (np.linalg.norm(upper) * np.linalg.norm(lower) or 1.0))
