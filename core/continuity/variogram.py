"""Variogram models: how unlike two samples are, by the distance between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats
from ..base.checks import require_choice, require_number, require_positive
from ..base.errors import CatfieldError
from .anisotropy import Anisotropy


def _exponential(h: Floats) -> Floats:
    """1 − exp(−3h)."""
    h *= -3.0
    return np.subtract(1.0, np.exp(h, out=h), out=h)


def _spherical(h: Floats) -> Floats:
    """1.5h − 0.5h³ up to h = 1, then 1."""
    np.minimum(h, 1.0, out=h)
    return h * (1.5 - 0.5 * h * h)


def _gaussian(h: Floats) -> Floats:
    """1 − exp(−3h²)."""
    return _exponential(np.square(h, out=h))


MODELS: dict[str, Callable[[Floats], Floats]] = {
    "exponential": _exponential,
    "spherical": _spherical,
    "gaussian": _gaussian,
}
"""Each rises from 0 to 1 with h, the distance over the range, and may overwrite h."""


@dataclass(frozen=True)
class Variogram:
    """γ(h) = nugget + partial_sill · model(h / range) for h > 0, and γ(0) = 0.

    ``range`` is the practical range along the azimuth, where γ has made 95% of its rise (all of
    it, for the spherical model). It is 3 times gstat's exponential range, and √3 times its
    Gaussian one.

    >>> Variogram("spherical", range=10, partial_sill=2, nugget=1)(np.array([0.0, 5.0, 20.0]))
    array([0.   , 2.375, 3.   ])
    """

    model: str
    range: float
    partial_sill: float
    nugget: float = 0.0
    anisotropy: Anisotropy = field(default_factory=Anisotropy)

    def __post_init__(self) -> None:
        require_choice("The variogram model", self.model, MODELS)
        require_positive("The range", self.range)
        require_number("The partial sill", self.partial_sill, 0)
        require_number("The nugget", self.nugget, 0)
        if self.sill == 0:
            raise CatfieldError("The partial sill and the nugget are both 0. Raise one of them.")

    @property
    def sill(self) -> float:
        """γ at great distances."""
        return self.partial_sill + self.nugget

    def __call__(self, distance: Floats) -> Floats:
        """Return γ at distances measured after ``anisotropy.apply``, which it overwrites."""
        same_place = None if distance.min(initial=1.0) > 0 else distance == 0
        distance *= 1 / self.range
        gamma = MODELS[self.model](distance)
        gamma *= self.partial_sill
        gamma += self.nugget
        if same_place is not None:
            gamma[same_place] = 0.0
        return gamma

    def rows(self, dimensions: int) -> list[tuple[str, object]]:
        """Return the values, named for a ``Table``."""
        return [
            ("Model", self.model),
            ("Range", float(self.range)),
            ("Partial sill", float(self.partial_sill)),
            ("Nugget", float(self.nugget)),
            *self.anisotropy.rows(dimensions),
        ]
