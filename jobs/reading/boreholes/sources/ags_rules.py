"""What the AGS dictionary says of remarks among the strata, and of the holes' directions."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from .....core.base.feedback import Feedback
from .....core.base.summary import counted
from ...tables.notation import is_number, rough_number
from ...tables.sheet import name_rows, quoted
from ..table import in_full
from .ags import Group

COLLAR_GROUPS = ("LOCA", "HOLE")  # of AGS 4 and AGS 3
SURVEY_GROUPS = ("HORN", "HDIA")

_TYPES = ("LOCA_TYPE", "HOLE_TYPE")
_PIT_CODES = re.compile("H?D?TP|HDP|HP|IP|OP|TT", re.IGNORECASE)
_PIT_NAMES = re.compile(r"\bpit\b|trench", re.IGNORECASE)
_BEARING = re.compile(r"[NS] ?[\d.]+°? ?[EW]|[NSEW]{1,3}|[\d.]+°", re.IGNORECASE)
_REMARK = re.compile(r"continu|\bsheet\b|end of|complete|terminat|abandon", re.IGNORECASE)


def without_remarks(name: str, groups: Mapping[str, Group], feedback: Feedback) -> Group:
    """Return a group without the strata that have no base, where others of their hole have one.

    A hole's last stratum stays, if it has a code and the hole goes on below its top.
    """
    group = groups.get(name, Group())
    bases = group.column(f"{name}_BASE")
    lacking = [row for row, cell in enumerate(bases) if not re.search(r"\d", cell)]
    if name != "GEOL" or len(lacking) in (0, len(bases)):
        return group
    holes, tops, words = group.holes, group.column(f"{name}_TOP"), group.column(f"{name}_DESC")
    codes = list(map(any, zip(*(group.column(f"GEOL_{own}") for own in ("GEOL", "LEG", "GEO2")))))
    reached: dict[str, float] = {}
    for hole, base in zip(holes, np.nan_to_num(list(map(rough_number, bases)))):
        reached[hole] = max(reached.get(hole, 0.0), base)
    totals = _of_collars(groups, "FDEP")

    def is_stratum(row: int) -> bool:
        hole, top = holes[row], rough_number(tops[row])
        last = codes[row] and reached[hole] <= top < rough_number(totals.get(hole, ""))
        return (last or not reached[hole]) and not _REMARK.search(words[row])

    remarks = [row for row in lacking if not is_stratum(row)]
    if remarks:
        such = quoted(dict.fromkeys(words[row] for row in remarks), 3)
        feedback.warn(
            f"{name}: took {counted(len(remarks), 'row')} without a base as remarks"
            f"{such and ', such as '}{such}: {name_rows(group.numbers[row] for row in remarks)}. "
            f"If one is a stratum, fill in its {name}_BASE."
        )
    return group.only(sorted(set(range(len(bases))) - set(remarks)))


def mend_directions(groups: Mapping[str, Group], feedback: Feedback) -> None:
    """Clear the angles of pits, which describe a face, and those that no hole can have."""
    pits = _pits(groups)
    for name in (*COLLAR_GROUPS, *SURVEY_GROUPS):
        group, dip, azimuth = groups.get(name, Group()), f"{name}_INCL", f"{name}_ORNT"
        level, wrong = [], []
        angles = zip(group.holes, group.column(dip), group.column(azimuth))
        for row, (hole, down, toward) in enumerate(angles):
            down = down.rstrip("°")
            if not re.search(r"\d", down):
                group.clear(row, dip, azimuth)
            elif not (is_number(down) and abs(rough_number(down)) <= 90):
                wrong.append(f"{hole}, {dip} {down}")
                group.clear(row, dip, azimuth)
            elif hole in pits:
                level += [hole] * (rough_number(down) != 90)
                group.clear(row, dip, azimuth)
            elif abs(rough_number(down)) == 90 or not _is_bearing(toward):
                if toward and abs(rough_number(down)) != 90:
                    wrong.append(f"{hole}, {azimuth} {toward}")
                group.clear(row, azimuth)
        if level := list(dict.fromkeys(level)):
            feedback.warn(
                f"{name}: took {counted(len(level), 'pit')} as vertical, whatever {dip} says: "
                f"{in_full(level, 'pits', feedback)}. If one is a drilled hole, correct its type."
            )
        if wrong:
            feedback.warn(
                f"{name}: left out {counted(len(wrong), 'angle')} that no hole can have: "
                f"{in_full(wrong, 'angles', feedback)}. Correct those of inclined holes."
            )


def _is_bearing(cell: str) -> bool:
    return abs(rough_number(cell)) <= 360 if is_number(cell) else bool(_BEARING.fullmatch(cell))


def _pits(groups: Mapping[str, Group]) -> set[str]:
    """Return the holes that were only dug. A type such as IP+CP is a borehole begun in a pit."""
    abbreviations = groups.get("ABBR", Group())
    entries = zip(*(abbreviations.column(f"ABBR_{own}") for own in ("HDNG", "CODE", "DESC")))
    names = {code: name for heading, code, name in entries if heading[-9:] in _TYPES}

    def is_pit(code: str) -> bool:
        return bool(_PIT_CODES.fullmatch(code) or _PIT_NAMES.search(names.get(code, code)))

    kinds = _of_collars(groups, "TYPE")
    return {hole for hole, kind in kinds.items() if all(map(is_pit, re.split(r" ?\+ ?", kind)))}


def _of_collars(groups: Mapping[str, Group], heading: str) -> dict[str, str]:
    own = {name: groups[name] for name in COLLAR_GROUPS if name in groups}
    return {
        hole: cell
        for name, group in own.items()
        for hole, cell in zip(group.holes, group.column(f"{name}_{heading}"))
    }
