"""The units of depths and heights, and what a length on the ground is on the map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ...space.gis import Crs, Gis
from ...space.projection import ground_steps, is_distorted
from ..tables.holes import IN_CENTIMETRES
from ..tables.names import matching, name_words
from ..tables.units import METRES
from .options import BoreholeOptions
from .positions import Positions
from .table import Table

_SOIL_DEPTHS = (20, 400)  # centimetres, within which the deepest horizon of a survey ends
_SOIL_WORDS = re.compile("horizon.*|hz.*|pedon|profile?|perfil|textur.?|soil|boden|suelo|solo?")


@dataclass(frozen=True)
class Units:
    """The units of the logs' depths and the collars' heights, and ``z``, that of the result."""

    depth: str
    height: str
    z: str
    stated: bool  # whether the depths' unit was given

    def factor(self, unit: str) -> float:
        """Return what turns lengths in ``unit`` into the result's."""
        return METRES[unit] / METRES[self.z]


def _stated_unit(table: Table, columns: Sequence[int]) -> str | None:
    """Return the unit that a table gives to columns of depths."""
    units = {table.unit(at) for at in columns} - {None}
    if len(units) > 1:
        raise table.error(
            f"{' and '.join(table.names[at] for at in columns)} are in different units. Convert "
            "them to one or, if they only seem so, set `DEPTH_UNIT`."
        )
    standard = set(columns) & set(matching(IN_CENTIMETRES, table.body.header))
    return next(iter(units), "cm" if standard else None)


def choose_units(
    log: Table,
    columns: Sequence[int],
    of_heights: list[str | None] | None,
    positions: Positions,
    options: BoreholeOptions,
) -> Units:
    """Settle the units of a log's ``columns`` of depths, and of the collars' heights.

    ``of_heights`` are the units that the latter's columns state, or None if the depths are heights.
    The result is in the unit of the coordinates, and in metres if those are degrees. What has no
    stated unit is in the result's, but depths follow heights that are in feet.
    """
    crs, depth = positions.crs, options.depth_unit or _stated_unit(log, columns)
    height = options.height_unit or (depth if of_heights is None else next(iter(of_heights), None))
    if crs is not None:
        in_feet = not crs.geographic and abs(crs.metres - METRES["ft"]) < 1e-3
    else:
        in_feet = positions.unit == "ft"
    z = "ft" if in_feet else "m"
    units = Units(depth or height or z, height or z, z, depth is not None)
    if {units.depth, units.height, z} != {"m"}:
        unasked = units.height != z and options.height_unit is None
        (log.feedback.warn if unasked else log.feedback.info)(
            f"Units: depths in {units.depth} and heights in {units.height}. Z and depth are given "
            f"in {z}, to match the `CRS`. If not, set `DEPTH_UNIT` and `HEIGHT_UNIT`."
        )
    if of_heights and height is None and units.depth == "ft" != units.height:
        log.feedback.warn(
            "The depths are in feet, but the collars' heights have no unit and were taken as "
            "metres. Set `HEIGHT_UNIT` to say which."
        )
    return units


def look_like_centimetres(header: Sequence[str], start: Floats, end: Floats) -> bool:
    """Tell whether depths ``(n,)`` without a unit are whole and wide, as soil horizons' are."""
    known = np.isfinite(start + end)
    if not known.any() or (np.r_[start[known], end[known]] % 1).any():
        return False
    soil = any(_SOIL_WORDS.fullmatch(word) for name in header for word in name_words(name))
    thick = np.median((end - start)[known]) >= (5 if soil else 10)
    return bool(thick and _SOIL_DEPTHS[0] <= end[known].max() <= _SOIL_DEPTHS[1])


def map_scales(gis: Gis, xy: Floats, crs: Crs | None, units: Units) -> Floats:
    """Return how far x and y change ``(m, 2)`` over one unit of length on the ground at ``xy``.

    It is 1 unless the CRS is in degrees, or as untrue to scale as Web Mercator.
    """
    if crs is None or not is_distorted(gis, xy, crs):
        return np.ones((len(xy), 2))
    step = 1e-5 if crs.geographic else 1.0
    metres = np.linalg.norm(ground_steps(gis, xy, crs, step, step), axis=2).T
    return step * METRES[units.z] / metres
