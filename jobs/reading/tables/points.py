"""Reading a table of samples, from its file to its points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...space.gis import Gis
from ...space.usage import check_area
from .columns import Column
from .coordinates import choose_pair, default_crs, read_pair
from .formats.files import read_sheet
from .formats.xls import XlsReader
from .heights import read_heights
from .holes import fill_down, split_ranges
from .intervals import cut
from .names import matching
from .options import TableOptions
from .table import named_columns, typed_by, without_numbers
from .zones import ZONE_COLUMN, into_one_zone, split_zone_off


@dataclass(frozen=True)
class PointTable:
    """Finite ``coords (n, 2)`` or ``(n, 3)``, and their columns.

    ``default_crs`` is an "EPSG:n" code, if the options gave no CRS and the table makes one clear.
    """

    coords: Floats
    columns: dict[str, Column]
    default_crs: str | None


def read_points(
    path: Path,
    options: TableOptions,
    gis: Gis,
    feedback: Feedback,
    read_xls: XlsReader | None = None,
) -> PointTable:
    """Return a table's rows as points, and its borehole intervals as strings of points."""
    sheet = read_sheet(path, options, feedback.part(0, 0.5), read_xls)
    body = named_columns(sheet, options, feedback.part(0.5, 0.6))
    del sheet
    pair = choose_pair(body, options, feedback)
    keys = (pair.x, pair.y)
    split_zone_off(body, pair.x)
    split_ranges(body)
    fill_down(body, [*keys, *matching(ZONE_COLUMN, body.header)], options, feedback)
    cure = "If they are samples, fill in their coordinates, or check `X_FIELD` and `Y_FIELD`."
    typist = typed_by(body, keys, cure, options, feedback.part(0.6, 1))
    xy, degrees = read_pair(body, pair, typist, options, feedback)
    heights = read_heights(body, typist, xy, pair.qualifiers, options, feedback)
    columns = typist.columns()

    kept = np.isfinite(xy).all(axis=1)
    body.drop(~kept, without_numbers(body, keys), cure, feedback)
    if heights is not None:
        known = np.isfinite(heights.top) & np.isfinite(heights.bottom)
        cure = "Fill them in, or set `HEIGHTS`: depth needs no collar, and none gives 2-D points."
        body.drop(~known[kept], f"without a value in {heights.needs}", cure, feedback)
        kept &= known
    rows = np.flatnonzero(kept)
    coords = into_one_zone(body, xy[rows], options.crs, gis, feedback)
    crs = default_crs(body, pair, coords, degrees, options, feedback)
    swap = f"set `X_FIELD` to {body.names[pair.y]} and `Y_FIELD` to {body.names[pair.x]}"
    check_area(gis, coords, options.crs, swap, feedback)
    if heights is not None:
        heights = replace(heights, top=heights.top[rows], bottom=heights.bottom[rows])
        within, z = cut(heights, options.step, feedback)
        rows, coords = rows[within], np.column_stack([coords[within], z])
    feedback.info(f"Read {counted(len(rows), 'point')} with {counted(len(columns), 'column')}.")
    columns = {name: Column(own.kind, own.values[rows]) for name, own in columns.items()}
    return PointTable(coords, columns, crs)
