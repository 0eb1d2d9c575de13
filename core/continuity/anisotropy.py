"""Geometric anisotropy: the change of axes after which distance is the same in all directions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats
from ..base.checks import require_number, require_positive


@dataclass(frozen=True)
class Anisotropy:
    """The shape of the ellipse, or ellipsoid, of equal similarity.

    Attributes:
        azimuth: direction of greatest continuity, in degrees clockwise from north.
        ratio: the range across that direction over the range along it, at most 1.
        vertical_ratio: the vertical range over the range along that direction.
        assumed: the names of the values that a fit had to assume, as the samples could not tell.
    """

    azimuth: float = 0.0
    ratio: float = 1.0
    vertical_ratio: float = 1.0
    assumed: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        require_number("The azimuth", self.azimuth)
        require_positive("The anisotropy ratio (short range over long range)", self.ratio, 1)
        require_positive("The vertical ratio", self.vertical_ratio)

    def apply(self, coords: Floats) -> Floats:
        """Return ``coords (..., d)`` as (across, along, up), in units of length along.

        >>> Anisotropy(azimuth=90, ratio=0.5).apply(np.array([[3.0, -1.0]])).round(6)
        array([[2., 3.]])
        """
        if self.ratio == 1 and coords.shape[-1] == 2:
            return coords
        stretched = np.array(coords, dtype=np.float64)
        if self.ratio != 1:
            sin, cos = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
            east, north = coords[..., 0], coords[..., 1]
            stretched[..., 0] = (east * cos - north * sin) / self.ratio
            stretched[..., 1] = east * sin + north * cos
        stretched[..., 2:] /= self.vertical_ratio
        return stretched

    @property
    def note(self) -> str:
        """The remark under a ``Table`` of its ``rows``."""
        names = " and ".join(self.assumed)
        return f"Assumed, as the holes cannot tell: {names}." if names else ""

    def rows(self, dimensions: int) -> list[tuple[str, float]]:
        """Return the values that apply in so many dimensions, named for a ``Table``."""
        rows = [
            ("Azimuth (degrees)", float(self.azimuth)),
            ("Anisotropy ratio", float(self.ratio)),
            ("Vertical ratio", float(self.vertical_ratio)),
        ]
        return rows[:dimensions]
