"""Finding the voids of a raster of amounts that does not declare them as nodata.

No value is a void for its own sake: a trench may be 9,999 m deep, and a peak 9,999 ft high. But
real ground leads up to its extremes, whereas a void stands apart from all the other cells.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from ...core.base.arrays import Flags, Floats
from ...core.base.feedback import Feedback
from ...core.base.summary import listed
from ..space.gis import MapFile, Nodata, Range, RasterReader, Window

_PIECES = 8  # along each side of an area that is too large to read whole

_NINES = [999, 999.25, 999.9, 999.99, 8888, 9998, 9999.9, *(10**n - 1 for n in range(4, 10))]
_LIMITS = [32767, 32768, 65535, 2**31 - 1, 2**32 - 1]  # of the data types; a band may scale them
_LARGE_CODES = [*_NINES, *(limit / scale for limit in _LIMITS for scale in (1, 10, 100))]
_CODES = np.array([-128, -99.9, -99, 255, *_LARGE_CODES, *np.negative(_LARGE_CODES)], np.float32)
_COMMONEST = (-99999.0, -32768.0, -32767.0, -9999.0, 32767.0, 65535.0)
_HUGE = 1e20  # nothing is measured in numbers so large

_STEPS = 3  # a usual code is apart beyond so many of the largest step between other neighbours
_SPANS_OF_HEIGHTS, _SPANS = 3, 10  # any other value, beyond so many times the others' range
_FEWEST_CELLS, _FEWEST_VALUES = 4, 10  # that must hold such a value, and that the others must have
# A level floor or platform may be real. As a void it must lie so far below, or above, all else.
_DROP, _RISE = 50.0, 1000.0
_GLIMPSE = 4096  # cells that tell which of the others lie near the lowest and the highest
_BLENDED_CELLS = 2  # so far can resampling have blended a void into its neighbours


class Excerpt(NamedTuple):
    """Pieces ``(p, rows, columns)`` of a band's ``cells``, and whether they are the ``whole``."""

    cells: Floats
    whole: bool

    @classmethod
    def of(cls, raster: RasterReader, band: int, most: int, area: Window | None = None) -> Excerpt:
        """Read an ``area``, or pieces spread evenly over it, of about the ``most`` cells."""
        everything = Window(0, 0, raster.info.rows, raster.info.columns)
        area = (
            everything if area is None or raster.info.rows * raster.info.columns <= most else area
        )
        if area.rows * area.columns <= most:
            return cls(raster.read(band, area)[None], area == everything)
        side = math.isqrt(most) // _PIECES
        rows, columns = min(side, area.rows), min(side, area.columns)
        pieces = [
            raster.read(band, Window(area.row + row, area.column + column, rows, columns))
            for row in _starts(area.rows, rows)
            for column in _starts(area.columns, columns)
        ]
        return cls(np.array(pieces), False)


def neighbours(cells: Floats) -> tuple[Floats, Floats]:
    """Return the two values ``(m,)`` of each pair of known ``cells`` that share a side."""
    first = np.concatenate([cells[:, 1:].ravel(), cells[:, :, 1:].ravel()])
    second = np.concatenate([cells[:, :-1].ravel(), cells[:, :, :-1].ravel()])
    known = np.isfinite(first) & np.isfinite(second)
    return first[known], second[known]


def without_voids(
    file: MapFile, band: int, seen: Excerpt, name: str, feedback: Feedback, *, heights: bool
) -> tuple[MapFile, Floats]:
    """Return the file with a band's voids as nodata, and the cells ``seen`` without them.

    ``name`` begins the warning. A band whose nodata the user has switched off is left as it is.
    """
    nodata = file.nodata.get(band, Nodata())
    cells = np.where(np.isfinite(seen.cells), seen.cells, np.nan)
    if not nodata.from_file:
        return file, cells
    voids = _voids(cells, heights)
    if voids:
        for void in voids.values():
            cells[(cells >= void.low) & (cells <= void.high)] = np.nan
        others = ""
        if not np.isnan(cells).all():
            others = f", far from its other values of {np.nanmin(cells):g} to {np.nanmax(cells):g}"
        feedback.warn(
            f"{name} has cells of {listed([f'{value:.10g}' for value in voids])}{others}. They are "
            "taken as voids. Declare them as nodata in the raster, or in its layer's properties."
        )
    ranges = list(voids.values())
    if not seen.whole and not np.isnan(cells).all():  # a small void may lie between the pieces
        low, high = np.nanmin(cells), np.nanmax(cells)
        far = [code for code in _COMMONEST if max(low - code, code - high) > high - low]
        ranges += [Range(code, code) for code in far]
        ranges += [Range(-math.inf, -_HUGE), Range(_HUGE, math.inf)]
    if ranges:
        nodata = nodata._replace(ranges=(*nodata.ranges, *dict.fromkeys(ranges)))
        file = replace(file, nodata={**file.nodata, band: nodata})
    return file, cells


