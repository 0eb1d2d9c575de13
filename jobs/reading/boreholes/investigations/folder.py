"""The investigations in a folder: which files hold logs, and which others belong to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import numpy as np

from .....core.base.errors import Cancelled, CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ...tables.formats.files import TABLE_SUFFIXES, open_sheets
from ...tables.formats.xls import XlsReader
from ...tables.names import coordinate_pairs, find_column, name_words
from ...tables.notation import is_number
from ...tables.options import words
from ...tables.sheet import Sheet
from .. import identity
from ..options import BoreholeOptions
from ..sources import files, sheets
from ..sources.hole_files import joined_holes, with_collars
from ..sources.observed import observed_in
from ..sources.sheets import COLLARS, OBSERVED, SURVEYS, WarningsOnly
from ..sources.tables import Tables
from ..table import About, Source, Table

_TEXT_SUFFIXES = (".tab", ".asc", ".prn")
_KINDS = "AGS, GEF or LAS files, well tops, text tables or workbooks"
_MOST_WARNED = 10  # of the files that are left out


class Folder:
    """Sorts a folder's files into investigations. A faulty file does not stop the others."""

    def __init__(
        self, path: Path, options: BoreholeOptions, read_xls: XlsReader | None, feedback: Feedback
    ) -> None:
        self._options, self._read_xls, self._feedback = options, read_xls, feedback
        self._found: list[Tables] = []
        self._holes: list[Table] = []  # each from a file of its own
        self._logs: dict[str, Sheet] = {}
        self._beside: dict[str, list[Table]] = {COLLARS: [], SURVEYS: [], OBSERVED: []}
        self._sheets: set[str] = set()  # the files that are one plain table
        self._names: dict[str, set[str]] = {}  # of the holes in each table
        self._faults: list[str] = []
        self._unused = _chosen_columns(options)
        try:
            self._name = path.resolve().name
            paths = sorted(own for own in path.iterdir() if not own.name.startswith((".", "~$")))
        except OSError as error:
            raise CatfieldError(f"`FOLDER` {path} cannot be read: {error.strerror}.") from error
        self._paths = list(filter(_may_hold_logs, paths))
        self._others = sorted(own.name for own in set(paths) - set(self._paths))
        if not self._paths:
            raise CatfieldError(
                f"`FOLDER` {path} has no {_KINDS}. Choose the one that holds the files."
            )

    def open(self, *given: Source | None) -> list[Tables]:
        """Return each investigation. The inputs ``given`` are the logs, collars and surveys."""
        options, feedback = self._options, self._feedback
        for role, source in zip((COLLARS, SURVEYS), given[1:]):
            if source is not None:
                table = files.open_table(role, source, options, feedback, self._read_xls)
                self._beside[role].append(table)
        shared = [*self._beside[COLLARS], *self._beside[SURVEYS]]
        named = {own.resolve() for own in given if isinstance(own, Path)}
        for done, path in enumerate(self._paths):
            feedback.step(done / len(self._paths))
            with self.unless_faulty(path.name):
                if path.resolve() not in named:
                    self._take(path)
        for name in sheets.by_likelihood(self._logs):
            with self.unless_faulty(name):
                self._take_logs(name)
        found, unused = self._paired(self._found + joined_holes(self._name, self._holes, feedback))
        wide = [own for own in unused if own.title in self._sheets]  # a column for each formation
        found += [Tables(own.title, own) for own in wide]
        unused = [own for own in unused if own.title not in self._sheets]
        for role in (SURVEYS, OBSERVED):
            unused += [own for own in self._beside[role] if not self._give(found, role, own)]
        for table in unused:
            if not any(table is own for own in shared):
                self._faults.append(f"{table.title}: No other file has the logs of its holes.")
            elif given[0] is None:
                table.feedback.warn("Not used, as no logs in `FOLDER` lack what it has.")
        return sorted(found, key=lambda own: own.source)

    def options_for(self, tables: Tables) -> BoreholeOptions:
        """Return the options without the columns that are another file's."""
        own = [
            table for table in (tables.logs, tables.collars, tables.surveys) if table is not None
        ]
        options = _fitted(self._options, own)
        for table in own:
            table.options = options.for_table(logs=table is tables.logs)
        self._unused -= _chosen_columns(options)
        return options

    @contextmanager
    def unless_faulty(self, name: str) -> Iterator[None]:
        """Take note of why a file cannot be read, and go on."""
        try:
            yield
        except Cancelled:
            raise
        except CatfieldError as error:
            self._faults.append(error.marked if name in error.marked else f"{name}: {error.marked}")

    def report(self, any_read: bool) -> None:
        """Name all that was left out, or refuse a folder of which nothing was read."""
        feedback, faults = self._feedback, self._faults
        if self._others:
            feedback.warn(
                f"Not read in {self._name}: {listed(self._others, 20)}. Only {_KINDS} are read, "
                "and no subfolders."
            )
        if not any_read:
            raise CatfieldError(f"No file in `FOLDER` gave any logs. {' '.join(faults[:3])}")
        for at, fault in enumerate(faults):
            (feedback.warn if at < _MOST_WARNED else feedback.info)(f"Left out {fault}")
        if len(faults) > _MOST_WARNED:
            feedback.warn(f"Left out {counted(len(faults), 'file')} in all, which the log names.")
        for name in sorted(self._unused):
            feedback.warn(f"`{name.upper()}` was not used, as no table has such a column.")

    def _take(self, path: Path) -> None:
        options, kind, quiet = self._options, files.format_of(path), WarningsOnly(self._feedback)
        files.require_small(path)
        if kind in files.FIXED_FORMATS:
            table = files.read_fixed(path, _fitted(options, ()), quiet)
            table.feedback = About(path.name, self._feedback)
            if "FROM_FIELD" not in table.known:
                self._beside[COLLARS].append(table)
            elif kind == files.PETREL:
                self._found.append(Tables(path.name, table))
            else:
                self._holes.append(table)
            return
        if kind is None:
            with open_sheets(path, options.for_table(logs=False), quiet, self._read_xls) as found:
                shown = [own for own in found if own.visible]
                if len(shown) == 1:
                    self._take_sheet(path, shown[0].read())
                    return
        own = options if kind is None else _fitted(options, ())
        self._found.append(files.open_tables(path, None, None, own, self._feedback, self._read_xls))

    def _take_sheet(self, path: Path, sheet: Sheet) -> None:
        if not sheet.rows:
            raise CatfieldError("The table is empty.")
        self._sheets.add(path.name)
        role = sheets.role_of(path.stem, sheet)
        if role in self._beside:
            options = self._options.for_table(logs=False)
            self._beside[role].append(Table.of_sheet(path.name, sheet, options, self._feedback))
        else:
            self._logs[path.name] = sheet

    def _take_logs(self, name: str) -> None:
        sheet, options = self._logs[name], self._options.for_table(logs=True)
        if len(set(sheets.hole_names(sheet))) > 1 or sheets.has_places(sheet) or self._names_holes(sheet):
            table = sheets.stacked(name, {"": sheet}, options, self._feedback)
            self._found.append(Tables(name, table))
        else:
            quiet = WarningsOnly(self._feedback)
            table = sheets.table_of(name, sheet, Path(name).stem, options, quiet)
            table.feedback = About(name, self._feedback)
            self._holes.append(table)

    def _names_holes(self, sheet: Sheet) -> bool:
        """Tell whether a sheet's words, whatever its header says, are the names of some collars."""
        said = {cell for row in sheet.rows for cell in row}
        plain = {identity.plain_name(cell) for cell in said if not is_number(cell)}
        return any(len(plain & self._names_in(own)) > 1 for own in self._beside[COLLARS])

    def _names_in(self, table: Table) -> set[str]:
        if table.title not in self._names:
            self._names[table.title] = identity.names_in(table)
        return self._names[table.title]

    def _paired(self, found: list[Tables]) -> tuple[list[Tables], list[Table]]:
        """Give logs the collars that name their holes, and also return those that are left."""
        paired, users = [], {id(own): set[str]() for own in self._beside[COLLARS]}
        for tables in found:
            lacking = tables.collars is None and not _has_places(tables.logs)
            collars = self._likeliest(tables.logs, self._beside[COLLARS]) if lacking else None
            if collars is not None:
                if self._repeats(tables, collars, users[id(collars)]):
                    continue
                users[id(collars)] |= self._names_in(tables.logs)
                tables.logs.feedback.info(f"The collars are in {collars.title}.")
            paired.append((tables, collars))
        found = [
            own
            if collars is None
            else self._with(own, collars, users[id(collars)] - self._names_in(own.logs))
            for own, collars in paired
        ]
        return found, [own for own in self._beside[COLLARS] if not users[id(own)]]

    def _likeliest(self, table: Table, others: Sequence[Table]) -> Table | None:
        """Return the one that names many of a table's holes, and shares most words of its name."""
        holes, said = self._names_in(table), set(name_words(Path(table.title).stem))
        shared = [len(holes & self._names_in(other)) for other in others]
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

    def _repeats(self, tables: Tables, collars: Table, logged: set[str]) -> bool:
        """Tell whether a likelier table has the logs of the same holes, as beside assays."""
        holes = self._names_in(tables.logs)
        if tables.logs.known or 2 * len(holes & logged) <= len(holes):
            return False
        self._faults.append(
            f"{tables.source}: Another table has the logs of these holes of {collars.title}. To "
            "read this one, give it as `INPUT`."
        )
        return True

    def _with(self, tables: Tables, collars: Table, others: set[str]) -> Tables:
        """Return the logs with a copy of the collars, less those of ``others``' holes."""
        cells = collars.body.columns[identity.naming_column(collars, list(others), ())]
        rows = [row for row, own in enumerate(cells) if identity.plain_name(own) not in others]
        body = collars.body.part(rows or list(range(len(cells))), list(range(len(collars.names))))
        copy = replace(collars, body=body, known=dict(collars.known), parts={})
        return files.with_observed_collars(with_collars(tables, copy), self._options)

    def _give(self, found: list[Tables], role: str, table: Table) -> bool:
        """Add surveys or observations to the logs of their holes, if there are such."""
        if role == OBSERVED and not self._options.with_observations:
            table.feedback.info("It is read only for `OUTPUT_OBSERVATIONS`.")
            return True
        free = [own for own in found if own.surveys is None and "Z_FIELD" not in own.logs.known]
        logs = self._likeliest(table, [own.logs for own in (found if role == OBSERVED else free)])
        if logs is None:
            return False
        at = next(at for at, own in enumerate(found) if own.logs is logs)
        if role == OBSERVED:
            more = observed_in(table, Path(table.title).stem)
            found[at] = replace(found[at], observed=[*found[at].observed, *more])
        else:
            found[at] = replace(found[at], surveys=table)
        return True


