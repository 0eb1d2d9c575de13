"""The walked contacts that a map's rasters store, so that its polygons can follow them."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Floats
from ...space.gis import RasterInfo
from ...space.grid import Grid

_KEY = "CATFIELD_CONTACTS"
_STEPS_PER_CELL = 1000
_MOST_BYTES = 2**27  # that a stored list may unpack to


def contact_metadata(lines: Sequence[Floats], grid: Grid) -> dict[str, str]:
    """Return the items to write for ``lines (k, 2)`` in the grid's coordinates."""
    if not lines:
        return {}
    step, corner = grid.cell_width / _STEPS_PER_CELL, (grid.left, grid.top)
    counts = np.rint((np.vstack(lines) - corner) / step)
    moves = np.diff(counts, axis=0, prepend=0).astype("<i8")
    content = {
        "origin": corner,
        "step": step,
        "vertices": [len(line) for line in lines],
        "moves": base64.b64encode(zlib.compress(moves.tobytes())).decode(),
    }
    return {_KEY: json.dumps(content)}


def stored_contacts(info: RasterInfo) -> list[Floats]:
    """Return the lines ``(k, 2)`` that a raster stores; none, if they cannot be read."""
    try:
        content = json.loads(info.metadata[_KEY])
        packed = zlib.decompressobj().decompress(base64.b64decode(content["moves"]), _MOST_BYTES)
        counts = np.frombuffer(packed, "<i8").reshape(-1, 2).cumsum(axis=0)
        places = counts * float(content["step"]) + np.array(content["origin"], float)
        lines = np.split(places, np.cumsum(content["vertices"], dtype=np.intp)[:-1])
    except (LookupError, TypeError, ValueError, zlib.error):
        return []
    return [line for line in lines if len(line) > 1 and np.isfinite(line).all()]
