"""The space in which a method measures distances: stretched, and opened up along the faults.

How far it opens is the faults' weight. To learn that, some samples are kriged from their neighbours
under several weights. The best is kept if it clearly beats no faults at all.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..base.arrays import TINY, Floats
from ..base.feedback import Feedback
from ..base.summary import Table
from ..continuity.anisotropy import Anisotropy
from ..samples import Samples
from ..search import Neighbourhood
from .neighbourhood import FaultedNeighbourhood
from .offsets import BARRIER_WEIGHT, Offsets

_WEIGHTS = np.array([0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0])
_MOST_TESTS, _NEIGHBOURS = 1000, 12
_EVIDENCE = 1.0  # the standard errors by which a weight must beat that of 0
_LEAST_GAIN = 0.01  # and the share of the error by which it must do so on top of that
_RIDGE = 1e-6  # as a share of the mean of γ; it keeps the systems solvable


@dataclass(frozen=True)
class Space:
    """An ``anisotropy``, and the offsets of any ``faults`` times their ``weight``."""

    anisotropy: Anisotropy
    faults: Offsets | None = None
    weight: float = 0.0

    @property
    def is_faulted(self) -> bool:
        """Whether the faults count."""
        return self.faults is not None and self.weight > 0

    def apply(self, points: Floats) -> Floats:
        """Return ``points (m, d)`` stretched, and followed by their offsets if the faults count."""
        stretched = self.anisotropy.apply(points)
        if self.faults is None or not self.weight:
            return stretched
        return np.hstack([stretched, self.scale * self.faults.at(points)])

    @property
    def scale(self) -> float:
        """The factor on the offsets: the weight, times the mean stretch of the plane."""
        return float(self.weight / self.anisotropy.ratio**0.5)

    def neighbourhood(self, coords: Floats, count: int) -> Neighbourhood | FaultedNeighbourhood:
        """Prepare a search for the ``count`` nearest of the samples at ``coords (n, d)``."""
        if self.faults is None or not self.weight:
            return Neighbourhood(self.apply(coords), count)
        beyond = self.scale * self.faults.out_of_reach
        return FaultedNeighbourhood(self.apply(coords), coords.shape[1], count, beyond)

    def describe(self) -> list[Table]:
        """Return the table of the faults, if there are any."""
        return [] if self.faults is None else [self.faults.table(self.weight)]


def fit_space(
    samples: Samples,
    values: Floats,
    anisotropy: Anisotropy,
    feedback: Feedback,
    semivariance: Callable[[Floats], Floats] = np.asarray,
) -> Space:
    """Return the space in which the samples' ``values (n, v)`` are best kriged.

    The ``semivariance`` may overwrite the distances that it gets. By default it is the distance.
    """
    faults = samples.faults
    if faults is None or faults.given.barrier:
        return Space(anisotropy, faults, BARRIER_WEIGHT)
    if len(samples) <= _NEIGHBOURS:
        return Space(anisotropy, faults)
    rows = np.sort(np.random.default_rng(0).permutation(len(samples))[:_MOST_TESTS])
    holes = samples.groups if samples.dimensions == 3 else None
    search = Neighbourhood(anisotropy.apply(samples.coords), _NEIGHBOURS)
    near = search.of_samples(rows, holes).index.T
    members = np.column_stack([np.where(near < 0, near[:, :1], near), rows])
    places = Space(anisotropy, faults, 1.0).apply(samples.coords[members.ravel()])
    places = places.reshape(*members.shape, -1)
    plain, added = (
        _squared_distances(part) for part in np.split(places, [samples.dimensions], axis=2)
    )
    errors = []
    for weight in _WEIGHTS:
        feedback.step()
        errors.append(_errors(semivariance(np.sqrt(plain + weight**2 * added)), values[members]))
    gains = errors[0] - np.array(errors)
    gains[1:] -= _LEAST_GAIN * errors[0].mean()
    if holes is not None:  # the tests in one hole are not independent
        gains = np.array([np.bincount(holes[rows], gain) for gain in gains])
    sure = gains.mean(axis=1) - _EVIDENCE * gains.std(axis=1) / gains.shape[1] ** 0.5
    return Space(anisotropy, faults, float(_WEIGHTS[sure.argmax()]))


def _squared_distances(places: Floats) -> Floats:
    """Return ``(t, k, k)`` between the ``places (t, k, d)`` of each test."""
    axes = np.moveaxis(places, 2, 0)
    return reduce(np.add, ((axis[:, None] - axis[:, :, None]) ** 2 for axis in axes))


def _errors(gammas: Floats, values: Floats) -> Floats:
    """Return the squared errors ``(t,)`` of kriging the last of ``values (t, k, v)``."""
    gammas = gammas / (gammas.mean(axis=(1, 2), keepdims=True) + TINY)
    system, right = gammas.copy(), gammas[:, :, -1:].copy()
    system -= _RIDGE * np.eye(gammas.shape[1])
    system[:, -1], system[:, :, -1], system[:, -1, -1], right[:, -1] = 1.0, 1.0, 0.0, 1.0
    weights = np.linalg.solve(system, right)
    weights[:, -1] = -1.0
    return ((weights * values).sum(axis=1) ** 2).sum(axis=1)