def _chosen_columns(options: BoreholeOptions) -> set[str]:
    named = (own.name for own in fields(options) if own.name.endswith(("_field", "_fields")))
    return {name for name in named if getattr(options, name) is not None}


def _fitted(options: BoreholeOptions, tables: Sequence[Table]) -> BoreholeOptions:
    """Return the options without the columns that are in none of the tables."""
    names = [name for table in tables for name in table.names]

    def fits(value: Any) -> bool:
        wanted = [value, *words(value)] if isinstance(value, str) else np.ravel(value).tolist()
        return any(find_column(names, own) is not None for own in wanted)

    lacking = [own for own in _chosen_columns(options) if not fits(getattr(options, own))]
    cleared: dict[str, Any] = dict.fromkeys(lacking)
    return replace(options, **cleared)


def _has_places(table: Table) -> bool:
    wanted = table.options.x_field
    given = wanted is not None and find_column(table.names, wanted) is not None
    return given or "X_FIELD" in table.known or bool(coordinate_pairs(table.body.header))


def _may_hold_logs(path: Path) -> bool:
    try:
        if not (path.is_file() and files.is_table_file(path)):
            return False
        suffix = path.suffix.lower()
        return suffix in (*TABLE_SUFFIXES, *_TEXT_SUFFIXES) or files.format_of(path) is not None
    except OSError:
        return True  # so that the reason is given
