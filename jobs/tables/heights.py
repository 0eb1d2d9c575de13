"""The third coordinate: a column of heights, or boreholes' from–to intervals cut into points."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.limits import MAX_SAMPLES
from ...core.base.summary import counted
from .body import Body
from .columns import Typist
from .names import COLLAR, DEPTH, DIP, FROM, HEIGHT, TO, matching, name_words, require_column
from .options import TableOptions

_UNITS = {"m": "m", "metres": "m", "meters": "m", "cm": "cm", "ft": "ft", "feet": "ft"}
_MOST_PARTS = 20  # of the average interval, with a step that is guessed


@dataclass(frozen=True)
class Heights:
    """Each row's upper and lower Z ``(n,)``, NaN where a value that ``needs`` names is missing."""

    top: Floats
    bottom: Floats
    needs: str
    intervals: bool = False


def read_heights(
    body: Body, typist: Typist, options: TableOptions, feedback: Feedback
) -> Heights | None:
    """Return the rows' heights, or None for points in 2-D."""
    if options.heights == "none":
        return None

    def find(option: str, *patterns: re.Pattern[str], after: int = -1) -> int | None:
        wanted = getattr(options, option.lower())
        if wanted is not None:
            return require_column(body.names, wanted, option)
        named = [at for pattern in patterns for at in matching(pattern, body.header)]
        named.sort(key=lambda at: at <= after)
        return next(filter(typist.is_numeric, named), None)

    start = find("FROM_FIELD", FROM)
    end = find("TO_FIELD", TO, after=start or 0)
    if options.z_field is not None and options.from_field is not None:
        raise CatfieldError(
            "Both Z_FIELD and FROM_FIELD are set. Clear Z_FIELD; a hole's height is COLLAR_FIELD."
        )
    if options.z_field is None:
        if start is not None and end is not None:
            collar = None if options.heights == "depth" else find("COLLAR_FIELD", COLLAR, HEIGHT)
            return _intervals(body, typist, (start, end), collar, options, feedback)
        named = matching(FROM, body.header)[:1] + matching(TO, body.header)[:1]
        if len(named) == 2:
            feedback.warn(
                f"{body.names[named[0]]} and {body.names[named[1]]} are not all numbers, so were "
                "not read as intervals. If they are depths, set FROM_FIELD and TO_FIELD."
            )
        if options.step is not None or options.collar_field is not None:
            raise CatfieldError(
                "STEP or COLLAR_FIELD is set, but no intervals were found. Name their columns as "
                "FROM_FIELD and TO_FIELD."
            )
    if options.heights == "depth":
        column = find("Z_FIELD", DEPTH)
        if column is None:
            raise CatfieldError(
                "HEIGHTS is set to depth, but no column of depths was found. Name it as Z_FIELD."
            )
        z = 0.0 - typist.numbers(column, "Z_FIELD")
        feedback.info(f"Z: minus {body.names[column]}.")
        return Heights(z, z, body.names[column])
    column = find("Z_FIELD", HEIGHT)
    if column is None:
        return None
    name, z = body.names[column], typist.numbers(column, "Z_FIELD")
    if options.z_field is None and np.isnan(z).any():
        feedback.info(f"The points are 2-D, as {name} has gaps. To use it, set Z_FIELD.")
        return None
    feedback.info(f"Z: {name}.")
    return Heights(z, z, name)


def cut(heights: Heights, step: float | None, feedback: Feedback) -> tuple[Integers, Floats]:
    """Return each point's row and Z ``(m,)``: the middles of equal parts of at most ``step``."""
    lengths = heights.top - heights.bottom
    if not heights.intervals:
        return np.arange(len(lengths)), heights.top
    step = _round_step(lengths) if step is None else step
    with np.errstate(over="ignore"):
        parts = np.maximum(1, np.ceil(lengths / step - 1e-9)) if step else np.ones(len(lengths))
    if parts.sum() > MAX_SAMPLES:
        raise CatfieldError(
            f"A STEP of {step:g} makes {parts.sum():,.0f} points, and the limit is "
            f"{MAX_SAMPLES:,}. Give a longer one, or 0 for one point in each interval."
        )
    rows = np.repeat(np.arange(len(parts)), parts.astype(np.intp))
    place = np.arange(len(rows)) - (np.cumsum(parts) - parts)[rows]
    spacing = f"a STEP of at most {step:g}" if step else "one in the middle of each"
    feedback.info(
        f"Cut {counted(len(parts), 'interval')} into {counted(len(rows), 'point')}, with {spacing}."
    )
    return rows, heights.top[rows] - (place + 0.5) * (lengths / parts)[rows]


def _round_step(lengths: Floats) -> float:
    """Return 1, 2 or 5 times a power of ten, just under the usual interval's length."""
    lengths = lengths[lengths > 0]
    if not len(lengths):
        return 0.0
    usual = max(float(np.median(lengths)), float(lengths.mean()) / _MOST_PARTS) * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(usual))
    return max((factor * power for factor in (2, 5) if factor * power <= usual), default=power)


def _intervals(
    body: Body,
    typist: Typist,
    ends: tuple[int, int],
    collar: int | None,
    options: TableOptions,
    feedback: Feedback,
) -> Heights:
    start, end = typist.numbers(ends[0], "FROM_FIELD"), typist.numbers(ends[1], "TO_FIELD")
    first, last = (body.names[at] for at in ends)
    falling, rising = end < start, end > start
    if falling.any() and rising.any():
        row = int(min(falling, rising, key=np.count_nonzero).argmax())
        raise CatfieldError(
            f"Row {body.numbers[row]} runs from {start[row]:g} to {end[row]:g}, the other way "
            f"from other rows. Correct {first} and {last} there, or add the value to MISSING. If "
            "these are no intervals, set HEIGHTS to none."
        )
    for at in matching(DIP, body.header)[:1]:
        feedback.warn(f"Holes are taken as vertical: {body.names[at]} is not used.")
    if falling.any():
        collar = None if options.collar_field is None else collar
        feedback.warn(
            f"{first} is always above {last}, so they are taken as heights. If they are depths, "
            "swap FROM_FIELD and TO_FIELD; if negative depths, set COLLAR_FIELD."
        )
    else:
        start, end = -start, -end
    if collar is None:
        if not falling.any():
            tell = feedback.info if options.heights == "depth" else feedback.warn
            tell(
                f"Intervals: {first} to {last}. Z is minus the depth, as if the ground were flat. "
                "For true heights, give a COLLAR_FIELD."
            )
        return Heights(start, end, f"{first} or {last}", intervals=True)
    name, ground = body.names[collar], typist.numbers(collar, "COLLAR_FIELD")
    units = {_UNITS[word] for word in name_words(f"{first} {last} {name}") if word in _UNITS}
    if len(units) > 1:
        raise CatfieldError(
            f"{first}, {last} and {name} are in different units. Convert them to one, or set "
            "HEIGHTS to depth."
        )
    feedback.info(f"Intervals: {first} to {last}, down from the collar height {name}.")
    return Heights(ground + start, ground + end, f"{first}, {last} or {name}", intervals=True)
