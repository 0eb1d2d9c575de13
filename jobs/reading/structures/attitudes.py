"""Each point's strike and dip, from whichever fields of a layer of bedding hold them."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from .inputs import ShapeLayer, StructureOptions
from .notation import Notation, compass, dip_comes_first, read_dip, read_direction, tidy

CONVENTIONS = ("by name", "right hand", "dip direction", "left hand", "either way")
"""What the direction is, in the order of ``BEDDING_CONVENTION``."""

# What is added to a direction to give the strike that has the dip on its right, and its wording.
_MEANINGS = {
    "right hand": (0.0, "the strike, with the dip to its right"),
    "dip direction": (-90.0, "the dip direction"),
    "left hand": (180.0, "the strike, with the dip to its left"),
    "either way": (0.0, "the strike, with the dip to either side"),
    "bearing": (0.0, "the strike"),
}
_NAMES = {
    "dip direction": re.compile(r"(bed(ding)?)?(dip(dir|az).*|ddir|dd|dirdip)"),
    "right hand": re.compile(r"(bed(ding)?)?(strike(rhr|az.*|deg.*|dir.*|(and)?dip)?|rhrstrike)"),
    "either way": re.compile(r"trend"),
}
_DIP_NAME = re.compile(r"(bed(ding)?)?dip(angle|deg.*|amount|value)?|inclination")
_SIDE_NAME = re.compile(r".*(dip|quad|side|octant).*")
_NO_SIDE_NAME = re.compile(r".*(young|fac|way|top|verg|plunge|slope|aspect).*")
_GEMS = {"azimuth", "inclination", "type"}  # its OrientationPoints, with right-hand strikes
_ACROSS = 0.3  # the least cosine between a side and the dip direction that it picks
_FEWEST_SIDES = 10  # in a field whose name does not say that they are sides
_FLAT = 5.0  # beds that dip less have no trend to speak of
_FEWEST_ZEROS, _NEAR_NORTH = 3, 20.0
_FEWEST_NEGATIVE = 3  # with fewer different ones, negative directions are codes for "missing"


class _Field(NamedTuple):
    """A field as it is read: each attribute of ``Notation``, for all features ``(f,)``."""

    name: str
    direction: Floats
    dip: Floats
    side: Floats
    rough: Flags
    bearing: Flags


def read_attitudes(
    layer: ShapeLayer, options: StructureOptions, points: Flags, feedback: Feedback
) -> tuple[Floats, Floats]:
    """Return each feature's right-hand strike and dip ``(f,)``, or NaN. Only ``points`` count.

    A side of the dip, wherever it is written, overrules the convention's.
    """
    sources = _sources(layer, options, points)
    fields = [field for field, _ in sources]
    dip_field = options.bedding_dip_field or next(iter(_named(layer, _DIP_NAME)), None)
    if dip_field and dip_field.casefold() not in [field.name.casefold() for field in fields]:
        fields.insert(0, _read(layer, dip_field, points, read_dip))
    dips, dip_names = _first({field.name: field.dip for field in fields})
    strikes, sided, is_strike, meanings = _strikes(layer, sources, points, feedback)

    written = {field.name: field.side for field in fields}
    written |= {
        f.name: np.where(f.rough, f.direction, np.nan) for f, kind in sources if _of_dip(kind)
    }
    written = _side_fields(layer, strikes, [field.name for field in fields]) | written
    sides, side_names = _first({n: np.where(is_strike, own, np.nan) for n, own in written.items()})
    said = [*meanings, f"the dip is in {dip_names}" if dip_names else "only the trend counts"]
    said += [f"a side in {side_names} decides which way the beds dip"] if side_names else []
    feedback.info(f"Bedding: {'; '.join(said)}.")

    across = np.sin(np.radians(sides - strikes))
    strikes = np.where(across < 0, strikes + 180, strikes)
    if not dip_names:
        return strikes, dips
    known = (dips >= 0) & (dips <= 90)
    remark = f"{dip_names} is missing or not from 0 to 90 in {{}}, so only the trend counts there."
    layer.warn(~known & np.isfinite(strikes), remark, feedback)
    by_name = _convention(options.bedding_convention) == "by name"
    if by_name and (across < -_ACROSS).any():  # the strikes follow no rule, so they tell no side
        sided &= ~is_strike
    clear = np.where(np.isnan(across), sided, np.abs(across) >= _ACROSS) | (dips < _FLAT)
    if all(kind != "either way" for _, kind in sources):
        layer.warn(
            known & ~clear & (dips < 90) & np.isfinite(strikes),
            "The side to which the beds dip is missing, or lies along the strike, in {}, so only "
            "the trend counts there. Write it after the dip, as in 44W, or set "
            "`BEDDING_CONVENTION`.",
            feedback,
        )
    return strikes, np.where(known & clear, dips, np.nan)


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


def _strikes(
    layer: ShapeLayer, sources: list[tuple[_Field, str]], points: Flags, feedback: Feedback
) -> tuple[Floats, Flags, Flags, list[str]]:
    """Return the strikes ``(f,)``, each from the first field that has one, and what was used.

    The flags are for those that tell the dip's side, and for those that were written as strikes.
    A point of the compass counts only where no field has a number.
    """
    strikes = np.full(len(points), np.nan)
    sided, is_strike, coded = np.zeros((3, len(points)), bool)
    meanings = {}
    for rough in False, True:
        for field, convention in sources:
            unusable, zeros = missing_directions(field.direction)
            taken = np.isnan(strikes) & ~unusable & ~zeros & (field.rough == rough)
            turn, meaning = _MEANINGS[convention]
            strikes[taken] = field.direction[taken] + turn
            is_strike[taken] = not _of_dip(convention)
            sided[taken] = convention not in ("either way", "bearing")
            coded |= zeros
            if taken.any():
                meanings[field.name] = f"{field.name} is taken as {meaning}"
    names, skipped = " or ".join(field.name for field, _ in sources), points & np.isnan(strikes)
    remark = f"Skipped {{}} without a direction of 0 to 360 in {names}."
    layer.warn(skipped & ~coded, remark, feedback)
    remark = f"Skipped {{}} whose {names} is 0: it is so frequent that it seems to mean “missing”."
    layer.warn(skipped & coded, f"{remark} If it means north, write it as 360.", feedback)
    return strikes, sided, is_strike, list(meanings.values())


def _sources(
    layer: ShapeLayer, options: StructureOptions, points: Flags
) -> list[tuple[_Field, str]]:
    """Return the fields of directions, each with its convention. Names tell what is not given."""
    given, convention = options.bedding_direction_field, _convention(options.bedding_convention)
    usual = {name: kind for kind, pattern in _NAMES.items() for name in _named(layer, pattern)}
    if not usual and {name.casefold() for name in layer.columns} >= _GEMS:
        usual = dict.fromkeys(_named(layer, re.compile("azimuth")), "right hand")
    if len(usual) > 1:  # beside a strike, a trend is that of a lineation
        usual = {name: kind for name, kind in usual.items() if kind != "either way"} or usual
    names = [
        n for n, k in usual.items() if convention == "by name" or _of_dip(k) == _of_dip(convention)
    ]
    names = [given] if given else names or _named(layer, re.compile("attitude|orientation"))
    if not names:
        raise CatfieldError(
            "Choose the field of `BEDDING` that holds the strike or the dip direction as "
            f"`BEDDING_DIRECTION_FIELD`. Its fields are: {listed([*layer.columns], 30) or 'none'}."
        )
    kinds = {name.casefold(): kind for name, kind in usual.items()}
    sources: list[tuple[_Field, str]] = []
    for name in names:
        dip_first = dip_comes_first([tidy(value) for value in layer.column(name)])
        try:
            field = _read(layer, name, points, partial(read_direction, dip_first=dip_first))
        except CatfieldError:
            if any(np.isfinite(other.direction[points]).all() for other, _ in sources):
                continue  # nothing is needed of it
            raise
        kind = convention
        if convention == "by name":
            kind = _by_notation(field, kinds.get(name.casefold()))
        sources.append((field, kind))
    return sources


def _by_notation(field: _Field, by_name: str | None) -> str:
    """Return a field's convention, from what its name says and from how it is written."""
    across = np.abs(np.sin(np.radians(field.side - field.direction)))
    across = across[np.isfinite(across)]
    if by_name is None and len(across):
        return "bearing" if np.median(across) > np.sqrt(0.5) else "dip direction"
    if by_name is None:
        raise CatfieldError(
            f"The name {field.name} does not say whether it is a strike or a dip direction. Choose "
            "one as `BEDDING_CONVENTION`."
        )
    # Bearings that follow the right-hand rule would run south as well.
    southwards = np.abs(field.direction - 180) < 90
    lines = field.bearing.any() and not (field.bearing & southwards).any()
    return "bearing" if by_name == "right hand" and lines else by_name


