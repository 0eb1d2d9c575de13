"""Water strikes, standing levels, screens and SPT values as points in their holes."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .....core.base.arrays import Array, Flags, Floats, Integers
from .....core.base.limits import MAX_LENGTH
from .....core.base.summary import counted
from .....core.logs import Logs
from ....features import Features, point_wkb
from ....space.gis import Crs
from ....storage.rasters.legend import Legend
from ...tables.notation import rough_number
from ...tables.sheet import quoted
from .. import identity
from ..sources.observed import SCREEN, SPT, STANDING, STRIKE, Observed
from ..table import LogTable, in_full
from ..units import Units

SCREEN_TOP, SCREEN_BASE = "screen top", "screen base"
_COLOURS = {STRIKE: "#7fc4ff", STANDING: "#0050c8", SPT: "#c83c00"}
_COLOURS |= dict.fromkeys((SCREEN_TOP, SCREEN_BASE), "#646464")
KINDS = Legend.of(list(_COLOURS), _COLOURS)

_COLUMNS: dict[str, type] = {"hole": str, "kind": str, "value": float, "depth": float}
_COLUMNS |= dict.fromkeys(("date", "remark", "source"), str)
_LENGTH = re.compile(r"[-+]?\d*[.,]?\d+ ?(?:m|ft|')?")
_BLOWS = re.compile(r"(?:.*\bN ?= ?)?(\d+)(?:[.,]0*)?(?: ?\(.*\))?")
_NO_WATER = (-999, -999.25, -9999, -99999, 9999)


class Observation(NamedTuple):
    """``hole`` counts among those of the logs. ``depth`` is along it."""

    hole: int
    kind: str
    value: float
    depth: float
    date: str | None
    remark: str | None


def read_observations(found: Sequence[Observed], logs: Logs, units: Units) -> list[Observation]:
    """Return all observations that can be placed, by hole and depth, and name the others."""
    rows = [row for observed in found for row in _read(observed, logs, units)]
    return sorted(rows, key=lambda row: (row.hole, row.depth))


def make_observations(
    found: Sequence[Observation], logs: Logs, sources: Array, crs: Crs | None
) -> Features:
    """Return a point for each observation. ``sources (H,)`` are those of the holes."""
    holes = np.array([own.hole for own in found], np.intp)
    points = logs.at(holes, np.array([own.depth for own in found], float))
    rows = [
        (logs.name(hole), kind, round(value, 6), round(depth, 6), date, remark, sources[hole])
        for hole, kind, value, depth, date, remark in found
    ]
    return Features(_COLUMNS, rows, "PointZ", list(map(point_wkb, points.tolist())), crs)


def blow_count(cell: str) -> float:
    """Return an SPT's N. A test that was stopped short has none.

    >>> [blow_count(cell) for cell in ("12", "N=35 (6,8/8,9,9,9)", "50/75mm", ">50")]
    [12.0, 35.0, nan, nan]
    """
    match = _BLOWS.fullmatch(cell)
    return float(match[1] if match else "nan")


def _read(observed: Observed, logs: Logs, units: Units) -> Iterator[Observation]:
    table, kind = observed.table, observed.kind
    rows = np.array(range(len(table)) if observed.rows is None else observed.rows, np.intp)
    written, values, dates, remarks = (
        ["" if at is None else table.body.columns[at][row] for row in rows.tolist()]
        for at in (observed.depth, observed.value, observed.date, observed.remark)
    )
    tops = _lengths(written)
    if odd := [at for at, cell in enumerate(written) if np.isnan(tops[at]) and cell]:
        numbered = any(re.search(r"\d", written[at]) for at in odd)  # unlike "Dry"
        (table.feedback.warn if numbered else table.feedback.info)(
            f"Left out {table.rows(rows[odd])}, with {quoted({written[at]: 0 for at in odd})} in "
            f"{table.names[observed.depth]}."
        )
    holes = _holes(observed, rows, np.isfinite(tops), logs)
    kept = np.flatnonzero(np.isfinite(tops) & (holes >= 0))
    if not len(kept):
        return
    holes, ends = holes[kept], [tops[kept], _lengths(values)[kept]]
    stated = table.units.get(table.names[observed.depth]) or table.typist.unit(observed.depth)
    depths = [own * units.factor(stated or units.depth) for own in ends]
    z = [own * units.factor(stated or units.height) for own in ends]
    heights = observed.heights
    if heights is None:
        heights = _are_heights(depths[0], z[0], holes, logs)
        table.feedback.warn(
            f"Took {table.names[observed.depth]} as {'heights' if heights else 'depths'}. If that "
            "is wrong, put “depth” or “elevation” in its name."
        )
    if heights:
        depths = [logs.paths.depths_below(holes, logs.collars[holes, 2] - own) for own in z]
    table.feedback.info(
        f"Observations: {counted(len(kept), kind)} from {table.names[observed.depth]}."
    )
    levels = logs.at(holes, depths[0])[:, 2]
    for at, hole, top, base, level in zip(kept, holes.tolist(), *depths, levels):
        if np.isnan(top):
            table.feedback.warn(
                f"Left out {table.rows([rows[at]])}: its hole is not at that level."
            )
            continue
        date, remark = dates[at] or None, remarks[at] or observed.note or None
        if kind == SCREEN:
            top, base = (base, top) if base < top else (top, base)
            yield Observation(hole, SCREEN_TOP, base - top, top, date, remark)
            if np.isfinite(base):
                yield Observation(hole, SCREEN_BASE, base - top, base, date, remark)
        elif kind == SPT:
            count = blow_count(values[at] or remarks[at])
            said = values[at] if np.isnan(count) and values[at] else remark
            yield Observation(hole, SPT, count, top, date, said)
        else:
            yield Observation(hole, kind, level, top, date, remark)


def _lengths(cells: Sequence[str]) -> Floats:
    """Return NaN for the likes of "Dry" and -999."""
    found = np.array([rough_number(cell) if _LENGTH.fullmatch(cell) else np.nan for cell in cells])
    return np.where(np.isin(found, _NO_WATER) | (np.abs(found) > MAX_LENGTH), np.nan, found)


def _holes(observed: Observed, rows: Integers, used: Flags, logs: Logs) -> Integers:
    """Return the hole of each of ``rows (m,)``, or -1, by the column that names most of them."""
    table, known = observed.table, [logs.name(hole) for hole in range(len(logs))]
    named, bare = set(known), [*known, *(name.rpartition("/")[2] for name in known)]
    column = identity.naming_column(table, bare, (observed.depth, observed.value))
    own = list(table.body.columns[column])
    for row in range(1, len(own)):  # a hole may be named in its first row only
        own[row] = own[row] or own[row - 1]
    own = [_with_site(own[row], table, row, named) for row in rows.tolist()]
    if shared := [name for name in dict.fromkeys(own) if f"{name} (2)" in named]:
        table.feedback.warn(
            f"Several holes are called {in_full(shared, 'names', table.feedback)}, and the "
            f"{observed.kind}s were given to the first. Give each hole a name of its own."
        )
    holes = identity.match(own, known, table.feedback)
    holes[~np.isfinite(logs.collars[holes]).all(axis=1)] = -1
    if lost := list(
        dict.fromkeys(own[at] or "no name" for at in np.flatnonzero((holes < 0) & used))
    ):
        table.feedback.warn(
            f"Left out the {observed.kind}s of {counted(len(lost), 'hole')} without a collar that "
            f"has coordinates and a height: {in_full(lost, 'holes', table.feedback)}."
        )
    return holes


def _with_site(name: str, table: LogTable, row: int, holes: Collection[str]) -> str:
    """Return a name such as "north/BH1", where two columns tell the holes apart."""
    sites = [] if name in holes else [cells[row] for cells in table.body.columns]
    joined = (own for site in sites for own in (f"{site}/{name}", f"{name}/{site}"))
    return next((own for own in joined if own in holes), name)


def _are_heights(depths: Floats, z: Floats, holes: Integers, logs: Logs) -> bool:
    """Tell whether more values lie within their holes as heights than as depths."""
    tops, floors = logs.collars[holes, 2], logs.floors[holes]
    as_depths = (depths >= 0) & (depths <= tops - floors)
    return bool(((z <= tops) & (z >= floors)).sum() > as_depths.sum())
