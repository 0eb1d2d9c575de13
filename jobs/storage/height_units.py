"""Bringing a raster's or a layer's heights into the unit of Z, from what it says of them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from ..space.gis import Crs, RasterInfo


class _Unit(NamedTuple):
    name: str
    metres: float


_METRES = _Unit("metres", 1.0)
_SPELLINGS = {
    r"(us|survey)\w*(ft|f[eo]+t)|(ft|f[eo]+t)(us|survey)\w*": _Unit("US survey feet", 1200 / 3937),
    r"(int\w*)?(ft|f[eo]+t)\w*": _Unit("feet", 0.3048),
    r"cm|centimet\w+": _Unit("centimetres", 0.01),
    r"dm|decimet\w+": _Unit("decimetres", 0.1),
    r"mm|millimet\w+": _Unit("millimetres", 0.001),
    r"km|kilomet\w+": _Unit("kilometres", 1000.0),
    r"fathoms?": _Unit("fathoms", 1.8288),
    r"m|m(asl|amsl|aod|ahd|nap)|met(re|er)\w*": _METRES,
}
_VERTICAL = re.compile(r'VERT(?:CRS|_CS)\[.*?UNIT\["([^"]*)",\s*([0-9.eE+-]+)', re.DOTALL)
_DOWNWARDS = re.compile(r'AXIS\["[^"]*",\s*down', re.IGNORECASE)
_ALIKE = 1e-4  # the two feet differ by less
_TOP = 0.95  # this quantile of the heights in holes is near the ground
_NEAR = 0.25  # of the way from one reading of the surface to the other


def height_factor(
    info: RasterInfo,
    crs: Crs | None,
    name: str,
    compared: Callable[[], tuple[Floats, Floats]],
    feedback: Feedback,
) -> float:
    """Return what turns a raster's values into heights in the unit of Z of a layer in ``crs``.

    ``compared`` gives some of that layer's heights ``(n,)``, and the raster's values there. Logs in
    feet are often placed on a grid in metres, so those heights overrule what the CRS implies.
    """
    stated = _spelt(info.unit) or _vertical(info.crs)
    own = stated or (_horizontal(info.crs) if info.crs and not info.crs.geographic else None)
    sign = -1.0 if info.crs and _DOWNWARDS.search(info.crs.wkt) else 1.0
    if sign < 0:
        feedback.warn(f"The CRS of the surface {name} says that it holds depths. They are negated.")
    if own is None or crs is None:
        if stated not in (None, _METRES):
            feedback.warn(
                f"The surface {name} is in {stated and stated.name}, and without a CRS the unit of "
                "Z is unknown. Check that it is the same."
            )
        return sign
    wanted = _vertical(crs) or _horizontal(crs)
    factor = own.metres / wanted.metres
    if math.isclose(factor, 1, rel_tol=_ALIKE):
        return sign
    heights, values = compared()
    if _agree(heights, sign * values, factor * sign * values):
        if stated:
            feedback.warn(
                f"The surface {name} is in {own.name}, and the heights agree with it as it is, so "
                f"it is not converted. But thicknesses and volumes take Z to be in {wanted.name}."
            )
        return sign
    if stated or _agree(heights, factor * sign * values, sign * values):
        feedback.warn(
            f"The surface {name} is in {own.name}, and is converted to {wanted.name}, the unit of "
            f"Z. Check that the depths and heights are in {wanted.name} too."
        )
        return sign * factor
    feedback.warn(
        f"The surface {name} has its grid in {own.name}, and does not state the unit of its "
        f"heights. They are taken as {wanted.name}, like Z. If they are {own.name}, multiply the "
        f"raster by {factor:.6g}."
    )
    return sign


def z_factor(
    crs: Crs | None,
    target: Crs | None,
    name: str,
    heights: Floats,
    span: tuple[float, float],
    feedback: Feedback,
) -> float:
    """Return what turns the ``heights (n,)`` of a layer in ``crs`` into the Z of one in ``target``.

    Reprojecting a layer leaves its Z as it was. So unless its CRS states a vertical unit, it is
    converted only if more of it then lies within the ``span`` of heights that are expected.
    """
    if crs is None or target is None or crs.wkt == target.wkt:
        return 1.0
    own, wanted = (_vertical(each) or _horizontal(each) for each in (crs, target))
    sign, factor = -1.0 if _DOWNWARDS.search(crs.wkt) else 1.0, own.metres / wanted.metres
    if sign < 0:
        feedback.warn(f"The CRS of {name} says that its Z is a depth. It is negated.")
    if math.isclose(factor, 1, rel_tol=_ALIKE):
        return sign
    plain, converted = (np.mean(z == z.clip(*span)) for z in np.outer([1, factor], sign * heights))
    if _vertical(crs) or converted > plain:
        feedback.warn(f"The Z of {name} is converted from {own.name} to {wanted.name}.")
        return sign * factor
    if converted == plain:
        feedback.warn(
            f"The CRS of {name} does not state the unit of its Z, which is taken as {wanted.name}. "
            f"If it is {own.name}, multiply it by {factor:.6g}."
        )
    return sign


def _agree(heights: Floats, ground: Floats, rival: Floats) -> bool:
    """Tell whether the highest of the ``heights (n,)`` lie at a ground, and far from its rival."""
    known = np.isfinite(heights + ground)
    if not known.any():
        return False
    apart = np.median(np.abs(ground - rival)[known])
    return bool(abs(np.quantile((heights - ground)[known], _TOP)) < _NEAR * apart)


def _spelt(text: str) -> _Unit | None:
    """Return the unit of length that a text names.

    >>> [_spelt(text).name for text in ("ft", "Foot_US", "US survey foot", "Meters")], _spelt("")
    (['feet', 'US survey feet', 'US survey feet', 'metres'], None)
    """
    word = re.sub("[^a-z]", "", text.lower())
    return next((unit for pattern, unit in _SPELLINGS.items() if re.fullmatch(pattern, word)), None)


def _vertical(crs: Crs | None) -> _Unit | None:
    found = _VERTICAL.search(crs.wkt) if crs else None
    return (_spelt(found[1]) or _Unit(found[1], float(found[2]))) if found else None


def _horizontal(crs: Crs) -> _Unit:
    return _METRES if crs.geographic else _spelt(crs.unit) or _Unit(crs.unit, crs.metres)