def _voids(cells: Floats, heights: bool) -> dict[float, Range]:
    """Return each value that marks a void, and the values that go with it."""
    values = _ends(cells[np.isfinite(cells)])
    huge = np.abs(values) >= _HUGE
    coded = huge | _is_code(values)
    found = {value: Range(value, value) for value in values[huge].tolist()}
    plain = values[~coded]
    if not len(plain) or (len(values) < 3 and not heights):  # two values make a mask
        return found
    if len(plain) > _FEWEST_VALUES:
        for value, others in (plain[0], plain[1:]), (plain[-1], plain[:-1]):
            if _is_far(value, others, heights) and (cells == value).sum() >= _FEWEST_CELLS:
                found[float(value)] = Range(value, value)
        plain = plain[~np.isin(plain, list(found))]
    low, high = plain[0], plain[-1]
    outside = values[coded & ~huge & ((values < low) | (values > high))].tolist()
    if outside:
        inside = np.where((cells >= low) & (cells <= high), cells, np.nan)
        step = np.abs(np.subtract(*neighbours(inside))).max(initial=0)
    for code in outside:
        if max(low - code, code - high) > min(high - low, _STEPS * step):
            found[code] = Range(code, code)
    for code in {*outside, *found}:
        if abs(code) >= 9999 and (blended := _blended(cells, code, found)):
            found[code] = blended
    return dict(sorted(found.items()))


def _ends(values: Floats) -> Floats:
    """Return the distinct values in order. Of very many, those in the middle are left out."""
    if len(values) > 4 * _GLIMPSE:
        some = values[:: len(values) // _GLIMPSE]
        some = np.unique(some[(np.abs(some) < _HUGE) & ~_is_code(some)])
        if len(some) > 4 * _FEWEST_VALUES:
            values = values[(values <= some[_FEWEST_VALUES]) | (values >= some[-_FEWEST_VALUES])]
    return np.unique(values)


def _is_code(values: Floats) -> Flags:
    return np.isin(values.clip(-_HUGE, _HUGE).astype(np.float32), _CODES)


def _is_far(value: float, others: Floats, heights: bool) -> bool:
    """Tell whether a value that is no usual code lies too far from the ``others``, in order."""
    gap, span = max(others[0] - value, value - others[-1]), others[-1] - others[0]
    if not heights:
        return value != 0 and gap > _SPANS * span
    return gap > max(_SPANS_OF_HEIGHTS * span, _DROP if value <= 0 else _RISE)


def _blended(cells: Floats, code: float, found: dict[float, Range]) -> Range | None:
    """Return the values from a code to near the real ones, if resampling has blended the two."""
    held, side = cells == code, 2 * _BLENDED_CELLS + 1
    if held.sum() < _FEWEST_CELLS:
        return None
    near = maximum_filter(held | np.isin(cells, list(found)), (1, side, side))
    clear = cells[~near & np.isfinite(cells)]
    if not len(clear):
        return None
    low, high = float(clear.min()), float(clear.max())
    if max(low - code, code - high) <= _SPANS_OF_HEIGHTS * (high - low):
        return None
    margin = (high - low) / 2
    wide = Range(code, low - margin) if code < low else Range(high + margin, code)
    between = cells[(cells > wide.low) & (cells < wide.high)]
    return None if np.isin(between, list(found)).all() else wide


def _starts(length: int, piece: int) -> list[int]:
    count = min(_PIECES, math.ceil(length / piece))
    return np.linspace(0, length - piece, count).astype(int).tolist()
