"""A table or a vector layer as a job hands it back, for either door to write."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.base.arrays import Floats
from .space.gis import Crs

WKB_TYPES = {"Point": 1, "LineString": 2, "Polygon": 3, "PointZ": 1001, "LineStringZ": 1002}
"""The kinds of geometry, with their numbers in well-known binary (WKB)."""

_HEAD = struct.Struct("<BI")  # 1 for little-endian, then the type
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


def point_wkb(coords: Sequence[float]) -> bytes:
    """Return a point of two or three coordinates.

    >>> point_wkb([1, 2]).hex()
    '0101000000000000000000f03f0000000000000040'
    """
    kind = WKB_TYPES["PointZ" if len(coords) == 3 else "Point"]
    return _HEAD.pack(1, kind) + struct.pack(f"<{len(coords)}d", *coords)


def polygon_wkb(rings: Sequence[Floats]) -> bytes:
    """Return a polygon of closed rings ``(v, 2)``, the outer one first."""
    head = _HEAD.pack(1, WKB_TYPES["Polygon"]) + _COUNT.pack(len(rings))
    return b"".join([head, *map(_vertices, rings)])


def _vertices(line: Floats) -> bytes:
    return _COUNT.pack(len(line)) + np.asarray(line, "<f8").tobytes()
