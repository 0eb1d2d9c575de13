"""Reading a table of samples, from its file to its points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from .body import read_body
from .columns import Column, Typist
from .coordinates import choose_pair, default_crs, read_pair
from .files import read_sheet
from .heights import cut, read_heights
from .options import TableOptions


@dataclass(frozen=True)
class PointTable:
    """Finite ``coords (n, 2)`` or ``(n, 3)``, and their columns.

    ``default_crs`` is an "EPSG:n" code, if the options gave no CRS and the table makes one clear.
    """

    coords: Floats
    columns: dict[str, Column]
    default_crs: str | None


def read_points(path: Path, options: TableOptions, feedback: Feedback) -> PointTable:
    """Return a table's rows as points, and its borehole intervals as strings of points."""
    sheet = read_sheet(path, options, feedback.part(0, 0.5))
    body = read_body(sheet, options, feedback.part(0.5, 0.6))
    del sheet
    pair = choose_pair(body, options, feedback)
    # Units, notes and totals go first, or they would turn columns of numbers into text.
    body.drop_remarks(feedback)
    unplaced = f"without numbers in {body.names[pair.x]} and {body.names[pair.y]}"
    cure = "If they are samples, fill in their coordinates, or check X_FIELD and Y_FIELD."
    placed = body.has_digits(pair.x, feedback) & body.has_digits(pair.y, feedback)
    body.drop(~placed | body.repeats_header(pair.x), unplaced, cure, feedback)

    typist = Typist(body, options, (pair.x, pair.y), feedback.part(0.6, 1))
    xy, degrees = read_pair(body, pair, typist, options, feedback)
    heights = read_heights(body, typist, options, feedback)
    columns = typist.columns()

    kept = np.isfinite(xy).all(axis=1)
    body.drop(~kept, unplaced, cure, feedback)
    if heights is not None:
        known = np.isfinite(heights.top) & np.isfinite(heights.bottom)
        cure = "Fill them in, or set HEIGHTS: depth needs no collar, and none gives 2-D points."
        body.drop(~known[kept], f"without a value in {heights.needs}", cure, feedback)
        kept &= known
    rows = np.flatnonzero(kept)
    coords = xy[rows]
    crs = default_crs(body, pair, coords, degrees, options, feedback)
    if heights is not None:
        heights = replace(heights, top=heights.top[rows], bottom=heights.bottom[rows])
        within, z = cut(heights, options.step, feedback)
        rows, coords = rows[within], np.column_stack([coords[within], z])
    feedback.info(f"Read {counted(len(rows), 'point')} with {counted(len(columns), 'column')}.")
    columns = {name: Column(own.kind, own.values[rows]) for name, own in columns.items()}
    return PointTable(coords, columns, crs)
