"""The units of depths and heights, and what a length on the ground is on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ...space.gis import Crs, Gis
from ...space.projection import ground_steps, is_distorted
from ..tables.holes import IN_CENTIMETRES
from ..tables.names import matching
from ..tables.units import METRES
from .table import Table


@dataclass(frozen=True)
class Units:
    """The units of the logs' depths and the collars' heights, and ``z``, that of the result."""

    depth: str
    height: str
    z: str

    def factor(self, unit: str) -> float:
        """Return what turns lengths in ``unit`` into the result's."""
        return METRES[unit] / METRES[self.z]


def stated_unit(table: Table, columns: Sequence[int]) -> str | None:
    """Return the unit that a table gives to columns of depths."""
    units = {table.unit(at) for at in columns} - {None}
    if len(units) > 1:
        raise table.error(
            f"{' and '.join(table.names[at] for at in columns)} are in different units. Convert "
            "them to one or, if they only seem so, set `DEPTH_UNIT`."
        )
    standard = set(columns) & set(matching(IN_CENTIMETRES, table.body.header))
    return next(iter(units), "cm" if standard else None)


def choose_units(depth: str | None, height: str | None, plan: str | None, crs: Crs | None) -> Units:
    """Settle the units, from those that the tables state for depths, heights and coordinates.

    The result is in the unit of the coordinates, and in metres if those are degrees. What has no
    stated unit is in the result's, but depths follow heights that are in feet.
    """
    if crs is not None:
        in_feet = not crs.geographic and abs(crs.metres - METRES["ft"]) < 1e-3
    else:
        in_feet = plan == "ft"
    z = "ft" if in_feet else "m"
    return Units(depth or height or z, height or z, z)


def map_scales(gis: Gis, xy: Floats, crs: Crs | None, units: Units) -> Floats:
    """Return how far x and y change ``(m, 2)`` over one unit of length on the ground at ``xy``.

    It is 1 unless the CRS is in degrees, or as untrue to scale as Web Mercator.
    """
    if crs is None or not is_distorted(gis, xy, crs):
        return np.ones((len(xy), 2))
    step = 1e-5 if crs.geographic else 1.0
    metres = np.linalg.norm(ground_steps(gis, xy, crs, step, step), axis=2).T
    return step * METRES[units.z] / metres
