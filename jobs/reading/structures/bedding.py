"""A layer of measured bedding, or of lines along the trend, as rows of x, y, strike and dip."""

from __future__ import annotations

import re

import numpy as np

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.structures.lattice import spread
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ..labels import numbers
from .inputs import ShapeLayer, StructureOptions

CONVENTIONS = ("by name", "right hand", "dip direction", "left hand", "either way")
"""What the direction is, in the order of ``BEDDING_CONVENTION``."""

# What is added to a direction to give the strike that has the dip on its right, and its wording.
_MEANINGS = {
    "right hand": (0.0, "the strike, with the dip to its right"),
    "dip direction": (-90.0, "the dip direction"),
    "left hand": (180.0, "the strike, with the dip to its left"),
    "either way": (0.0, "the strike, with the dip to either side"),
}
_NAMES = {
    "dip direction": re.compile(r"dip(dir|az).*|ddir|dd|dirdip"),
    "right hand": re.compile(r"strike(rhr|az.*|deg.*)?|rhrstrike"),
    "either way": re.compile(r"trend"),
}
_DIP_NAME = re.compile(r"dip(angle|deg.*|amount|value)?|inclination")
_FLAT = 5.0  # beds that dip less have no trend to speak of
_FEWEST_ZEROS, _NEAR_NORTH = 3, 20.0
_FEWEST_NEGATIVE = 3  # with fewer different ones, negative directions are codes for "missing"
_STEPS = 100  # a line along the trend is measured so many times along the survey's length
_MOST_STEPS = 1000  # on one segment
_NUDGE = 1e-4  # degrees of latitude


def read_bedding(
    layer: ShapeLayer,
    options: StructureOptions,
    gis: Gis,
    crs: Crs | None,
    size: float,
    feedback: Feedback,
) -> Floats:
    """Return rows ``(b, 4)`` in ``crs``, for a survey whose longer side has this ``size``."""
    parts = [(row, part) for row, part in layer.parts(gis, crs) if np.isfinite(part).all()]
    unused = ~np.isin(np.arange(len(layer.ids)), [row for row, _ in parts])
    layer.warn(unused, "Skipped {} that cannot be placed on the map.", feedback)
    found = [np.empty((0, 4)), *(_along(part, size / _STEPS) for _, part in parts if len(part) > 1)]
    if points := [(row, part) for row, part in parts if len(part) == 1]:
        rows, places = np.array([row for row, _ in points]), np.vstack([at for _, at in points])
        measured = np.isin(np.arange(len(layer.ids)), rows)
        strikes, dips = (column[rows] for column in _angles(layer, options, measured, feedback))
        table = np.column_stack([places, strikes + _north(places, gis, crs), dips])
        table = table[np.isfinite(table[:, 2])]
        table[:, 2] %= 360
        found.append(table)
    return np.vstack(found)


def missing_directions(directions: Floats) -> tuple[Flags, Flags]:
    """Flag the ``directions (b,)`` that are out of range, and the zeros that stand for none.

    Zeros do if they are far more frequent than any other direction near north.

    >>> [np.flatnonzero(f).tolist() for f in missing_directions(np.array([0, 0, 0, 90, -999.0]))]
    [[4], [0, 1, 2]]
    >>> missing_directions(np.array([0, 0, 0, 5, 355, 355.0]))[1].any().item()
    False
    """
    negative = np.unique(directions[(directions >= -180) & (directions < 0)])
    least = -180 if len(negative) >= _FEWEST_NEGATIVE else 0
    unusable, zeros = ~((directions >= least) & (directions <= 360)), directions == 0
    others = directions[~unusable & ~zeros]
    near = others[np.abs((others + 180) % 360 - 180) <= _NEAR_NORTH]
    rivals = np.unique(near.round(), return_counts=True)[1].max(initial=0)
    return unusable, zeros & (zeros.sum() >= _FEWEST_ZEROS + 2 * rivals)


