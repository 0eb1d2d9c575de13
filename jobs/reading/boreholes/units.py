"""The units of depths and heights, and what a length on the ground is on the map."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.summary import listed
from ...space.gis import Crs, Gis
from ...space.projection import ground_steps, is_distorted
from ..tables.holes import IN_CENTIMETRES
from ..tables.names import matching, name_words
from ..tables.units import METRES
from . import names
from .options import BoreholeOptions
from .positions import Positions, unit_of_crs
from .table import LogTable, filled_down, unit_of

_OPTIONS = {"depth": "DEPTH_UNIT", "height": "HEIGHT_UNIT"}
_OF_UNIT = re.compile("units?|o?uom|einheit|unites?|unidad(?:es)?|eenheid|all|are|measurements?")
_CELLS_JUDGED = 20
_FEET = re.compile(r"\b(?:feet|foot|ft)\b", re.IGNORECASE)
_DEEPEST_SOIL = 400  # centimetres, within which the deepest horizon of a survey ends
_SOIL_WORDS = re.compile("horizon.*|hz.*|pedon|profile?|perfil|textur.?|soil|boden|suelo|solo?")


@dataclass(frozen=True)
class Units:
    """The units of the logs' depths and the collars' heights, and ``z``, that of the result."""

    depth: str
    height: str
    z: str
    stated: bool  # whether the depths' unit was given

    def factor(self, unit: str) -> float:
        """Return what turns lengths in ``unit`` into the result's."""
        return METRES[unit] / METRES[self.z]


def state_units(
    table: LogTable,
    columns: Sequence[int],
    kind: str,
    source: LogTable | None = None,
    rows: Callable[[], Integers] | None = None,
) -> None:
    """Give ``columns`` without a unit the one that a column of units or a title has for them.

    ``kind`` is "depth" or "height". Those may be in another ``source``, and then ``rows`` gives
    its row ``(n,)`` for each of the table's.
    """
    source = source or table
    is_set = kind == "depth" and table.options.depth_unit is not None
    if is_set or not columns or any(map(table.unit, columns)):
        return
    for at, cells in unit_columns(source).items():
        beside = source is table and at - 1 in columns
        if (own := _kinds_named(source.names[at])) is None:
            serves_other = bool(source.numeric([at - 1])) or kind != "depth" or "ft" not in cells
            own = [kind] * (beside or not serves_other)
        if kind in own and (beside or len(own) == 1 or cells <= {"m", "ft", "cm"}):
            units = _row_units(source, at, _OPTIONS[kind])[slice(None) if rows is None else rows()]
            found, places, counts = np.unique(units, return_inverse=True, return_counts=True)
            unit = str(found[counts.argmax()])
            scale = np.array([METRES[own] / METRES[unit] for own in found])[places]
            table.scales |= dict.fromkeys(columns, scale)
            table.units |= {table.names[column]: unit for column in columns}
            source.give(at, f"unit of the {kind}s", "its cells are units")
            tell = source.feedback.info if _kinds_named(source.names[at]) else source.feedback.warn
            tell(f"Took {source.names[at]} as each row's unit of {kind}.")
            return
    for title in source.titles:
        if (stated := _unit_in_title(title, kind)) is not None:
            table.units |= {table.names[column]: stated for column in columns}
            tell = source.feedback.info if stated == "m" else source.feedback.warn
            tell(f"Took the {kind}s as {stated}, from “{title}”. If not, set `{_OPTIONS[kind]}`.")
            return


def unit_columns(table: LogTable) -> dict[int, set[str]]:
    """Return the columns whose cells are mostly units of length, and those units."""
    found = {}
    for at, cells in enumerate(table.body.columns):
        first = list(itertools.islice(filter(None, cells), _CELLS_JUDGED))
        if 2 * sum(_unit_in_cell(cell) is not None for cell in first) > len(first):
            found[at] = {unit for cell in set(cells) if (unit := _unit_in_cell(cell))}
    return found


def _row_units(table: LogTable, column: int, option: str) -> Array:
    """Return each row's unit ``(n,)``. A row that has none takes the one above, with a warning."""
    name, cells = table.names[column], table.body.columns[column]
    units = {cell: _unit_in_cell(cell) or "" for cell in set(cells)}
    odd = {cell for cell, unit in units.items() if not (unit or table.typist.is_missing(cell))}
    if odd:
        row = min(map(cells.index, odd))
        raise table.error(
            f"{name} has “{cells[row]}” in {table.rows([row])}, which is no unit of length. "
            f"Correct it, add it to `MISSING`, or set `{option}`."
        )
    own = list(map(units.__getitem__, cells))
    if not all(own) and len(set(own)) > 2:
        blank = table.rows(row for row, unit in enumerate(own) if not unit)
        table.feedback.warn(f"{name} is empty in {blank}, where the unit above was taken.")
    return np.array(filled_down([next(filter(None, own)), *own])[1:])


def name_unused_units(table: LogTable) -> None:
    """Warn of columns and titles that speak of feet, where no depth or height was taken so."""
    said = [
        table.names[at]
        for at, cells in unit_columns(table).items()
        if table.names[at] not in table.parts and "ft" in cells
    ]
    said += [f"“{title}”" for title in table.titles if _FEET.search(title)]
    if said:
        table.feedback.warn(
            f"Feet are named in {listed(said)}, but the depths were not taken as feet. If they "
            "are, set `DEPTH_UNIT` and `HEIGHT_UNIT`."
        )


