"""All that follows from probabilities: class, variance, sureness, zone and unalikeability.

Probabilities here are ``(K, ...)``, a band per class, as in a raster.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.checks import require_number


@dataclass(frozen=True)
class ZoneRule:
    """The uncertainty zone: top probability under ``probability``, variance from ``variance``.

    The variance is taken at a probability of at least 0.5. Read literally, Yamamoto's rule would
    call a cell certain that is split evenly among four classes, whose variance is only 0.19.

    >>> ZoneRule().contains(np.array([0.25, 0.59, 0.6]))
    array([ True,  True, False])
    """

    probability: float = 0.6
    variance: float = 0.2

    def __post_init__(self) -> None:
        require_number("The zone's probability threshold", self.probability, 0, 1)
        require_number("The zone's variance threshold", self.variance, 0, 0.25)

    @property
    def ceiling(self) -> float:
        """The probability above which the variance threshold keeps a cell out of the zone."""
        return float(0.5 + (0.25 - self.variance) ** 0.5)

    @property
    def limit(self) -> str:
        """The zone in a few characters, whichever threshold decides it.

        >>> ZoneRule(0.9).limit, ZoneRule(0.9, variance=0).limit
        ('p < 0.724', 'p < 0.9')
        """
        return f"p < {min(self.probability, round(self.ceiling, 3)):g}"

    def contains(self, top: Floats) -> Flags:
        """Flag where the probability ``top`` of the mapped class puts a cell in the zone."""
        top = top.astype(np.float32, copy=False)  # as stored, so a rerun from the file agrees
        doubt = variance(np.maximum(top, np.float32(0.5)))
        return (top < np.float32(self.probability)) & (doubt >= np.float32(self.variance))


def most_probable(probabilities: Floats) -> tuple[Integers, Floats]:
    """Return the most probable class, the first of equals, and its probability."""
    top = probabilities.max(axis=0)
    best = np.zeros(top.shape, np.int16)
    unmet = probabilities[0] < top
    for band in probabilities[1:]:  # several times faster than argmax across bands
        best += unmet
        unmet &= band < top
    return best, top


def variance(top: Floats) -> Floats:
    """Return the interpolation variance p(1 − p) of the mapped class."""
    return top * (1 - top)


def sureness(probabilities: Floats) -> Floats:
    """Return 1 − entropy / ln K: 1 where one class is certain, 0 where all are equally likely.

    >>> sureness(np.array([[1.0, 0.5], [0.0, 0.5]]))
    array([1., 0.])
    """
    logs = np.log(np.maximum(probabilities, np.float32(1e-30)))
    entropy = -(probabilities * logs).sum(axis=0)
    return np.clip(1 - entropy / float(np.log(max(2, len(probabilities)))), 0, 1)


@dataclass(frozen=True)
class Tally:
    """Sums over the cells of a map, each cell weighted by its area. Tallies of tiles add up.

    Attributes:
        cells: ``(K,)`` how many cells each class has.
        area: ``(K,)`` their area.
        zone_area: ``(K,)`` the part of that area in the uncertainty zone.
        expected_area: ``(K,)`` the sum of each class's probability.
        squares: the sum of the squares of all probabilities.
    """

    cells: Integers
    area: Floats
    zone_area: Floats
    expected_area: Floats
    squares: float

    @classmethod
    def of(cls, probabilities: Floats, best: Integers, zone: Flags, areas: Floats | float) -> Tally:
        """Tally ``probabilities (K, m)`` of cells with ``areas (m,)``, or all of one area.

        ``best`` and ``zone (m,)`` are the cells' classes, and flags of those in the zone.
        """
        weights, unit = (areas, 1.0) if isinstance(areas, np.ndarray) else (None, areas)
        kind, kinds = 2 * best.astype(np.intp) + zone, 2 * len(probabilities)
        cells = np.bincount(kind, minlength=kinds).reshape(-1, 2)
        area = cells if weights is None else np.bincount(kind, weights, kinds).reshape(-1, 2)
        weighted = probabilities if weights is None else probabilities * weights
        return cls(
            cells.sum(axis=1),
            unit * area.sum(axis=1),
            unit * area[:, 1],
            unit * weighted.sum(axis=1, dtype=np.float64),
            unit * float((weighted * probabilities).sum(dtype=np.float64)),
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(**{name: own + getattr(other, name) for name, own in vars(self).items()})

    @property
    def total_area(self) -> float:
        """The mapped area."""
        return float(self.area.sum())

    @property
    def zone_share(self) -> float:
        """The share of the mapped area that is in the uncertainty zone."""
        return float(self.zone_area.sum()) / self.total_area

    @property
    def proportions(self) -> Floats:
        """``(K,)`` each class's mean probability."""
        return self.expected_area / self.total_area

    @property
    def unalikeability(self) -> float:
        """Σ p̄(1 − p̄): the chance that two random places differ in class."""
        return float(variance(self.proportions).sum())

    @property
    def within(self) -> float:
        """The part of the unalikeability that is doubt inside cells: the mean of Σ p(1 − p)."""
        return float(self.proportions.sum()) - self.squares / self.total_area

    @property
    def between(self) -> float:
        """The part that the map shows: the variance of the probabilities between cells."""
        return self.squares / self.total_area - float((self.proportions**2).sum())
