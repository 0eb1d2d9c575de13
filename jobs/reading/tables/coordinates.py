"""Choosing the columns of x and y, reading them, and telling whether they are degrees."""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from .angles import is_nmea, join_parts, read_angles
from .body import Body
from .columns import Typist
from .hemispheres import signed
from .holes import BOREHOLE_READER, names_intervals
from .names import (
    DEGREES,
    INITIALS,
    LETTERS,
    Pair,
    axis_of,
    coordinate_pairs,
    name_words,
    require_column,
)
from .notation import rough_number
from .options import TableOptions
from .packed import find_packed, split_packed
from .sheet import quoted
from .units import METRES

WGS84 = "EPSG:4326"

_OTHER_DATUM = re.compile(
    r"\b(nad|ed|agd|gda|sad|osgb|etrs|sirgas|gcj|bd|cgcs|jgd"
    r"|nzgd|dhdn|tokyo|pulkovo|epsg(?! 4326))\b"
)
_NORTH_FIRST = re.compile("[坐座][标標]")
_ROWS_JUDGED = 1000


def choose_pair(body: Body, options: TableOptions, feedback: Feedback) -> Pair:
    """Return the columns of x and y, or refuse a table that has none."""
    pair = find_pair(body, options, feedback)
    if pair is not None:
        return pair
    hint = "If these are not the table's columns, set `HEADER_ROW`, `SEPARATOR` or `SHEET`."
    if names_intervals(body.header):
        hint = f"If this is a log whose collars are in another table, use {BOREHOLE_READER}."
    raise CatfieldError(
        f"No columns are named as coordinates among {quoted(body.names, 30)}. Give their names "
        f"or numbers as `X_FIELD` and `Y_FIELD`. {hint}"
    )


def find_pair(body: Body, options: TableOptions, feedback: Feedback) -> Pair | None:
    """Return the columns of x and y. Those that share a cell, or take several, are added."""
    if options.x_field is not None:
        return _given_pair(body, options, feedback)
    pairs = coordinate_pairs(body.header)
    planar = options.crs is not None and not options.crs.geographic
    if not (planar and pairs) and (joined := join_parts(body, feedback)):
        parts = {*joined.parts[0], *joined.parts[1]}
        pairs = [pair for pair in pairs if not parts & {pair.x, pair.y}] + [joined]
    filled = {
        pair: (body.has_digits(pair.x, feedback) & body.has_digits(pair.y, feedback)).sum()
        for pair in (pairs if pairs[1:] else ())
    }
    if not any(_can_be_position(body, pair) for pair in pairs) and (packed := find_packed(body)):
        others = f" For {body.names[packed[1]]}, set `X_FIELD` and `Y_FIELD`." if packed[1:] else ""
        (feedback.warn if others else feedback.info)(
            f"Coordinates: both in {body.names[packed[0]]}.{others}"
        )
        return split_packed(body, packed[0], options, feedback)
    if not pairs:
        return None

    def rank(pair: Pair) -> tuple[bool, bool, bool, bool, int]:
        sparse = filled[pair] < 0.9 * max(filled.values())
        unwanted = (pair.kind == DEGREES) == planar
        unfit = not _can_be_position(body, pair)
        return unfit, sparse, unwanted, pair.kind == INITIALS, len(pair.qualifiers)

    def spell(pair: Pair) -> str:
        return f"{body.names[pair.x]} and {body.names[pair.y]}"

    if len(pairs) > 1:
        pairs.sort(key=rank)
        if rank(pairs[0]) == rank(pairs[1]) and not _same_values(body, pairs[0], pairs[1]):
            raise CatfieldError(
                f"The coordinates could be {spell(pairs[0])}, or {spell(pairs[1])}. Choose them "
                "with `X_FIELD` and `Y_FIELD`."
            )
    if pairs[0].kind == LETTERS and _NORTH_FIRST.search(body.names[pairs[0].x]):
        pairs[0] = replace(pairs[0], x=pairs[0].y, y=pairs[0].x)
        feedback.warn(
            f"Took {body.names[pairs[0].x]} as the easting and {body.names[pairs[0].y]} as the "
            "northing, as surveyors in China and Japan do. If not, set `X_FIELD` and `Y_FIELD`."
        )
    others = f" For {spell(pairs[1])}, set `X_FIELD` and `Y_FIELD`." if pairs[1:] else ""
    feedback.info(f"Coordinates: {spell(pairs[0])}.{others}")
    return pairs[0]


