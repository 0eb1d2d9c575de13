"""How the surfaces of the contacts vary, alone and together.

A surface is its usual level, plus a trend, plus relief, plus the error of each log:

    cov(contact i at p, contact j at q) = relief[i, j] ρ(p - q) + Σ trend[f, i, j] f(p) f(q)

The trend's four terms f are 1, x, y and the height of the ground. Each matrix over the contacts has
a part that they share, and a part that fades with the thickness between them. So a hole that stops
above a contact still tells of it, and thin units keep their thickness. Little passes across a
cutting contact. The correlation has a broad part, from rough to smooth, and a fine part:

    ρ(r) = (1 - fine) (1 + smoothness · r) exp(-r) + fine · exp(-10 r)

A place is x, y, the height of the ground, and then the offsets of any faults. Those add to r, so
the surfaces step across a fault.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.spatial.distance import cdist
from scipy.special import expit

from ...base.arrays import Flags, Floats, Integers
from ...structures.offsets import Offsets
from ..picks import Picks

# Each parameter's prior: a mean and a standard deviation. All are logarithms, but for the
# stretches and the growth, and two logits. Horizontal lengths are in the survey's radius, and
# vertical ones in the mean thickness of a unit.
_PRIOR = {
    "range": (0.5, 0.7),
    "stretch along the axes": (0.0, 0.4),
    "stretch along the diagonals": (0.0, 0.4),
    "smoothness": (1.0, 1.5),
    "shared relief": (-0.7, 1.5),
    "own relief": (-0.7, 1.2),
    "fading": (1.2, 1.0),
    "growth with depth": (0.0, 0.5),
    "sharing across a cut": (-1.0, 1.5),
    "shared dip": (0.0, 1.5),
    "own dip": (-0.9, 0.7),
    "shared following of the ground": (-1.0, 1.2),
    "own following of the ground": (-1.5, 1.2),
    "shared error": (-4.0, 0.7),
    "own error": (-4.0, 0.7),
    "share of fine relief": (-2.5, 1.5),
    "roughness of each log": (-1.5, 1.0),
    "its growth with depth": (0.0, 0.7),
}
# Then each unit between two contacts has one: the log of a factor on the fading across it. It is
# large for a unit whose thickness changes much, as under an unconformity.
_UNEVENNESS = (0.0, 1.0)
# With faults, the last is the log of their weight. That of a full barrier is all but fixed.
_FAULTS, _BARRIER = (0.0, 1.5), (2.0, 1e-3)

_DRAPED = 0.7  # the depth at which a contact follows half of the relief, in its range
_DOUBTFUL = 0.5  # the error of a pick of half the confidence, in the mean thickness of a unit
_FINER = 10.0  # the range of the broad relief over that of the fine
_UNKNOWN_LEVEL = 5.0  # the standard deviation of the whole pile's level, in its own thickness
_LEAST_ERROR = 1e-3  # of the shared relief and dip; this keeps the systems well conditioned


class Pile(NamedTuple):
    """The units' usual ``thickness (J + 1,)``, the contacts that ``cuts (J,)``, and the scales.

    ``radius`` is the survey's, and ``middle`` is the height of the pile's level 0.
    """

    thickness: Floats
    cuts: Flags
    radius: float
    middle: float = 0.0
    faults: Offsets | None = None
    following: Floats | float = 0.0

    def placed(self, picks: Picks, level: float | None) -> Pile:
        """Return the pile at the height of the ``picks``, under ground at about this ``level``.

        A contact is expected to follow the ground if it is shallow beside the ground's relief.
        """
        picks = picks.take(picks.crossed) if picks.crossed.any() else picks
        middle = np.median(picks.height - self.levels[picks.contact] + self.middle)
        pile, relief = self._replace(middle=float(middle)), np.ptp(picks.place[:, 2])
        if level is not None and relief:
            depths = np.maximum(level + np.median(picks.place[:, 2]) - pile.levels, 0)
            pile = pile._replace(following=1 / (1 + (depths / (_DRAPED * relief)) ** 2))
        shift = np.median(picks.height - pile.usual(picks))
        return pile._replace(middle=float(pile.middle + shift))

    def usual(self, picks: Picks) -> Floats:
        """Return the height ``(p,)`` at which each pick is expected before any kriging."""
        following = np.broadcast_to(self.following, len(self.cuts))[picks.contact]
        return self.levels[picks.contact] + following * picks.place[:, 2]

    @property
    def parameter_count(self) -> int:
        """How many parameters its covariance has."""
        return len(prior(self)[0])

    def with_offsets(self, places: Floats) -> Floats:
        """Return ``places (m, 3)`` followed by the offsets of any faults."""
        return places if self.faults is None else np.hstack([places, self.faults.at(places)])

    @property
    def levels(self) -> Floats:
        """``(J,)`` the usual height of each contact."""
        depths = np.cumsum(self.thickness[:-1])
        return self.middle + depths.mean() - depths


@dataclass(frozen=True)
class Covariance:
    """The module's formula: ``relief (J, J)``, ``trend (4, J, J)`` and a log's ``error (J, J)``.

    ``(x, y) @ axes (2, 2)`` is the space in which r is plain distance. The faults' offsets
    times ``fault_weight`` are further axes of it.
    """

    axes: Floats
    smoothness: float
    fine: float
    relief: Floats
    trend: Floats
    error: Floats
    fault_weight: float = 0.0

    @classmethod
    def of(cls, parameters: Floats, pile: Pile) -> Covariance:
        """Return the covariance that ``parameters`` describe, in the order of the prior."""
        log_range, straight, diagonal, smoothness, *_, growth, across = parameters[:9]
        unit = pile.thickness.mean()
        shared_relief, own_relief, fading = np.exp(parameters[4:7]) * unit
        shared_dip, own_dip = np.exp(parameters[9:11]) * unit
        shared_ground, own_ground = np.exp(parameters[11:13])
        shared_error, own_error = np.exp(parameters[13:15]) * unit
        least = _LEAST_ERROR * np.hypot(shared_relief, shared_dip)

        levels = pile.levels - pile.middle
        series = 2 * np.cumsum(pile.cuts) - pile.cuts  # a cutting contact is a series of its own
        together = series[:, None] == series
        shared = np.where(together, 1.0, expit(across))
        unevenness = parameters[len(_PRIOR) :][: len(pile.cuts) - 1]
        apart = np.append(0, np.cumsum(pile.thickness[1:-1] * np.exp(unevenness)))
        own = together * np.exp(-np.abs(apart[:, None] - apart) / fading)
        depth = -levels / (levels.std() or 1.0)
        sizes = np.exp(growth * depth)
        rough = sizes * np.exp(parameters[16] + parameters[17] * depth)
        relief = shared_relief**2 * shared + own_relief**2 * own
        grown = np.outer(sizes, sizes)
        steps = np.cumsum(pile.thickness[:-1] ** 2)
        level = (_UNKNOWN_LEVEL * pile.thickness.sum()) ** 2 + np.minimum.outer(steps, steps)
        dip = (shared_dip**2 * shared + own_dip**2 * own) * grown / pile.radius**2
        strain = np.array([[straight, diagonal], [diagonal, -straight]]) / 2
        return cls(
            expm(strain) / (np.exp(log_range) * pile.radius),
            float(expit(smoothness)),
            float(expit(parameters[15])),
            relief * grown,
            np.array([level, dip, dip, shared_ground**2 * shared + own_ground**2 * own]),
            relief * np.outer(rough, rough)
            + shared_error**2
            + np.diag((own_error * sizes) ** 2 + least**2),
            0.0 if pile.faults is None else np.exp(parameters[-1] - log_range) / pile.radius,
        )

    @property
    def scale(self) -> float:
        """The mean factor by which the axes stretch the plane."""
        return float(np.sqrt(np.linalg.det(self.axes)))

    def correlation(self, distance: Floats) -> Floats:
        """Return ρ at each ``distance``, which is measured along the ``axes``."""
        broad = (1 + self.smoothness * distance) * np.exp(-distance)
        return (1 - self.fine) * broad + self.fine * np.exp(-_FINER * distance)

    def stretched(self, places: Floats) -> Floats:
        """Return ``places (s, 3 + D)`` in the space ``(s, 2 + D)`` where r is plain distance."""
        return np.hstack([places[:, :2] @ self.axes, self.fault_weight * places[:, 3:]])

    def between(self, places: Floats) -> Floats:
        """Return ρ ``(s, s)`` between all ``places (s, 3 + D)``."""
        stretched = self.stretched(places)
        return self.correlation(cdist(stretched, stretched))


class Layout:
    """Some picks, as the covariance sees them. Those of a vertical hole share one place.

    Attributes:
        places: ``(s, 3)``, all different.
        place, contact, hole: ``(p,)`` each pick's.
        terms: ``(4, p)`` the trend's terms there.
    """

    def __init__(self, picks: Picks) -> None:
        self.places, place = np.unique(picks.place, axis=0, return_inverse=True)
        self.place, self.contact, self.hole = place.ravel(), picks.contact, picks.hole
        self.terms = trend_terms(picks.place)
        self.same_hole = np.nonzero(self.hole[:, None] == self.hole)

    def across(
        self, covariance: Covariance, contact: Integers, terms: Floats, rho: Floats
    ) -> Floats:
        """Return the covariances ``(q, p)`` of the picks' surfaces with q others.

        The others are of ``contact (q,)``, with ``terms (4, q)``, and ρ is ``rho (q, p)``.
        """
        count = len(covariance.relief)
        loadings = (covariance.trend[:, :, self.contact] * self.terms[:, None]).reshape(
            4 * count, -1
        )
        matrix = covariance.relief[:, self.contact][contact] * rho
        matrix += spread_terms(contact, terms, count).T @ loadings
        return matrix

    def matrix(self, covariance: Covariance, rho: Floats) -> Floats:
        """Return the covariances ``(p, p)`` of the picks, given ``rho (p, p)`` between them."""
        matrix = self.across(covariance, self.contact, self.terms, rho)
        first, second = self.same_hole
        matrix[first, second] += covariance.error[self.contact[first], self.contact[second]]
        return matrix


def trend_terms(places: Floats) -> Floats:
    """Return 1, x, y and the ground's height as rows ``(4, m)``, for ``places (m, 3)``."""
    return np.vstack([np.ones(len(places)), places.T[:3]])


def as_measurements(picks: Picks, pile: Pile) -> tuple[Floats, Floats]:
    """Return the heights ``(p,)`` of crossed picks above their usual levels, and variances."""
    between = (picks.high - picks.low) ** 2 / 12  # that of an even spread between the bounds
    unsure = (1 / picks.confidence - 1) * (_DOUBTFUL * pile.thickness.mean()) ** 2
    return picks.height - pile.usual(picks), between + unsure + picks.doubt


def prior(pile: Pile) -> Floats:
    """Return the means and the standard deviations ``(2, v)`` of the parameters."""
    faults = [] if pile.faults is None else [_BARRIER if pile.faults.given.barrier else _FAULTS]
    return np.array([*_PRIOR.values(), *[_UNEVENNESS] * (len(pile.cuts) - 1), *faults]).T


def spread_terms(contact: Integers, terms: Floats, count: int) -> Floats:
    """Return ``(4 · count, p)``: each of ``terms (4, p)`` in its contact's row, and else 0."""
    return (terms[:, None] * (np.arange(count)[:, None] == contact)).reshape(4 * count, -1)