def _unit_in_cell(cell: str) -> str | None:
    return unit_of(cell) if not any(map(str.isdigit, cell)) else None


def _kinds_named(text: str) -> list[str] | None:
    """Return which of "depth" and "height" the name of a unit is for, or None if it is unclear.

    >>> list(map(_kinds_named, ["Depth_unit", "ELEV_UOM", "Units", "Casing unit"]))
    [['depth'], ['height'], ['depth', 'height'], None]
    """
    words = [word for word in name_words(text) if not _OF_UNIT.fullmatch(word)]
    if not words:
        return list(_OPTIONS)
    deep = any(names.says_depth(own) or own in ("length", "interval") for own in words)
    high = any(names.says_height(own.rstrip("s")) for own in words) and not (
        deep and "level" in words
    )
    return ["depth"] * deep + ["height"] * high or None


def _unit_in_title(title: str, kind: str) -> str | None:
    """Return the unit that a line of text gives to depths or heights.

    >>> [_unit_in_title("B1: depths in feet, levels in m", kind) for kind in ("depth", "height")]
    ['ft', 'm']
    >>> _unit_in_title("Units: ft", "depth"), _unit_in_title("Water at depth 3 ft", "depth")
    ('ft', None)
    """
    for clause in re.split(r"[,;|]|\. | [-–] |(?<!nits)(?<!nit):", title):
        words = [word for word in name_words(clause) if word != "in"]
        units = {unit for word in words if (unit := unit_of(word)) in ("m", "ft", "cm")}
        others = " ".join(word for word in words if not unit_of(word))
        is_rule = len(units) == 1 and others and not re.search(r"\d ?(?:c?m|f)", clause)
        if is_rule and kind in (_kinds_named(others) or ()):
            return units.pop()
    return None


def _stated_unit(table: LogTable, columns: Sequence[int]) -> str | None:
    """Return the unit that a table gives to columns of depths."""
    units = {table.unit(at) for at in columns} - {None}
    if len(units) > 1:
        raise table.error(
            f"{' and '.join(table.names[at] for at in columns)} are in different units. Convert "
            "them to one or, if they only seem so, set `DEPTH_UNIT`."
        )
    standard = set(columns) & set(matching(IN_CENTIMETRES, table.body.header))
    return next(iter(units), "cm" if standard else None)


def choose_units(
    log: LogTable,
    columns: Sequence[int],
    of_heights: list[str | None] | None,
    positions: Positions,
    options: BoreholeOptions,
) -> Units:
    """Settle the units of a log's ``columns`` of depths, and of the collars' heights.

    ``of_heights`` are the units that the latter's columns state, or None if the depths are heights.
    The result is in the unit of the coordinates, and in metres if those are degrees. What has no
    stated unit is in the one that the coordinates came in, but depths follow heights in feet.
    """
    crs, depth = positions.crs, options.depth_unit or _stated_unit(log, columns)
    height = options.height_unit or (depth if of_heights is None else next(iter(of_heights), None))
    z = unit_of_crs(crs) if crs is not None else "ft" if positions.unit == "ft" else "m"
    usual = positions.unit if positions.unit in ("m", "ft") else z
    units = Units(depth or height or usual, height or usual, z, depth is not None)
    if {units.depth, units.height, z} != {"m"}:
        unasked = units.height != z and options.height_unit is None
        (log.feedback.warn if unasked else log.feedback.info)(
            f"Units: depths in {units.depth} and heights in {units.height}. Z and depth are given "
            f"in {z}, to match the `CRS`. If not, set `DEPTH_UNIT` and `HEIGHT_UNIT`."
        )
    if of_heights and height is None and units.depth == "ft" != units.height:
        log.feedback.warn(
            "The depths are in feet, but the collars' heights have no unit and were taken as "
            "metres. Set `HEIGHT_UNIT` to say which."
        )
    return units


def look_like_centimetres(header: Sequence[str], start: Floats, end: Floats) -> bool:
    """Tell whether depths ``(n,)`` without a unit are whole and wide, as soil horizons' are."""
    known = np.isfinite(start + end)
    if not known.any() or (np.r_[start[known], end[known]] % 1).any():
        return False
    soil = any(_SOIL_WORDS.fullmatch(word) for name in header for word in name_words(name))
    thick = np.median((end - start)[known]) >= (5 if soil else 10)
    return bool(thick and (20 if soil else 50) <= end[known].max() <= _DEEPEST_SOIL)


def map_scales(gis: Gis, xy: Floats, crs: Crs | None, units: Units) -> Floats:
    """Return how far x and y change ``(m, 2)`` over one unit of length on the ground at ``xy``.

    It is 1 unless the CRS is in degrees, or as untrue to scale as Web Mercator.
    """
    if crs is None or not is_distorted(gis, xy, crs):
        return np.ones((len(xy), 2))
    step = 1e-5 if crs.geographic else 1.0
    metres = np.linalg.norm(ground_steps(gis, xy, crs, step, step), axis=2).T
    return step * METRES[units.z] / metres
