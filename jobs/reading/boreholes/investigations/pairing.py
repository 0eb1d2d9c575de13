"""Which of a folder's collars, surveys and observations belong to which logs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

from .....core.base.summary import listed
from ...tables.names import coordinate_pairs, find_column, name_words
from ...tables.notation import is_number
from ...tables.sheet import Sheet
from .. import identity
from ..sources.hole_files import with_collars
from ..sources.observed import observed_in
from ..sources.sheets import COLLARS, OBSERVED, SURVEYS
from ..sources.tables import Tables
from ..table import LogTable


class Pairing:
    """Joins the tables ``beside`` the logs, which are listed by role, to those of their holes.

    Attributes:
        unused: the tables that belong to no logs.
        repeated: the logs that were left out, as a likelier table has those of the same holes.
    """

    def __init__(self) -> None:
        self.beside: dict[str, list[LogTable]] = {COLLARS: [], SURVEYS: [], OBSERVED: []}
        self.unused: list[LogTable] = []
        self.repeated: list[Tables] = []
        self._names: dict[str, set[str]] = {}

    def names_holes(self, sheet: Sheet) -> bool:
        """Tell whether a sheet's words, whatever its header says, are the names of some collars."""
        said = {cell for row in sheet.rows for cell in row}
        plain = {identity.plain_name(cell) for cell in said if not is_number(cell)}
        return any(len(plain & self._holes(own)) > 1 for own in self.beside[COLLARS])

    def with_collars(self, found: Sequence[Tables]) -> list[Tables]:
        """Return the investigations, of which the likeliest come first, with their collars."""
        logged: dict[str, set[str]] = {own.title: set() for own in self.beside[COLLARS]}
        whole, paired = [], []
        for tables in found:
            lacking = tables.collars is None and not _has_places(tables.logs)
            collars = self._likeliest(tables.logs, self.beside[COLLARS]) if lacking else None
            if collars is None:
                whole.append(tables)
                continue
            holes = self._holes(tables.logs)
            if not tables.logs.known and 2 * len(holes & logged[collars.title]) > len(holes):
                self.repeated.append(tables)  # such as assays
                continue
            logged[collars.title] |= holes
            tables.logs.feedback.info(f"The collars are in {collars.title}.")
            paired.append((tables, collars))
        self.unused += [own for own in self.beside[COLLARS] if not logged[own.title]]
        return whole + [
            with_collars(own, _without(collars, logged[collars.title] - self._holes(own.logs)))
            for own, collars in paired
        ]

    def with_the_rest(self, found: Sequence[Tables]) -> list[Tables]:
        """Return the investigations with their surveys and observations."""
        by_logs = {own.logs.title: own for own in found}
        for table in self.beside[SURVEYS]:
            free = [own.logs for own in by_logs.values() if own.surveys is None]
            if logs := self._likeliest(table, [own for own in free if "Z_FIELD" not in own.known]):
                by_logs[logs.title] = replace(by_logs[logs.title], surveys=table)
            else:
                self.unused.append(table)
        for table in self.beside[OBSERVED]:
            if logs := self._likeliest(table, [own.logs for own in found]):
                more = [*by_logs[logs.title].observed, *observed_in(table, Path(table.title).stem)]
                by_logs[logs.title] = replace(by_logs[logs.title], observed=more)
            else:
                self.unused.append(table)
        return list(by_logs.values())

    def _holes(self, table: LogTable) -> set[str]:
        if table.title not in self._names:
            self._names[table.title] = identity.names_in(table)
        return self._names[table.title]

    def _likeliest(self, table: LogTable, others: Sequence[LogTable]) -> LogTable | None:
        """Return the one that names many of a table's holes, and shares most words of its name."""
        said = set(name_words(Path(table.title).stem))
        shared = [len(self._holes(table) & self._holes(other)) for other in others]
        ranked = [
            ((len(said & set(name_words(Path(other.title).stem))), count), other)
            for other, count in zip(others, shared)
            if 2 * count > max(shared)
        ]
        best = max((rank for rank, _ in ranked), default=None)
        tied = [other for rank, other in ranked if rank == best]
        tied.sort(key=lambda other: -SequenceMatcher(None, table.title, other.title).ratio())
        if len(tied) > 1:
            table.feedback.warn(
                f"Its holes are named in {listed([own.title for own in tied])}, and it was joined "
                "to the first. If that is wrong, put the investigation in the files' names."
            )
        return next(iter(tied), None)


def _without(collars: LogTable, others: set[str]) -> LogTable:
    """Return a copy of the collars, less those that are of ``others``' logs."""
    cells = collars.body.columns[identity.naming_column(collars, list(others), ())]
    rows = [row for row, own in enumerate(cells) if identity.plain_name(own) not in others]
    body = collars.body.part(rows or list(range(len(cells))), list(range(len(collars.names))))
    return replace(collars, body=body, known=dict(collars.known), parts={})


def _has_places(table: LogTable) -> bool:
    wanted = table.options.x_field
    given = wanted is not None and find_column(table.names, wanted) is not None
    return given or "X_FIELD" in table.known or bool(coordinate_pairs(table.body.header))
