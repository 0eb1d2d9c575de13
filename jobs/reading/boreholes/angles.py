"""The columns of the holes' dips and azimuths, and angles such as -60° and S30E."""

from __future__ import annotations

import math
import re

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.summary import listed
from ..structures.notation import read_direction, tidy
from ..tables.names import coordinate_pairs, matching
from ..tables.notation import angle
from . import names
from .options import BoreholeOptions
from .table import LogTable

_QUADRANT = re.compile(r"([NS])[ .]*(\d.*?) *([EW])\.?", re.IGNORECASE)
_OF_ANGLE = re.compile("angle|angulo|winkel|hoek|dip|incl|°", re.IGNORECASE)
_OF_TOE = re.compile("end|toe|eoh|bot|base", re.IGNORECASE)
_CELLS_JUDGED = 500
_STEEP = 30  # degrees below the horizontal, which most holes are


def angle_columns(
    table: LogTable, options: BoreholeOptions | None
) -> tuple[int | None, int | None]:
    """Return the columns of the dip and the azimuth. One that is named shows the other."""
    dip = _named(table, "DIP_FIELD", options and options.dip_field, names.DIP)
    azimuth = _named(table, "AZIMUTH_FIELD", options and options.azimuth_field, names.AZIMUTH)
    table.give(azimuth, "azimuth")
    if "HOLE_FIELD" in table.known or None not in (dip, azimuth):
        return dip, azimuth
    free = {
        at: values
        for at, name in enumerate(table.names)
        if at != dip and name not in table.parts and _says_nothing(name)
        if len(values := _sample(table, at))
    }
    if dip is not None:
        fitting = [at for at, own in free.items() if (own >= 0).all() and (own <= 360).all()]
        fitting = [at for at in fitting if abs(at - dip) == 1 and not _like_stations(table, at)]
        return dip, _taken(table, fitting, "azimuth")
    fitting = [at for at, own in free.items() if (np.abs(own) <= 90).all()]
    likely = [at for at in fitting if _like_dips(table, at, free[at], azimuth)]
    if azimuth is not None and (dip := _taken(table, likely, "dip")) is not None:
        return dip, azimuth
    doubtful = likely if azimuth is None else fitting
    unused = [table.names[at] for at in doubtful if (np.abs(free[at]) != 90).any()]
    for pair in coordinate_pairs(table.body.header):
        if table.names[pair.x] not in table.parts and _OF_TOE.search(table.names[pair.x]):
            table.feedback.warn(
                f"Not used, though they could be where the holes end: {table.names[pair.x]} and "
                f"{table.names[pair.y]}. To incline the holes, give their dips and azimuths."
            )
    if unused:
        table.feedback.warn(
            f"Not used, though the numbers could be the holes' dips: {listed(unused)}. To "
            "incline the holes, set `DIP_FIELD` and `AZIMUTH_FIELD`."
        )
    return None, azimuth


def degrees(table: LogTable, column: int | None, option: str) -> Floats:
    """Return a column of angles ``(n,)``, with NaN where it has none or if there is no column."""
    if column is None or table.typist.is_numeric(column):
        return table.numbers(column, option)
    cells = table.body.columns[column]
    read = {
        cell: math.nan if table.typist.is_missing(cell) else _degrees(cell, option != "DIP_FIELD")
        for cell in set(cells)
    }
    if unread := [row for row, cell in enumerate(cells) if read[cell] is None]:
        raise table.error(
            f"{table.names[column]} must hold numbers of degrees, but {table.rows(unread[:1])} has "
            f"“{cells[unread[0]]}”. Correct it, add it to `MISSING`, or choose another column as "
            f"`{option}`."
        )
    return np.array([read[cell] for cell in cells], float)


def _degrees(cell: str, is_bearing: bool) -> float | None:
    """Return the angle in a cell, or None if it is none.

    >>> [_degrees(cell, True) for cell in ("−60°", "S30E", "N 10°30' W", "south-west", "N95E")]
    [-60.0, 150.0, 349.5, 225.0, None]
    """
    if (plain := angle(cell)) and not plain[1]:
        return plain[0]
    if quadrant := _QUADRANT.fullmatch(cell):
        turn = angle(quadrant[2])
        if turn is None or turn[0] > 90:
            return None
        cell = f"{quadrant[1]}{turn[0]:f}{quadrant[3]}"
    written = read_direction(tidy(cell)) if is_bearing and not cell[:1].isdigit() else None
    return written.direction if written and (written.bearing or written.rough) else None


def _sample(table: LogTable, column: int) -> Floats:
    """Return a column's first angles, or none if most cells are something else."""
    cells = [cell for cell in dict.fromkeys(table.body.columns[column][:_CELLS_JUDGED]) if cell]
    found = [own for cell in cells if (own := _degrees(cell, True)) is not None]
    return np.array(found if 2 * len(found) >= len(cells) else [])


def _named(table: LogTable, option: str, wanted: object, pattern: re.Pattern[str]) -> int | None:
    if (column := table.find(option, wanted, pattern)) is not None:
        return column
    return next(
        (at for at in matching(pattern, table.body.header) if len(_sample(table, at))), None
    )


def _says_nothing(name: str) -> bool:
    others = names.is_of_collar(name) or names.speaks_of_ground(name) or names.depth_columns([name])
    return not others and (names.could_be_ground(name) or bool(_OF_ANGLE.search(name)))


def _like_stations(table: LogTable, column: int) -> bool:
    values = table.sample(column)
    return bool(values[0] == values.min() and 2 * (np.diff(values) > 0).sum() >= len(values))


def _like_dips(table: LogTable, column: int, values: Floats, azimuth: int | None) -> bool:
    if _OF_ANGLE.search(table.names[column] + table.body.columns[column][0]):
        return True
    steep, usual = np.median(np.abs(values)) >= _STEEP, 90 in values and not (values % 5).any()
    beside = azimuth is not None and abs(column - azimuth) == 1
    return bool(steep and ((values < 0).all() or usual or beside))


def _taken(table: LogTable, columns: list[int], part: str) -> int | None:
    """Return the only one of some columns, and warn that it is taken by its values."""
    if len(columns) != 1:
        return None
    table.feedback.warn(
        f"Took {table.names[columns[0]]} as the holes' {part}, by its values. If not, set "
        f"`{part.upper()}_FIELD`."
    )
    table.give(columns[0], part, "its values")
    return columns[0]
