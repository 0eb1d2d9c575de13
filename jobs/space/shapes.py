"""The shapes by which a user says where a map is: a rectangle, or polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.base.arrays import Floats
from .gis import Crs


@dataclass(frozen=True)
class Extent:
    """A rectangle. Without a CRS it is in the rasters' or, failing that, the samples'."""

    left: float
    bottom: float
    right: float
    top: float
    crs: Crs | None = None


@dataclass(frozen=True)
class Mask:
    """The outer and inner rings ``(v, 2)`` of valid polygons that do not overlap.

    ``repaired`` counts the features that were invalid.
    """

    rings: Sequence[Floats]
    crs: Crs | None
    repaired: int = 0
