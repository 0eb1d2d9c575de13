"""The coordinates in a table of collars or logs, and their CRS."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ...space.usage import check_area
from ..tables.coordinates import default_crs, find_pair, read_pair
from ..tables.names import LETTERS, Pair
from ..tables.sheet import quoted
from ..tables.units import METRES
from ..tables.zones import into_one_zone, split_zone_off
from .table import LogTable

_LEAST_COORDINATE = 10_000  # of a national grid, which no depth or height reaches


@dataclass(frozen=True)
class Positions:
    """``xy (n, 2)`` in ``crs`` for each row, or NaN, and the ``unit`` that they came in."""

    xy: Floats
    crs: Crs | None
    unit: str | None
    columns: tuple[int, int]


def position_columns(table: LogTable, taken: Collection[int], has_collars: bool) -> Pair:
    """Return the columns of x and y, which may be added to the table."""
    options = table.options
    if options.x_field is None and "X_FIELD" in table.known:
        x, y = table.known["X_FIELD"], table.known["Y_FIELD"]
        options = replace(options, x_field=x, y_field=y)
        table.feedback.info(f"Coordinates: {x} and {y}.")
    try:
        pair = find_pair(table.body, options, table.feedback) or _by_values(table, taken)
    except CatfieldError as error:
        raise table.error(error.marked) from None
    if pair is None:
        other = "" if has_collars else "Give the table of the holes' positions as `COLLARS`, or "
        cure = f"{other}name the columns as `X_FIELD` and `Y_FIELD`."
        raise table.error(
            f"No columns are named as coordinates among {quoted(table.names, 30)}. "
            f"{cure[0].upper()}{cure[1:]}"
        )
    split_zone_off(table.body, pair.x)
    return pair


def read_positions(table: LogTable, pair: Pair, gis: Gis) -> Positions:
    """Read the coordinates. Those whose source has a CRS are moved into the one that was set."""
    wanted = table.options.crs
    own = gis.crs(table.crs) if isinstance(table.crs, str) else table.crs
    options, feedback = replace(table.options, crs=own or wanted), table.feedback
    try:
        xy, degrees = read_pair(table.body, pair, table.typist, options, feedback)
        placed = np.isfinite(xy).all(axis=1) & ~_stand_ins(xy)
        if not placed.any():
            raise CatfieldError("No row has both coordinates. Check `X_FIELD` and `Y_FIELD`.")
        body = table.body
        if not placed.all():
            columns = [list(itertools.compress(cells, placed)) for cells in body.columns]
            body = replace(body, columns=columns, numbers=body.numbers[placed])
        known = into_one_zone(body, xy[placed], options.crs, gis, feedback)
        code = default_crs(body, pair, known, degrees, options, feedback)
    except CatfieldError as error:
        raise table.error(error.marked) from None
    swap = f"set `X_FIELD` to {table.names[pair.y]} and `Y_FIELD` to {table.names[pair.x]}"
    check_area(gis, known, options.crs, swap, feedback)
    if own is not None:
        moved = wanted is not None and wanted.wkt != own.wkt
        feedback.info(
            f"CRS: {own.name}{f', reprojected to {wanted.name}' if wanted and moved else ''}."
        )
    xy = np.full(xy.shape, np.nan)
    xy[placed] = reproject(gis, known, own, wanted)
    crs = wanted or own or (gis.crs(code) if code else None)
    unit = table.unit(pair.x) if own is None or own.geographic else unit_of_crs(own)
    return Positions(xy, crs, unit, (pair.x, pair.y))


def unit_of_crs(crs: Crs) -> str:
    """Return the unit of the heights that go with a CRS: "ft" if it is in feet, and else "m"."""
    return "ft" if not crs.geographic and abs(crs.metres - METRES["ft"]) < 1e-3 else "m"


def _stand_ins(xy: Floats) -> Floats:
    """Flag the rows at 0, 0 among rows in a national grid: programs write that for "unknown"."""
    zero = (xy == 0).all(axis=1)
    others = np.abs(xy[~zero & np.isfinite(xy).all(axis=1)])
    return zero & bool(len(others) and others.max(axis=1).min() > _LEAST_COORDINATE)


def _by_values(table: LogTable, taken: Collection[int]) -> Pair | None:
    """Find the only two neighbouring columns whose numbers are as large as a national grid's."""
    free = table.numeric(at for at in range(len(table.names)) if at not in taken)
    large = [at for at in free if not (np.abs(table.sample(at)) < _LEAST_COORDINATE).any()]
    large = [at for at in large if np.isfinite(table.sample(at)).any()]
    pairs = [(x, y) for x, y in zip(large, large[1:]) if y == x + 1]
    if len(pairs) != 1:
        return None
    x, y = pairs[0]
    table.feedback.warn(
        f"No columns are named as coordinates, so {table.names[x]} was taken as the easting and "
        f"{table.names[y]} as the northing, by their values. If not, set `X_FIELD` and `Y_FIELD`."
    )
    return Pair(x, y, LETTERS)