def _angles(
    layer: ShapeLayer, options: StructureOptions, points: Flags, feedback: Feedback
) -> tuple[Floats, Floats]:
    """Return each feature's strike and dip ``(f,)``, NaN where unknown. Only ``points`` count."""
    field, convention = _direction_field(layer, options)
    turn, meaning = _MEANINGS[convention]
    dip_field = options.bedding_dip_field or next(iter(_named(layer, _DIP_NAME)), None)
    dipping = f"{dip_field} as the dip" if dip_field else "without a dip only the trend counts"
    feedback.info(f"Bedding: {field} is taken as {meaning}, and {dipping}.")

    directions = numbers(layer.column(field), layer.ids, f"The bedding's direction {field}")
    unusable, zeros = missing_directions(np.where(points, directions, np.nan))
    layer.warn(
        points & unusable, f"Skipped {{}} without a direction of 0 to 360 in {field}.", feedback
    )
    remark = f"Skipped {{}} whose {field} is 0: it is so frequent that it seems to mean “missing”."
    layer.warn(zeros, f"{remark} If it means north, write it as 360.", feedback)
    strikes = np.where(unusable | zeros, np.nan, directions + turn)
    if not dip_field:
        return strikes, np.full(len(strikes), np.nan)
    dips = numbers(layer.column(dip_field), layer.ids, f"The bedding's dip {dip_field}")
    known = (dips >= 0) & (dips <= 90)
    remark = f"{dip_field} is missing or not from 0 to 90 in {{}}, so only the trend counts there."
    layer.warn(~known & np.isfinite(strikes), remark, feedback)
    sided = known & ((convention != "either way") | (dips < _FLAT))
    return strikes, np.where(sided, dips, np.nan)


def _direction_field(layer: ShapeLayer, options: StructureOptions) -> tuple[str, str]:
    """Return the field of directions and its convention. What is not given goes by its name."""
    field, convention = options.bedding_direction_field, _convention(options.bedding_convention)
    usual = {name: kind for kind, pattern in _NAMES.items() for name in _named(layer, pattern)}
    if not field:
        of_dip = convention == "dip direction"
        fitting = (name for name, kind in usual.items() if (kind == "dip direction") == of_dip)
        field = next(iter(usual) if convention == "by name" else fitting, None)
    if not field:
        raise CatfieldError(
            "Choose the field of `BEDDING` that holds the strike or the dip direction as "
            f"`BEDDING_DIRECTION_FIELD`. Its fields are: {listed([*layer.columns], 30) or 'none'}."
        )
    layer.column(field)
    if convention == "by name":
        kinds = [kind for name, kind in usual.items() if name.casefold() == field.casefold()]
        if not kinds:
            raise CatfieldError(
                f"The name {field} does not say whether it is a strike or a dip direction. Choose "
                "one as `BEDDING_CONVENTION`."
            )
        convention = kinds[0]
    return field, convention


def _convention(given: str | int | None) -> str:
    for number, name in enumerate(CONVENTIONS):
        if (given or 0) in (number, name):
            return name
    raise CatfieldError(f"`BEDDING_CONVENTION` is {given!r}. Give one of {CONVENTIONS}.")


def _named(layer: ShapeLayer, pattern: re.Pattern[str]) -> list[str]:
    return [name for name in layer.columns if pattern.fullmatch(re.sub("[^a-z]", "", name.lower()))]


def _along(line: Floats, step: float) -> Floats:
    """Return rows for the trend of a ``line (v, 2)``, at least every ``step``."""
    moves = np.diff(line, axis=0)
    counts = np.ceil(np.minimum(np.hypot(*moves.T) / step, _MOST_STEPS)).astype(np.intp)
    segment, number = spread(np.zeros_like(counts), counts)
    places = line[segment] + ((number + 0.5) / counts[segment])[:, None] * moves[segment]
    strikes = np.degrees(np.arctan2(*moves[segment].T)) % 360
    return np.column_stack([places, strikes, np.full(len(places), np.nan)])


def _north(places: Floats, gis: Gis, crs: Crs | None) -> Floats:
    """Return true north ``(b,)`` at ``places (b, 2)``, in degrees clockwise from the y axis."""
    if crs is None:
        return np.zeros(len(places))
    earth = gis.crs("EPSG:4326")
    degrees = reproject(gis, places, crs, earth)
    south, north = (
        reproject(gis, degrees + np.array([0, s]), earth, crs) for s in (-_NUDGE, _NUDGE)
    )
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.degrees(np.arctan2(*(north - south).T)))
