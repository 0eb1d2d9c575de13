"""Reading a table of samples, from its file to its points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ..space.gis import Gis
from ..space.usage import check_area
from .boreholes.positions import Positions
from .boreholes.table import LogTable
from .table_heights import HeightReader, Referring
from .tables.columns import Column
from .tables.coordinates import choose_pair, default_crs, read_pair
from .tables.formats.files import read_sheet
from .tables.formats.xls import XlsReader
from .tables.holes import fill_down, split_ranges
from .tables.names import matching
from .tables.options import TableOptions
from .tables.table import named_columns, typed_by, without_numbers
from .tables.zones import ZONE_COLUMN, into_one_zone, split_zone_off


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

    kept, placed = np.isfinite(xy).all(axis=1), replace(body)
    placed.drop(~kept, without_numbers(body, keys), cure, feedback)
    rows = np.flatnonzero(kept)
    coords = into_one_zone(placed, xy[rows], options.crs, gis, feedback)
    crs = default_crs(placed, pair, coords, degrees, options, feedback)
    swap = f"set `X_FIELD` to {body.names[pair.y]} and `Y_FIELD` to {body.names[pair.x]}"
    check_area(gis, coords, options.crs, swap, feedback)
    if options.heights != "none":
        table = LogTable(path.name, body, options, Referring(path.name, feedback))
        table.typist, xy = typist, np.full(xy.shape, np.nan)
        xy[rows], own = coords, options.crs or (gis.crs(crs) if crs else None)
        positions = Positions(xy, own, typist.unit(pair.x), keys)
        if found := HeightReader(table, positions, pair.qualifiers).read(gis):
            usable = kept[found[0]] & np.isfinite(found[1]).all(axis=1)
            rows, coords = found[0][usable], found[1][usable]
    columns = typist.columns()
    feedback.conclude(
        made=f"Read {counted(len(rows), 'point')} with {counted(len(columns), 'column')}."
    )
    columns = {name: Column(own.kind, own.values[rows]) for name, own in columns.items()}
    return PointTable(coords, columns, crs)
