"""The outlines of a map's patches, such that neighbours share every vertex."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.feedback import Feedback
from .gis import Gis
from .grid import Grid


def outlines(
    gis: Gis, index: Integers, patches: Sequence[int], grid: Grid, feedback: Feedback
) -> Iterator[list[Floats]]:
    """Yield the rings ``(v, 2)`` of these ``patches`` of ``index (rows, columns)``, in turn."""
    if not patches:
        return
    traced = gis.trace(index, feedback)
    polygons = [traced.pop(patch) for patch in patches]
    corners = np.concatenate([ring for rings in polygons for ring in rings]).astype(np.int64)
    sizes = [len(ring) for rings in polygons for ring in rings]
    corners, ends = _noded(corners, np.cumsum(sizes), feedback)
    places = corners * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)
    spans = zip([0, *ends.tolist()], ends.tolist())
    for rings in polygons:
        feedback.step()
        yield [places[start:end] for _, (start, end) in zip(rings, spans)]


def _noded(corners: Integers, ends: Integers, feedback: Feedback) -> tuple[Integers, Integers]:
    """Add to rings, ``corners (v, 2)`` cut at ``ends``, the other rings' corners on their edges.

    GDAL runs a straight edge past the point where two neighbours meet. Slivers would open there
    as soon as the layer was reprojected.
    """
    x, y = corners.T
    _, by_row, in_row = np.unique(y << 32 | x, return_index=True, return_inverse=True)
    feedback.step()
    _, by_column, in_column = np.unique(x << 32 | y, return_index=True, return_inverse=True)
    feedback.step()
    # In one of these two orders, the corners along any edge follow one another.
    ordered = np.concatenate([by_row, by_column])
    level = y == np.roll(y, -1)
    first = np.where(level, in_row, in_column + len(by_row))
    steps = np.where(level, np.roll(in_row, -1) - in_row, np.roll(in_column, -1) - in_column)
    steps[ends - 1] = 1  # a ring's last corner starts no edge
    after = np.cumsum(np.abs(steps))
    edge = np.repeat(np.arange(len(steps)), np.abs(steps))
    along = np.arange(len(edge)) - (after - np.abs(steps))[edge]
    return corners[ordered[first[edge] + along * np.sign(steps)[edge]]], after[ends - 1]
