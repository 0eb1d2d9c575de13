"""Depth intervals: their missing ends, their unit, and cutting them into points."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_SAMPLES
from ....core.base.summary import counted
from .body import Body
from .columns import Typist
from .holes import IN_CENTIMETRES, successive
from .names import matching, name_words
from .options import TableOptions
from .units import METRES

_ROUNDING = 0.011  # of heights that are written to two decimals
_MOST_PARTS = 20  # of the average interval, with a step that is guessed
_SOIL_DEPTHS = (20, 400)  # centimetres, within which the deepest horizon of a survey ends
_SOIL_WORDS = re.compile("horizon.*|hz.*|pedon|profile?|perfil|textur.?|soil|boden|suelo|solo?")


@dataclass(frozen=True)
class Heights:
    """Each row's upper and lower Z ``(n,)``, NaN where a value that ``needs`` names is missing.

    ``scale`` is the length of the depths' unit in that of Z.
    """

    top: Floats
    bottom: Floats
    needs: str
    intervals: bool = False
    scale: float = 1.0


class Descent:
    """The steps down the holes, from each interval in ``upper (m,)`` to the next, in ``lower``."""

    def __init__(self, holes: Integers, start: Floats, end: Floats) -> None:
        self.start, self.end = start, end
        self.upper, self.lower = successive(holes, start)
        if not len(self.upper):  # an inclined hole without a name shows only by its depths
            self.upper = np.flatnonzero((start[1:] == end[:-1]) & (end[1:] > end[:-1]))
            self.lower = self.upper + 1

    def changes(self, values: Floats) -> float:
        """Return the share of the steps at which ``values (n,)`` change."""
        changed = np.abs(values[self.lower] - values[self.upper]) > 0
        return float(changed.sum() / max(1, len(changed)))

    def is_followed_by(self, z: Floats) -> bool:
        """Tell whether heights ``(n,)`` change at most steps, and by no more than the depths do."""
        reach = self.end[self.lower] - self.start[self.upper] + _ROUNDING
        too_far = np.abs(z[self.lower] - z[self.upper]) > reach
        return self.changes(z) > 0.5 and bool(too_far.mean() < 0.1)


def chained_columns(holes: Integers, columns: Mapping[int, Floats]) -> tuple[int, int] | None:
    """Find neighbouring columns that, whatever their names, run from 0 down each hole in steps."""
    for at, start in columns.items():
        end = columns.get(at + 1)
        if end is not None and start.min() == 0 and (end > start).all():
            upper, lower = successive(holes, start)
            if len(upper) and (start[lower] == end[upper]).mean() >= 0.8:
                return at, at + 1
    return None


def tops_from_bases(holes: Integers, bases: Floats) -> Floats:
    """Return depths ``(n,)`` that begin each interval at the base above it, or at the ground.

    >>> tops_from_bases(np.array([0, 0, 1]), np.array([9.0, 2.0, 3.0]))
    array([2., 0., 0.])
    """
    upper, lower = successive(holes, bases)
    tops = np.zeros(len(bases))
    tops[lower] = bases[upper]
    return tops


def bases_from_tops(holes: Integers, tops: Floats) -> Floats:
    """Return depths ``(n,)`` that end each interval at the next top. The last has no length."""
    upper, lower = successive(holes, tops)
    bases = tops.copy()
    bases[upper] = tops[lower]
    return bases


def depth_unit(
    body: Body, typist: Typist, columns: Sequence[int], options: TableOptions
) -> str | None:
    """Return the unit of columns of depths, from the options, their cells or their names."""
    if options.depth_unit is not None:
        return options.depth_unit
    units = {typist.unit(at) for at in columns} - {None}
    if len(units) > 1:
        raise CatfieldError(
            f"{' and '.join(body.names[at] for at in columns)} are in different units. Convert "
            "them to one or, if they only seem so, set `DEPTH_UNIT`."
        )
    standard = set(columns) & set(matching(IN_CENTIMETRES, body.header))
    return next(iter(units), "cm" if standard else None)


def depth_scale(
    unit: str | None, ground_unit: str | None, options: TableOptions, feedback: Feedback
) -> float:
    """Return the factor from depths in ``unit`` to heights, which are in the CRS's by default."""
    if unit is None:
        return 1.0
    crs = options.crs
    in_feet = crs is not None and not crs.geographic and crs.unit.endswith("ft")
    if ground_unit is None and unit == "ft" and options.depth_unit is None:
        if not in_feet:
            feedback.warn(
                "The depths are in feet, so the collars' heights are taken to be too. If those "
                "are in metres, set `DEPTH_UNIT` to ft, which converts the depths."
            )
        return 1.0
    target = ground_unit or ("ft" if in_feet else "m")
    if unit != target:
        feedback.info(f"Depths are in {unit}, and Z is in {target}.")
    return METRES[unit] / METRES[target]


def look_like_centimetres(header: Sequence[str], start: Floats, end: Floats) -> bool:
    """Tell whether depths ``(n,)`` without a unit are whole and wide, as soil horizons' are."""
    known = np.isfinite(start + end)
    if not known.any() or (np.r_[start[known], end[known]] % 1).any():
        return False
    soil = any(_SOIL_WORDS.fullmatch(word) for name in header for word in name_words(name))
    thick = np.median((end - start)[known]) >= (5 if soil else 10)
    return bool(thick and _SOIL_DEPTHS[0] <= end[known].max() <= _SOIL_DEPTHS[1])


def cut(heights: Heights, step: float | None, feedback: Feedback) -> tuple[Integers, Floats]:
    """Return each point's row and Z ``(m,)``: the middles of equal parts of at most ``step``.

    ``step`` is in the depths' unit.
    """
    if not heights.intervals:
        return np.arange(len(heights.top)), heights.top
    drops = heights.top - heights.bottom
    lengths = drops / heights.scale
    step = round_step(lengths) if step is None else step
    with np.errstate(over="ignore"):
        parts = np.maximum(1, np.ceil(lengths / step - 1e-9)) if step else np.ones(len(lengths))
    if parts.sum() > MAX_SAMPLES:
        raise CatfieldError(
            f"A `STEP` of {step:g} makes {parts.sum():,.0f} points, and the limit is "
            f"{MAX_SAMPLES:,}. Give a longer one, or 0 for one point in each interval."
        )
    rows = np.repeat(np.arange(len(parts)), parts.astype(np.intp))
    place = np.arange(len(rows)) - (np.cumsum(parts) - parts)[rows]
    spacing = f"a `STEP` of at most {step:g}" if step else "one in the middle of each"
    feedback.info(
        f"Cut {counted(len(parts), 'interval')} into {counted(len(rows), 'point')}, with {spacing}."
    )
    return rows, heights.top[rows] - (place + 0.5) * (drops / parts)[rows]


def round_step(lengths: Floats) -> float:
    """Return 1, 2 or 5 times a power of ten, just under the usual interval's length."""
    lengths = lengths[lengths > 0]
    if not len(lengths):
        return 0.0
    usual = max(float(np.median(lengths)), float(lengths.mean()) / _MOST_PARTS) * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(usual))
    return max((factor * power for factor in (2, 5) if factor * power <= usual), default=power)
