"""Choosing the columns of x and y, reading them, and telling whether they are degrees."""

from __future__ import annotations

import re

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from .body import Body
from .columns import Typist
from .header import column_names
from .names import (
    DEGREES,
    INITIALS,
    LETTERS,
    WKT,
    Pair,
    axis_of,
    coordinate_pairs,
    matching,
    name_words,
    require_column,
)
from .notation import angle
from .options import TableOptions
from .sheet import ROWS_BETWEEN_CHECKS, quoted

WGS84 = "EPSG:4326"

_POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: (\S+?))? ?\)", re.IGNORECASE)
_OTHER_DATUM = re.compile(
    r"\b(nad|ed|agd|gda|sad|osgb|etrs|sirgas|gcj|bd|cgcs|jgd"
    r"|nzgd|dhdn|tokyo|pulkovo|epsg(?! 4326))\b"
)
_SIDES = ("EW", "NS")
_NEGATIVE = ({"w", "west"}, {"s", "south"})


def choose_pair(body: Body, options: TableOptions, feedback: Feedback) -> Pair:
    """Return the columns of x and y. Points written as WKT get columns of their own."""
    if options.x_field is not None:
        x = require_column(body.names, options.x_field, "X_FIELD")
        y = require_column(body.names, options.y_field, "Y_FIELD")
        if x == y:
            raise CatfieldError(f"X_FIELD and Y_FIELD are both {body.names[x]}. Give two columns.")
        axes = [(axis_of(body.header[at]) or ())[:2] for at in (x, y)]
        return Pair(x, y, DEGREES if axes == [(DEGREES, 0), (DEGREES, 1)] else LETTERS)
    pairs = coordinate_pairs(body.header) or _from_wkt(body, feedback)
    if not pairs:
        raise CatfieldError(
            f"No columns are named as coordinates among {quoted(body.names, 30)}. Give their names "
            "or numbers as X_FIELD and Y_FIELD. If these are not the table's columns, set "
            "HEADER_ROW, SEPARATOR or SHEET."
        )
    wants_degrees = options.crs is None or options.crs.geographic

    def rank(pair: Pair) -> tuple[bool, bool, bool, int]:
        sparse = filled[pair] < 0.9 * max(filled.values())
        unwanted = (pair.kind == DEGREES) != wants_degrees
        return sparse, unwanted, pair.kind == INITIALS, len(pair.qualifiers)

    def spell(pair: Pair) -> str:
        return f"{body.names[pair.x]} and {body.names[pair.y]}"

    if len(pairs) > 1:
        filled = {
            pair: (body.has_digits(pair.x, feedback) & body.has_digits(pair.y, feedback)).sum()
            for pair in pairs
        }
        pairs.sort(key=rank)
        if rank(pairs[0]) == rank(pairs[1]) and not _same_values(body, pairs[0], pairs[1]):
            raise CatfieldError(
                f"The coordinates could be {spell(pairs[0])}, or {spell(pairs[1])}. Choose them "
                "with X_FIELD and Y_FIELD."
            )
    others = f" For {spell(pairs[1])}, set X_FIELD and Y_FIELD." if pairs[1:] else ""
    feedback.info(f"Coordinates: {spell(pairs[0])}.{others}")
    return pairs[0]


