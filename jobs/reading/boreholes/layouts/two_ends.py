"""Rows that give the coordinates of both their ends, as mining programs export them."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ...tables.holes import end_in_name, height_columns
from ...tables.names import Pair, coordinate_pairs, name_words
from ..table import GEOMETRY, LogTable
from .trial import SAME

_CHAINED = 0.3  # the share of the rows that must begin where another ends


class End(NamedTuple):
    """The columns of one end's position, and of its height."""

    pair: Pair
    z: int


def two_ends(table: LogTable) -> tuple[End, End] | None:
    """Return the columns of the rows' upper and lower ends, if they have both.

    They show by their names, or by rows that begin where others end. The upper one becomes the
    table's position.
    """
    in_use = table.chosen("X_FIELD", table.options.x_field)
    ends = [
        End(pair, z)
        for pair in coordinate_pairs(table.body.header)
        if table.names[pair.x] not in GEOMETRY
        if (z := _height(table.body.header, pair)) < len(table.names)
    ]
    for two in itertools.combinations(ends, 2):
        columns = [at for end in two for at in (end.pair.x, end.pair.y, end.z)]
        if len(set(table.numeric(columns))) < len(columns):
            continue
        one, other = np.array([table.sample(at) for at in columns]).reshape(2, 3, -1)
        drops = (one - other)[2][np.isfinite(one + other).all(axis=0)]
        if not len(drops) or np.median(np.abs(drops)) <= SAME:
            continue
        meeting = len(set(map(tuple, one.T)) & set(map(tuple, other.T)))
        named = [end_in_name(table.names[end.pair.x]) for end in two]
        are_named = named in ([0, 1], [1, 0]) or (named == [None, 1] and (drops > 0).all())
        if meeting >= _CHAINED * len(drops) or are_named:
            upper, lower = two if np.median(drops) > 0 else two[::-1]
            own = table.sample(upper.pair.x)
            if in_use is None or np.array_equal(table.sample(in_use), own, equal_nan=True):
                x, y = table.names[upper.pair.x], table.names[upper.pair.y]
                table.known |= {"X_FIELD": x, "Y_FIELD": y}
                return upper, lower
    return None


def _height(header: list[str], pair: Pair) -> int:
    """Return the height that is named as a pair is, or else what follows y as that follows x."""
    named = height_columns(header, pair.qualifiers)
    alike = (at for at in named if pair.qualifiers <= set(name_words(header[at])))
    return next(alike, max(pair.x, pair.y) + abs(pair.y - pair.x))
