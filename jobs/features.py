"""A table or a vector layer as a job hands it back, for either door to write."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.base.arrays import Array, Floats
from .space.gis import Crs

WKB_TYPES = {
    "Point": 1,
    "LineString": 2,
    "Polygon": 3,
    "PointZ": 1001,
    "LineStringZ": 1002,
    "PolygonZ": 1003,
    "MultiPolygonZ": 1006,
}
"""The kinds of geometry, with their numbers in well-known binary (WKB)."""

_HEAD = struct.Struct("<BI")  # 1 for little-endian, then the type
_ROWS_AT_ONCE = 256
_COUNT = struct.Struct("<I")


@dataclass(frozen=True)
class Features:
    """Rows, with or without geometry.

    Attributes:
        columns: ``str``, ``int``, ``float`` or ``bool`` by name.
        rows: a value for each column; numpy's scalars will do. None and NaN mean no value.
        kind: one of ``WKB_TYPES``, or None for a table.
        geometries: the WKB of each row, in ``crs``.
    """

    columns: Mapping[str, type]
    rows: Sequence[Sequence[Any]]
    kind: str | None = None
    geometries: Sequence[bytes] = ()
    crs: Crs | None = None


class ColumnRows(Sequence):
    """Rows that are kept as arrays ``(n,)``, one for each column, as a million tuples are large.

    >>> rows = ColumnRows([np.array([1, 2]), np.array(["a", "b"], object)])
    >>> list(rows), rows[-1], rows[:1]
    ([(1, 'a'), (2, 'b')], (2, 'b'), [(1, 'a')])
    """

    def __init__(self, columns: Sequence[Array]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return list(zip(*(column[place].tolist() for column in self.columns)))
        return tuple(column[[place]].item() for column in self.columns)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for first in range(0, len(self), _ROWS_AT_ONCE):
            yield from self[first : first + _ROWS_AT_ONCE]


def point_wkb(coords: Sequence[float]) -> bytes:
    """Return a point of two or three coordinates.

    >>> point_wkb([1, 2]).hex()
    '0101000000000000000000f03f0000000000000040'
    """
    kind = WKB_TYPES["PointZ" if len(coords) == 3 else "Point"]
    return _HEAD.pack(1, kind) + struct.pack(f"<{len(coords)}d", *coords)


def line_wkb(vertices: Floats) -> bytes:
    """Return a line through ``vertices (v, 2)`` or ``(v, 3)``."""
    kind = WKB_TYPES["LineStringZ" if vertices.shape[1] == 3 else "LineString"]
    return _HEAD.pack(1, kind) + _vertices(vertices)


def polygon_wkb(rings: Sequence[Floats]) -> bytes:
    """Return a polygon of closed rings ``(v, 2)``, the outer one first."""
    head = _HEAD.pack(1, WKB_TYPES["Polygon"]) + _COUNT.pack(len(rings))
    return b"".join([head, *map(_vertices, rings)])


def triangles_wkb(corners: Floats) -> bytes:
    """Return a multipolygon of the triangles ``(t, 3, 3)``."""
    head = _HEAD.pack(1, WKB_TYPES["PolygonZ"]) + _COUNT.pack(1) + _COUNT.pack(4)
    parts = np.empty(len(corners), [("head", f"V{len(head)}"), ("ring", "<f8", (4, 3))])
    parts["head"], parts["ring"] = np.void(head), corners[:, [0, 1, 2, 0]]
    return _HEAD.pack(1, WKB_TYPES["MultiPolygonZ"]) + _COUNT.pack(len(parts)) + parts.tobytes()


def _vertices(line: Floats) -> bytes:
    return _COUNT.pack(len(line)) + np.asarray(line, "<f8").tobytes()