def read_pair(
    body: Body, pair: Pair, typist: Typist, options: TableOptions, feedback: Feedback
) -> tuple[Floats, bool]:
    """Return x and y ``(n, 2)``, NaN where missing, and whether they are written as degrees."""
    columns, degrees = [], pair.kind == DEGREES
    for axis, (at, role) in enumerate(((pair.x, "X_FIELD"), (pair.y, "Y_FIELD"))):
        values = None if typist.is_numeric(at) else _angles(body, at, axis, typist, feedback)
        degrees |= values is not None
        if values is None:
            small = degrees or (options.crs is not None and options.crs.geographic)
            values = typist.numbers(at, role, degrees=small)
        columns.append(_signed(body, at, axis, values, feedback) if degrees else values)
    return np.column_stack(columns), degrees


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
            "is no longitude and latitude. Correct it or add it to MISSING; if the columns are "
            "swapped, set X_FIELD and Y_FIELD; if they are not degrees, set their CRS."
        )
    if crs is not None:
        if degrees and not crs.geographic and not beyond.any():
            raise CatfieldError(
                f"{x} and {y} are degrees, but CRS is {crs.name}. Give the CRS that the table's "
                f"coordinates are in, such as {WGS84}, and choose the map's as its TARGET_CRS."
            )
        return None
    datum = _OTHER_DATUM.search(" ".join(name_words(f"{x} {y}")))
    if degrees and not projected and not datum:
        feedback.info(f"CRS: WGS 84 ({WGS84}), as these are degrees. For another datum, set CRS.")
        return WGS84
    hint = f" If they are longitude and latitude in WGS 84, that is {WGS84}."
    feedback.warn(
        f"The table does not say which CRS {x} and {y} are in, so the points have none and will "
        f"not line up with other layers. Set CRS.{'' if beyond.any() or datum else hint}"
    )
    return None


def _same_values(body: Body, one: Pair, other: Pair) -> bool:
    columns = body.columns
    return columns[one.x] == columns[other.x] and columns[one.y] == columns[other.y]


def _from_wkt(body: Body, feedback: Feedback) -> list[Pair]:
    for at in matching(WKT, body.header):
        found = []
        for row, cell in enumerate(body.columns[at]):
            if row % ROWS_BETWEEN_CHECKS == 0:
                feedback.step()
            found.append(match.groups("") if (match := _POINT.fullmatch(cell)) else ("", "", ""))
        parts = [list(part) for part in zip(*found) if any(part)]
        if parts:
            first = len(body.columns)
            added = ["point_x", "point_y", "point_z"][: len(parts)]
            body.columns += parts
            body.header += added
            body.names += column_names([*body.names, *added], 0, feedback)[first:]
            return [Pair(first, first + 1, LETTERS)]
    return []


def _angles(body: Body, at: int, axis: int, typist: Typist, feedback: Feedback) -> Floats | None:
    """Read degrees, minutes and seconds; return None if the column is not written so."""
    cells, name = body.columns[at], body.names[at]
    marked = (
        c for c in cells[:1000] if re.search("[°º˚:NSEWnsew ]", c) and not typist.is_missing(c)
    )
    example = next((cell for cell in marked if angle(cell) is not None), None)
    if example is None:
        return None
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if row % 4096 == 0:
            feedback.step()
        if not typist.is_missing(cell):
            if (value := angle(cell, _SIDES[axis])) is None:
                raise CatfieldError(
                    f"{name} holds angles, but row {body.numbers[row]} has “{cell}”, which is no "
                    f"{('longitude', 'latitude')[axis]}. Correct it, or check X_FIELD and Y_FIELD."
                )
            values[row] = value
    feedback.info(f"{name} holds angles: “{example}” was read as {angle(example):.8g}°.")
    return values


def _signed(body: Body, at: int, axis: int, values: Floats, feedback: Feedback) -> Floats:
    """Heed a hemisphere in the column's name or in the next column, and refuse split angles."""
    name, after = body.names[at], body.columns[at + 1 : at + 2]
    minutes = {"min", "mins", "minutes"} & set(name_words("".join(body.header[at + 1 : at + 2])))
    if minutes and (np.nan_to_num(values) % 1 == 0).all():
        raise CatfieldError(
            f"{name} has whole degrees, and {body.names[at + 1]} their minutes. Join them into one "
            "column of decimal degrees."
        )
    negative = np.full(len(values), bool(_NEGATIVE[axis] & set(name_words(name))))
    if {"e", "n", "east", "north"} & set(name_words(name)):  # as in "Latitude (N/S)"
        negative[:] = False
    if after and any(after[0]) and all(cell.upper() in _SIDES[axis] for cell in after[0]):
        negative = np.array([cell.lower() in _NEGATIVE[axis] for cell in after[0]])
    if not negative.any() or (values < 0).any():
        return values
    side = ("west", "south")[axis]
    feedback.warn(f"{name} is marked as {side} but has no minus signs, so they were added.")
    return np.where(negative, -values, values)
