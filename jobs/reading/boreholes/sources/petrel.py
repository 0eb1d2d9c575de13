"""Petrel's well tops and well heads: a column's name on each line of a header, then the rows."""

from __future__ import annotations

import re

import numpy as np

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ...tables.holes import successive
from ...tables.notation import rough_number
from ..desurveyed import distances_down
from ..identity import numbered
from ..options import BoreholeOptions
from ..table import LogTable, unit_of
from .fixed import fixed_table, written

_HEADER = re.compile(r"^[ \t]*BEGIN HEADER\s*$", re.IGNORECASE | re.MULTILINE)
_CELL = re.compile(r'"([^"]*)"|(\S+)')
_NULL = re.compile(r"-999(?:[.,](?:0*|250*))?|NULL")
_END = re.compile("td|total depth|eoh", re.IGNORECASE)
_CONTACT = re.compile(r"\b(?:[og][ow]c|fwl|[ogw][du]t|casing|shoe)\b", re.IGNORECASE)
_TOPS = {"well": "hole", "x": "x", "y": "y", "z": "top_z", "md": "top", "surface": "formation"}
_HEADS = {"name": "hole", "surface x": "x", "surface y": "y", "well datum value": "z", "kb": "z"}
_HEADS["td (md)"] = "total_depth"

_Columns = dict[str, list[str]]


def is_petrel(start: str) -> bool:
    """Tell whether a text has Petrel's header."""
    return _HEADER.search(start) is not None


def read_petrel(name: str, text: str, options: BoreholeOptions, feedback: Feedback) -> LogTable:
    """Return the tops in the file ``name``, or the wells' heads, which have no ``FROM_FIELD``."""
    cells, lines = _columns(text)
    said = re.search(r"^#\s*Unit in depth\s*:\s*(\w+)", text, re.IGNORECASE | re.MULTILINE)
    unit = unit_of(said[1]) if said else None
    units = (
        dict.fromkeys(("z", "top", "top_z", "top_elevation", "total_depth"), unit) if unit else {}
    )
    if {"name", "surface x", "surface y"} <= set(cells):
        heads = {own: cells[key] for key, own in _HEADS.items() if key in cells}
        return fixed_table(name, heads, lines, units, options, feedback)
    columns = {own: cells[key] for key, own in _TOPS.items() if any(cells.get(key, ()))}
    if not ({"hole", "formation"} <= set(columns) and {"top", "top_z"} & set(columns)):
        raise CatfieldError(
            f"Well tops need Well, Surface, and MD or Z, but there are {listed(list(cells), 30)}. "
            "Export them again from Petrel."
        )
    if not {"x", "y"} <= set(columns):
        columns = {own: cells for own, cells in columns.items() if own not in ("x", "y")}
    _complete(columns, name, feedback)
    kept = _tops(columns, cells.get("type", [""] * len(lines)), name, feedback)
    columns = {own: [column[row] for row in kept] for own, column in columns.items()}
    return fixed_table(name, columns, [lines[row] for row in kept], units, options, feedback)


def _columns(text: str) -> tuple[_Columns, list[int]]:
    """Return the cells by their columns' names in lower case, and the rows' lines."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    marks = [line.upper() for _, line in lines]
    if "BEGIN HEADER" not in marks or "END HEADER" not in marks[marks.index("BEGIN HEADER") :]:
        raise CatfieldError("The header has no END HEADER. Check that the file is whole.")
    begin = marks.index("BEGIN HEADER")
    end = marks.index("END HEADER", begin)
    header, rows = [mark.lower().split(",")[-1] for mark in marks[begin + 1 : end]], []
    for number, line in lines[end + 1 :]:
        rows.append(
            ["" if _NULL.fullmatch(bare) else bare or own for own, bare in _CELL.findall(line)]
        )
        if len(rows[-1]) != len(header):
            raise CatfieldError(
                f"Line {number} has {counted(len(rows[-1]), 'value')}, and the header names "
                f"{len(header)}. Correct it, and put quotation marks round names with blanks."
            )
    columns = {own: [row[at].strip() for row in rows] for at, own in enumerate(header)}
    return columns, [number for number, _ in lines[end + 1 :]]


def _complete(columns: _Columns, name: str, feedback: Feedback) -> None:
    """Make Z a height, and work out the depths if the picks have none."""
    if "top_z" not in columns:
        return
    holes, z = numbered(columns["hole"]), np.array(list(map(rough_number, columns["top_z"])))
    if "top" in columns:
        depths = np.array(list(map(rough_number, columns["top"])))
        upper, lower = successive(holes, depths + 0 * z)
        if (z[lower] > z[upper]).sum() > (z[lower] < z[upper]).sum():
            feedback.warn(f"{name}: Z grows with MD, so it was taken as a depth below the datum.")
            columns["top_z"] = written(-z)
    if "x" not in columns:
        heights = columns.pop("top_z")
        columns |= {} if "top" in columns else {"top_elevation": heights}
    elif "top" not in columns:
        xy = [list(map(rough_number, columns[axis])) for axis in "xy"]
        columns["top"] = written(distances_down(holes, np.column_stack([*xy, z])))


def _tops(columns: _Columns, kinds: list[str], name: str, feedback: Feedback) -> list[int]:
    """Return the rows that are a unit's top. A pick called TD gives the well's total depth."""
    holes, surfaces = columns["hole"], columns["formation"]
    ends = [row for row, own in enumerate(surfaces) if _END.fullmatch(own)]
    if ends and "top" in columns:
        deepest = sorted(ends, key=lambda row: rough_number(columns["top"][row]))
        totals = {holes[row]: columns["top"][row] for row in deepest}
        columns["total_depth"] = [totals.get(hole, "") for hole in holes]
    kinds = [kind.lower() for kind in kinds]
    unwanted = ("fault", "other") if "horizon" in kinds else ("fault",)
    others = [
        row for row, own in enumerate(surfaces) if _CONTACT.search(own) and kinds[row] != "horizon"
    ]
    others = sorted(
        {*others, *(row for row, kind in enumerate(kinds) if kind in unwanted)} - {*ends}
    )
    if others:
        feedback.warn(
            f"{name}: Left out {counted(len(others), 'pick')} of faults and other markers: "
            f"{listed(list(dict.fromkeys(surfaces[row] for row in others)), 20)}. If one is a "
            "unit's top, give it the type Horizon."
        )
    return sorted(set(range(len(holes))) - {*ends, *others})
