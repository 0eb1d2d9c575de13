"""Making a few tables of many files that each have one hole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .....core.base.feedback import Feedback
from ...namesakes import told_apart, warn_of_namesakes
from ...tables.names import coordinate_pairs
from ...tables.notation import rough_number
from .. import identity
from ..table import LogTable
from .sheets import joined
from .tables import Tables


def joined_holes(title: str, holes: Sequence[LogTable], feedback: Feedback) -> list[Tables]:
    """Return a table for each kind of file among the ``holes``, which is called ``title``."""
    kinds: dict[object, list[LogTable]] = {}
    for table in holes:
        known = sorted(own for own in table.known.items() if own[0] != "STEP")
        columns = () if known else frozenset(name.casefold() for name in table.names)
        kinds.setdefault((*known, *sorted(table.units.items()), table.crs, columns), []).append(
            table
        )
    found = []
    for parts in kinds.values():
        files = dict(zip(_own_names(parts, feedback), (own.title for own in parts)))
        if len(parts) == 1:
            found.append(Tables(parts[0].title, parts[0]))
            continue
        name = title if len(kinds) == 1 else f"{parts[0].title} and {len(parts) - 1:,} more"
        table = joined(name, parts, parts[0].options, feedback)
        table.crs, table.known = parts[0].crs, parts[0].known
        found.append(Tables(name, table, files=files))
    return found


def with_collars(tables: Tables, collars: LogTable | None) -> Tables:
    """Return logs with their collars, to which go the heights that the holes' own files give."""
    logs = tables.logs
    if (
        collars is not None
        and logs.known.get("COLLAR_FIELD") == "z"
        and "X_FIELD" not in logs.known
    ):
        holes, heights = (logs.body.columns[logs.names.index(own)] for own in ("hole", "z"))
        if all(heights):
            height_of = dict(zip(map(identity.plain_name, holes), heights))
            cells = collars.body.columns[identity.naming_column(collars, holes, ())]
            own = [height_of.get(identity.plain_name(cell), "") for cell in cells]
            name = collars.names[collars.body.add("log datum", own)]
            collars.known["COLLAR_FIELD"], collars.units = (
                name,
                collars.units | {name: logs.units["z"]},
            )
    return replace(tables, collars=collars)


def _own_names(parts: Sequence[LogTable], feedback: Feedback) -> list[str]:
    """Rename the holes that share a name but not a place, and return all the names."""
    columns = [identity.named_column(own) for own in parts]
    keys = [(own.body.columns[at][0], _place(own)) for own, at in zip(parts, columns)]
    files = dict(zip(keys, (own.title for own in parts)))
    old = [name for name, _ in files]
    new = dict(zip(files, told_apart(old, list(files.values()))))
    warn_of_namesakes(old, list(new.values()), feedback)
    for table, at, key in zip(parts, columns, keys):
        if new[key] != key[0]:
            table.body.columns[at] = [new[key]] * len(table)
    return [new[key] for key in keys]


def _place(table: LogTable) -> tuple[str, ...]:
    """A well with its own path has no one place, so all its files are of one hole."""
    pairs = [] if "Z_FIELD" in table.known else coordinate_pairs(table.body.header)[:1]
    cells = [table.body.columns[at][0] for pair in pairs for at in (pair.x, pair.y)]
    return tuple(
        str(np.round(rough_number(own))) if rough_number(own) > 360 else own for own in cells
    )
