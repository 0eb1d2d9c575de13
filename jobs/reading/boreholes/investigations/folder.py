"""The investigations in a folder: which files hold logs, and which others belong to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from .....core.base.errors import Cancelled, CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ....space.gis import Gis, MapFile
from ...tables.formats.files import TABLE_SUFFIXES, open_sheets
from ...tables.formats.xls import XlsReader
from ...tables.names import find_column
from ...tables.options import words
from ...tables.sheet import Sheet
from ..options import BoreholeOptions
from ..sources import files, sheets
from ..sources.hole_files import joined_holes
from ..sources.sheets import COLLARS, OBSERVED, SURVEYS, WarningsOnly
from ..sources.tables import Tables
from ..table import About, LogTable, Source
from .one import Investigation, read_investigation
from .pairing import Pairing

_TEXT_SUFFIXES = (".tab", ".asc", ".prn")
_KINDS = "AGS, GEF or LAS files, well tops, text tables or workbooks"
_MOST_WARNED = 10  # of the files that are left out


class Folder:
    """Sorts a folder's files into investigations. A faulty file does not stop the others.

    Those of which ``is_output`` is true are left from an earlier run, and are passed over.
    """

    def __init__(
        self,
        path: Path,
        options: BoreholeOptions,
        read_xls: XlsReader | None,
        is_output: Callable[[Path], bool],
        feedback: Feedback,
    ) -> None:
        self._options, self._read_xls, self._feedback = options, read_xls, feedback
        self._found: list[Tables] = []
        self._holes: list[LogTable] = []  # each from a file of its own
        self._logs: dict[str, Sheet] = {}
        self._pairing = Pairing()
        self._faults: list[str] = []
        try:
            self._name = path.resolve().name
            paths = sorted(own for own in path.iterdir() if not own.name.startswith((".", "~$")))
        except OSError as error:
            raise CatfieldError(f"`FOLDER` {path} cannot be read: {error.strerror}.") from error
        paths = [own for own in paths if not is_output(own)]
        self._paths = list(filter(_may_hold_logs, paths))
        self._others = sorted(own.name for own in set(paths) - set(self._paths))
        if not self._paths:
            raise CatfieldError(
                f"`FOLDER` {path} has no {_KINDS}. Choose the one that holds the files."
            )

    def read(self, gis: Gis, surface: MapFile | None, *given: Source | None) -> list[Investigation]:
        """Return the investigations. The inputs ``given`` are the logs, collars and surveys."""
        opened, found = self._open(*given), []
        unused = _chosen_columns(self._options) if given[0] is None else set()
        for done, tables in enumerate(opened):
            self._feedback.step(0.5 + 0.5 * done / len(opened))
            with self._unless_faulty(tables.source):
                options, about = _fit_options(tables, self._options), tables.logs.feedback
                whole = files.with_observed_collars(tables, options)
                found.append(read_investigation(gis, whole, surface, options, about))
                unused -= _chosen_columns(options)
        self._report(bool(found), unused)
        return found

    def _open(self, *given: Source | None) -> list[Tables]:
        feedback, pairing = self._feedback, self._pairing
        for role, source in zip((COLLARS, SURVEYS), given[1:]):
            if source is not None:
                table = files.open_table(role, source, self._options, feedback, self._read_xls)
                pairing.beside[role].append(table)
        shared = {table.title for tables in pairing.beside.values() for table in tables}
        named = {own.resolve() for own in given if isinstance(own, Path)}
        for done, path in enumerate(self._paths):
            feedback.step(0.5 * done / len(self._paths))
            with self._unless_faulty(path.name):
                if path.resolve() not in named:
                    self._take(path)
        for name in sheets.by_likelihood(self._logs):
            with self._unless_faulty(name):
                self._take_logs(name)
        found = pairing.with_collars(self._found + joined_holes(self._name, self._holes, feedback))
        # A table with a column for each formation looks like one of collars.
        wide = {own.title: own for own in pairing.unused if not (own.title in shared or own.known)}
        found = pairing.with_the_rest(found + [Tables(*own) for own in wide.items()])
        for table in (own for own in pairing.unused if own.title not in wide):
            if table.title not in shared or given[0] is None:
                self._faults.append(f"{table.title}: No logs in `FOLDER` need its holes.")
        self._faults += [
            f"{own.source}: Another table has the logs of these holes. To read this one, give it "
            "as `INPUT`."
            for own in pairing.repeated
        ]
        return sorted(found, key=lambda own: own.source)

    def _take(self, path: Path) -> None:
        options, kind, quiet = self._options, files.format_of(path), WarningsOnly(self._feedback)
        files.require_small(path)
        if kind in files.FIXED_FORMATS:
            table = files.read_fixed(path, _fitted(options, ()), quiet)
            table.feedback = About(path.name, self._feedback)
            if "FROM_FIELD" not in table.known:
                self._pairing.beside[COLLARS].append(table)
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
        role = sheets.role_of(path.stem, sheet)
        if role == OBSERVED and not self._options.with_observations:
            self._feedback.info(f"{path.name} is read only for `OUTPUT_OBSERVATIONS`.")
        elif role in self._pairing.beside:
            options = self._options.for_table(logs=False)
            table = LogTable.of_sheet(path.name, sheet, options, self._feedback)
            self._pairing.beside[role].append(table)
        else:
            self._logs[path.name] = sheet

    def _take_logs(self, name: str) -> None:
        sheet, options = self._logs[name], self._options.for_table(logs=True)
        several = len(set(sheets.hole_names(sheet))) > 1
        if several or sheets.has_places(sheet) or self._pairing.names_holes(sheet):
            table = sheets.stacked(name, {"": sheet}, options, self._feedback)
            self._found.append(Tables(name, table))
        else:
            quiet = WarningsOnly(self._feedback)
            table = sheets.table_of(name, sheet, Path(name).stem, options, quiet)
            table.feedback = About(name, self._feedback)
            self._holes.append(table)

    @contextmanager
    def _unless_faulty(self, name: str) -> Iterator[None]:
        """Take note of why a file cannot be read, and go on."""
        try:
            yield
        except Cancelled:
            raise
        except CatfieldError as error:
            self._faults.append(error.marked if name in error.marked else f"{name}: {error.marked}")

    def _report(self, any_read: bool, unused: set[str]) -> None:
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
        for name in sorted(unused):
            feedback.warn(f"`{name.upper()}` was not used, as no table has such a column.")


def _fit_options(tables: Tables, options: BoreholeOptions) -> BoreholeOptions:
    """Give the tables the options without the columns that are another file's, and return those."""
    own = [table for table in (tables.logs, tables.collars, tables.surveys) if table is not None]
    options = _fitted(options, own)
    for table in own:
        table.options = options.for_table(logs=table is tables.logs)
    return options


def _chosen_columns(options: BoreholeOptions) -> set[str]:
    named = (own.name for own in fields(options) if own.name.endswith(("_field", "_fields")))
    return {name for name in named if getattr(options, name) is not None}


def _fitted(options: BoreholeOptions, tables: Sequence[LogTable]) -> BoreholeOptions:
    """Return the options without the columns that are in none of the tables."""
    names = [name for table in tables for name in table.names]

    def fits(value: Any) -> bool:
        wanted = [value, *words(value)] if isinstance(value, str) else np.ravel(value).tolist()
        return any(find_column(names, own) is not None for own in wanted)

    lacking = [own for own in _chosen_columns(options) if not fits(getattr(options, own))]
    cleared: dict[str, Any] = dict.fromkeys(lacking)
    return replace(options, **cleared)


def _may_hold_logs(path: Path) -> bool:
    try:
        if not (path.is_file() and files.is_table_file(path)):
            return False
        suffix = path.suffix.lower()
        return suffix in (*TABLE_SUFFIXES, *_TEXT_SUFFIXES) or files.format_of(path) is not None
    except OSError:
        return True  # so that the reason is given