def _read(
    layer: ShapeLayer, name: str, points: Flags, read: Callable[[str], Notation | None]
) -> _Field:
    cells = []
    for feature, value, wanted in zip(layer.ids, layer.column(name), points):
        if (cell := read(tidy(value) if wanted else "")) is None:
            raise CatfieldError(
                f"Feature {feature} of `BEDDING` has “{value}” in {name}, which is not understood. "
                "Write a direction as 010 or N10E, a dip as 44 or 44W, or both as 010/44 W."
            )
        cells.append(cell)
    return _Field(name, *map(np.array, zip(*cells)))


def _side_fields(layer: ShapeLayer, strikes: Floats, used: list[str]) -> dict[str, Floats]:
    """Return the other fields of compass points, if named for the dip or across the strikes."""
    found = {}
    named, unfit = _named(layer, _SIDE_NAME), [*used, *_named(layer, _NO_SIDE_NAME)]
    for name, values in layer.columns.items():
        texts = {value for value in values if isinstance(value, str)}
        azimuths = {text: compass(tidy(text)) for text in texts if len(text) < 20}
        if name in unfit or np.isnan(list(azimuths.values())).all():
            continue
        sides = np.array([azimuths.get(text, np.nan) for text in map(str, values)])
        across = np.abs(np.sin(np.radians(sides - strikes)))
        across = across[np.isfinite(across)]
        evident = len(across) >= _FEWEST_SIDES and np.mean(across > 0.7) > 0.9
        if name in named or (evident and np.nanstd(sides) > 0):
            found[name] = sides
    return found


def _first(columns: dict[str, Floats]) -> tuple[Floats, str]:
    """Return each row's first value ``(f,)`` in any of the columns, and the names of those used."""
    first, names = np.full(len(next(iter(columns.values()))), np.nan), []
    for name, values in columns.items():
        taken = np.isnan(first) & np.isfinite(values)
        first[taken] = values[taken]
        names += [name] if taken.any() else []
    return first, " or ".join(names)


def _of_dip(convention: str) -> bool:
    return convention == "dip direction"


def _convention(given: str | int | None) -> str:
    for number, name in enumerate(CONVENTIONS):
        if (given or 0) in (number, name):
            return name
    raise CatfieldError(f"`BEDDING_CONVENTION` is {given!r}. Give one of {CONVENTIONS}.")


def _named(layer: ShapeLayer, pattern: re.Pattern[str]) -> list[str]:
    return [name for name in layer.columns if pattern.fullmatch(re.sub("[^a-z]", "", name.lower()))]