def read_pair(
    body: Body, pair: Pair, typist: Typist, options: TableOptions, feedback: Feedback
) -> tuple[Floats, bool]:
    """Return x and y ``(n, 2)``, NaN where missing, and whether they are written as degrees."""
    geographic = options.crs is not None and options.crs.geographic
    degrees = pair.kind == DEGREES
    nmea = (geographic or (degrees and options.crs is None)) and is_nmea(body, pair)
    read = []
    for axis, (at, role) in enumerate(((pair.x, "X_FIELD"), (pair.y, "Y_FIELD"))):
        plain = typist.is_numeric(at) and not nmea
        angles = None if plain else read_angles(body, at, axis, typist, nmea, feedback)
        degrees |= angles is not None
        read.append(angles or (typist.numbers(at, role, degrees=degrees or geographic), []))
    columns = [
        signed(body, pair, axis, values, sides, options, feedback)
        if (degrees or geographic) and not (np.abs(values) > 360).all()
        else values
        for axis, (values, sides) in enumerate(read)
    ]
    xy = np.column_stack(columns)
    return xy if degrees else _in_unit_of_crs(xy, pair, typist, options, feedback), degrees


def default_crs(
    body: Body, pair: Pair, xy: Floats, degrees: bool, options: TableOptions, feedback: Feedback
) -> str | None:
    """Refuse coordinates that their CRS cannot have. Return a default, if one is clear."""
    x, y, crs = body.names[pair.x], body.names[pair.y], options.crs
    beyond = (np.abs(xy) > (360, 90)).any(axis=1)
    projected = (np.abs(xy) > 360).all(axis=1).mean() > 0.5
    if beyond.any() and (crs.geographic if crs else degrees and not projected):
        row = int(beyond.argmax())
        raise CatfieldError(
            f"Row {body.numbers[row]} has {x} {xy[row, 0]:.10g} and {y} {xy[row, 1]:.10g}, which "
            "is no longitude and latitude. Correct it or add it to `MISSING`; if the columns are "
            "swapped, set `X_FIELD` and `Y_FIELD`; if they are not degrees, set their CRS."
        )
    if crs is not None:
        if degrees and not crs.geographic and not beyond.any():
            raise CatfieldError(
                f"{x} and {y} are degrees, but CRS is {crs.name}. Give the CRS that the table's "
                f"coordinates are in, such as {WGS84}, and choose the map's as its `TARGET_CRS`."
            )
        return None
    datum = _OTHER_DATUM.search(" ".join(name_words(f"{x} {y}")))
    if degrees and not projected and not datum:
        feedback.info(f"CRS: WGS 84 ({WGS84}), as these are degrees. For another datum, set `CRS`.")
        return WGS84
    hint = f" If they are longitude and latitude in WGS 84, that is {WGS84}."
    if degrees and projected:
        hint = " If they are ddmmss, put blanks between the degrees, minutes and seconds."
    elif beyond.any() or datum:
        hint = ""
    feedback.warn(
        f"The table does not say which CRS {x} and {y} are in, so the points have none and will "
        f"not line up with other layers. Set `CRS`.{hint}"
    )
    return None


def _same_values(body: Body, one: Pair, other: Pair) -> bool:
    columns = body.columns
    return columns[one.x] == columns[other.x] and columns[one.y] == columns[other.y]


def _in_unit_of_crs(
    xy: Floats, pair: Pair, typist: Typist, options: TableOptions, feedback: Feedback
) -> Floats:
    """Convert coordinates whose names or cells give another unit than their CRS has."""
    crs, unit = options.crs, typist.unit(pair.x)
    if crs is None or crs.geographic or unit is None or unit != typist.unit(pair.y):
        return xy
    factor = METRES[unit] / crs.metres
    if abs(factor - 1) < 1e-3:  # the US survey foot is written "ft" too
        return xy
    feedback.warn(
        f"The coordinates are in {unit}, and were converted to {crs.unit}, the unit of {crs.name}."
    )
    return xy * factor


def _given_pair(body: Body, options: TableOptions, feedback: Feedback) -> Pair:
    x = require_column(body.names, options.x_field, "X_FIELD")
    y = require_column(body.names, options.y_field, "Y_FIELD")
    if x == y:
        if x in find_packed(body, named=x):
            return split_packed(body, x, options, feedback)
        raise CatfieldError(f"`X_FIELD` and `Y_FIELD` are both {body.names[x]}. Give two columns.")
    if joined := join_parts(body, feedback, (x, y)):
        return joined
    axes = [(axis_of(body.header[at]) or ())[:2] for at in (x, y)]
    return Pair(x, y, DEGREES if axes == [(DEGREES, 0), (DEGREES, 1)] else LETTERS)


def _can_be_position(body: Body, pair: Pair) -> bool:
    """Tell coordinates from columns that share their names: text, row numbers or lengths."""
    for at, limit in ((pair.x, 360), (pair.y, 90)):
        cells = filter(None, body.columns[at])
        values = np.array(list(map(rough_number, itertools.islice(cells, _ROWS_JUDGED))))
        values = values[np.isfinite(values)]
        counts = len(values) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all()
        if not len(values) or counts:
            return False
        if pair.kind == DEGREES and np.median(np.abs(values)) > limit:
            return is_nmea(body, pair)
    return True
