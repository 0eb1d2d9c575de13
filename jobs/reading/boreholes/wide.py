"""A table with a row for each hole and a column for each formation, turned into a log."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ....core.base.summary import counted, listed
from ..tables import holes
from ..tables.names import coordinate_pairs, matching
from ..tables.options import words
from ..tables.units import unit_in_name
from . import names
from .layout import Layout
from .options import BoreholeOptions, require_few_rows
from .table import GEOMETRY, Table

_ROLES = {
    "top": "tops?|from|toit|techo|topo|tope|ok|oberkante",
    "base": "base|bottom|bot|btm|mur|muro|uk|unterkante",
    "thickness": "thickness|thick|thk|isopach",
}
_FILLERS = "depth|elev|elevation|level|rl|z|md|of|to|m|ft|feet|cm|m?asl|m?aod|m?bgl|m?od"
_NO_FORMATION = re.compile(
    "f?id|objectid|.*(?:year|date|diam|water|casing|zone|epsg|unnamed).*|swl|field[0-9]+"
)
_IN_ORDER = 0.9  # the share of holes in which one formation must lie below the one before


def unfold(table: Table, options: BoreholeOptions) -> tuple[Table, Layout] | None:
    """Return a row for each formation in each hole, or None if the table is not of this kind."""
    given = [table.chosen("FORMATION_FIELDS", name) for name in words(options.formation_fields)]
    columns = [at for at in given if at is not None] or _formation_columns(table)
    if not columns:
        return None
    formations: dict[str, dict[str, int]] = {}
    for at in columns:
        role, label = split_name(table.names[at])
        formations.setdefault(label, {})[role or "top"] = at
    roles = [role for role in _ROLES if any(role in own for own in formations.values())]
    table.feedback.info(
        f"Each of {counted(len(formations), 'formation')} has a column of its {roles[0]}: "
        f"{listed(list(formations), 30)}. To choose others, set `FORMATION_FIELDS`."
    )
    body, blank = table.body, [""] * len(table)
    cells = {
        role: [body.columns[own[role]] if role in own else blank for own in formations.values()]
        for role in roles
    }
    present = np.array(
        [
            [re.search(r"\d", "".join(two)) is not None for two in zip(*own)]
            for own in zip(*cells.values())
        ]
    )
    if (bare := ~present.any(axis=0)).any():
        table.feedback.warn(f"Left out {table.rows(np.flatnonzero(bare))}, without any formation.")
    rows, units = (own.tolist() for own in np.nonzero(present.T))
    require_few_rows(len(rows), table.title)
    kept = [at for at in range(len(body.names)) if at not in columns]
    long = body.part(rows, kept)
    labels, first = list(formations), table.names[columns[0]]
    long.add("formation", [labels[unit] for unit in units])
    suffix = "_height" if names.says_height(first) else "_depth" if names.says_depth(first) else ""
    made = {
        role: long.add(role + suffix, [cells[role][unit][row] for row, unit in zip(rows, units)])
        for role in roles
    }
    unit = table.units.get(first) or unit_in_name(first)
    own_units = {long.names[at]: unit for at in made.values() if unit}
    return replace(table, body=long, units=table.units | own_units), Layout(**made)


def split_name(name: str) -> tuple[str | None, str]:
    """Return what a column says of its formation, if anything, and the formation's name.

    >>> split_name("Top of London Clay (m)"), split_name("ChalkBase"), split_name("Top soil top")
    (('top', 'London Clay'), ('base', 'Chalk'), ('top', 'Top soil'))
    """
    parts = re.findall(r"[^\s_()\[\],.]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    role = None
    for end in (-1, 0):
        while len(parts) > 1:
            found = [own for own in _ROLES if re.fullmatch(_ROLES[own], parts[end], re.I)]
            if not ((found and role is None) or re.fullmatch(_FILLERS, parts[end], re.I)):
                break
            role = role or next(iter(found), None)
            del parts[end]
    return role, " ".join(parts)


def _formation_columns(table: Table) -> list[int]:
    """Return the columns named as tops or bases, or else the longest run that stays in order."""
    header = table.body.header
    taken = {at for pair in coordinate_pairs(header) for at in (pair.x, pair.y)}
    taken |= {*names.ground_columns(header), *names.depth_columns(header)}
    for pattern in (names.HOLE, names.LABEL, names.TOTAL_DEPTH, names.AZIMUTH, names.DIP):
        taken.update(matching(pattern, header))
    taken.update(matching(_NO_FORMATION, header), matching(holes.DEPTH, header))
    free = [at for at, name in enumerate(header) if name and name not in GEOMETRY]
    free = table.numeric(at for at in free if at not in taken)
    named = [at for at in free if split_name(header[at])[0]]
    if len(named) > 1:
        return named
    runs = [run for sign in (1, -1) for run in _runs_in_order(table, free, sign)]
    longest = max(runs, key=len, default=[])
    return longest if len(longest) > 1 else []


def _runs_in_order(table: Table, columns: list[int], sign: int) -> list[list[int]]:
    runs: list[list[int]] = []
    for at in columns:
        steps = sign * (table.sample(at) - table.sample(runs[-1][-1])) if runs else None
        if steps is None or (steps < 0).sum() > (1 - _IN_ORDER) * np.isfinite(steps).sum():
            runs.append([])
        runs[-1].append(at)
    return runs
