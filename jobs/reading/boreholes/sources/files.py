"""From the files and layers that were given to one table each of logs, collars and surveys."""

from __future__ import annotations

import codecs
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ...tables.formats.decoding import decode
from ...tables.formats.files import TABLE_SUFFIXES, named_sheet, open_sheets
from ...tables.formats.xls import XlsReader
from ...tables.sheet import Listed, Sheet, quoted
from ..options import MAX_BYTES, MAX_ROWS, BoreholeOptions
from ..table import About, Layer, LogTable, Source
from .ags import Group, group_of, is_ags, read_groups
from .ags_tables import AgsTables, wanted_groups
from .gef import is_gef, read_gef
from .hole_files import with_collars
from .las import is_las, read_las
from .observed import Observed, observed_in
from .petrel import is_petrel, read_petrel
from .sheets import COLLARS, LOGS, OBSERVED, SURVEYS, choose_logs, observed_on, role_of, stacked
from .tables import Tables

PETREL = "Petrel"
FIXED_FORMATS = {"GEF": read_gef, "LAS": read_las, PETREL: read_petrel}
"""The readers of the formats that give one table, whose columns are fixed."""

_FORMATS = {"AGS": is_ags, "GEF": is_gef, "LAS": is_las, PETREL: is_petrel}
_SHEET_OPTIONS = {LOGS: "SHEET", COLLARS: "COLLAR_SHEET", SURVEYS: "SURVEY_SHEET"}
_BYTES_JUDGED = 40_000
_BYTES_AT_ONCE = 2**24
_LAYER_SUFFIXES = (".kml", ".kmz", ".mif", ".mid", ".dxf", ".gmt", ".gxt", ".e00", ".geojsonl")
_PACKED = (b"PK", b"\xd0\xcf")  # how workbooks begin


def is_table_file(path: Path) -> bool:
    """Tell whether a file is read as it was saved, rather than opened as a layer by the door."""
    suffix = path.suffix.lower()
    if suffix in _LAYER_SUFFIXES:
        return False
    return suffix in (*TABLE_SUFFIXES, ".gef", ".las") or (path.is_file() and _is_plain_text(path))


def open_tables(
    logs: Source,
    collars: Source | None,
    surveys: Source | None,
    options: BoreholeOptions,
    feedback: Feedback,
    read_xls: XlsReader | None = None,
) -> Tables:
    """Read the sources. A workbook or an AGS file also gives the tables that were not given."""
    given = {LOGS: logs, COLLARS: collars, SURVEYS: surveys}
    paths = [source for source in given.values() if isinstance(source, Path)]
    for path in paths:
        require_small(path)
    found: dict[str, LogTable] = {}
    observed: list[Observed] = []
    for role, source in given.items():
        if isinstance(source, Layer):
            found[role] = LogTable.of_layer(source, options.for_table(logs=role == LOGS), feedback)
    for path in dict.fromkeys(paths):
        needed = [role for role, own in given.items() if isinstance(own, Path) and own == path]
        spare = [role for role, own in given.items() if own is None and role not in found]
        file = _File(path, needed, spare, options, feedback)
        found |= file.tables(read_xls)
        observed += file.observed
    if "Z_FIELD" in found[LOGS].known and len(found) > 1:
        found = {LOGS: found[LOGS]}
        feedback.warn("`COLLARS` and `SURVEYS` were not used, as each row has its own position.")
    tables = Tables(logs.name, found[LOGS], None, found.get(SURVEYS), observed)
    return with_observed_collars(with_collars(tables, found.get(COLLARS)), options)


def open_table(
    role: str,
    source: Source,
    options: BoreholeOptions,
    feedback: Feedback,
    read_xls: XlsReader | None,
) -> LogTable:
    """Read only the collars, or only the surveys."""
    if isinstance(source, Layer):
        return LogTable.of_layer(source, options.for_table(logs=False), feedback)
    require_small(source)
    found = _File(source, [role], [], options, feedback).tables(read_xls)
    if role not in found:
        raise CatfieldError(f"{source.name} has no {role}. Choose another file.")
    return found[role]


def with_observed_collars(tables: Tables, options: BoreholeOptions) -> Tables:
    """Add the water and screens that stand beside the collars, in a table that is not of AGS."""
    collars = tables.collars
    if not options.with_observations or collars is None or "DIPS" in collars.known:
        return tables
    if any(own.table.title == collars.title for own in tables.observed):
        return tables
    more = observed_in(replace(collars, body=replace(collars.body)), "")
    return replace(tables, observed=[*tables.observed, *more])


def format_of(path: Path) -> str | None:
    """Return the format of logs that a file is in, by its content, or None for any other table."""
    start = _start(path).replace(b"\0", b"").decode("ascii", "ignore")
    start = start.replace("\r\n", "\n").replace("\r", "\n")
    return next((name for name, fits in _FORMATS.items() if fits(start)), None)


def read_fixed(path: Path, options: BoreholeOptions, feedback: Feedback) -> LogTable:
    """Read a file in one of the ``FIXED_FORMATS``."""
    about, kind = About(path.name, feedback), format_of(path) or ""
    about.info(f"Format: {kind}.")
    text = decode(path.read_bytes(), options.encoding, about)
    return FIXED_FORMATS[kind](path.name, text, options, feedback)


class _File:
    """A file that must give the tables ``needed``, and may give those in ``spare``."""

    def __init__(
        self,
        path: Path,
        needed: list[str],
        spare: list[str],
        options: BoreholeOptions,
        feedback: Feedback,
    ) -> None:
        self._path, self._needed, self._roles = path, needed, needed + spare
        self._options, self._feedback = options, feedback
        self._about = About(path.name, feedback)
        self.observed: list[Observed] = []

    def tables(self, read_xls: XlsReader | None) -> dict[str, LogTable]:
        """Return the tables by role."""
        try:
            kind = format_of(self._path)
            if kind in FIXED_FORMATS:
                return self._of_fixed(read_fixed(self._path, self._options, self._feedback))
            if kind is not None:
                text = decode(self._path.read_bytes(), self._options.encoding, self._about)
                return self._of_ags(read_groups(text, wanted_groups(self._options), self._about))
            options = self._options.for_table(logs=LOGS in self._needed)
            with open_sheets(self._path, options, self._about, read_xls) as sheets:
                return self._of_sheets(sheets)
        except CatfieldError as error:
            named = self._path.name in error.marked
            raise CatfieldError(
                error.marked if named else f"{self._path.name}: {error.marked}"
            ) from None

    def _of_fixed(self, table: LogTable) -> dict[str, LogTable]:
        role = LOGS if "FROM_FIELD" in table.known else COLLARS
        if self._needed != [role]:
            other = "INPUT" if role == LOGS else "COLLARS"
            raise CatfieldError(f"The file holds {role}, so give it as `{other}` alone.")
        return {role: table}

    def _of_ags(self, groups: dict[str, Group]) -> dict[str, LogTable]:
        self._about.info(f"Format: AGS, with {counted(len(groups), 'group')}.")
        ags = AgsTables(self._path.name, groups, self._options, self._feedback)
        makers = {LOGS: ags.logs, COLLARS: ags.collars, SURVEYS: ags.surveys}
        found = {role: table for role in self._roles if (table := makers[role]()) is not None}
        if COLLARS in self._roles and COLLARS not in found and COLLARS in self._needed:
            raise CatfieldError("There is no group LOCA or HOLE. Choose another file as `COLLARS`.")
        self.observed = ags.observed() if self._options.with_observations else []
        return found

    def _of_sheets(self, listed_sheets: Sequence[Listed]) -> dict[str, LogTable]:
        chosen: dict[str, list[str]] = {}
        for role in self._roles:
            wanted = getattr(self._options, _SHEET_OPTIONS[role].lower())
            if wanted is not None and any(sheet.name for sheet in listed_sheets):
                chosen[role] = [named_sheet(listed_sheets, wanted, _SHEET_OPTIONS[role]).name]
        asked = [name for own in chosen.values() for name in own]
        sheets = {name: read() for name, visible, read in listed_sheets if visible or name in asked}
        sheets = {name: sheet for name, sheet in sheets.items() if sheet.rows or name in asked}
        if not sheets:
            raise CatfieldError("The table is empty. Choose another file.")
        if groups := self._ags_groups(sheets):
            return self._of_ags(groups)
        self._assign(sheets, chosen)
        tables = {}
        for role, own in chosen.items():
            self._warn_of_faults({name: sheets[name] for name in own})
            options = self._options.for_table(logs=role == LOGS)
            parts = {name: sheets[name] for name in own}
            tables[role] = stacked(self._path.name, parts, options, self._feedback)
        return tables

    def _assign(self, sheets: dict[str, Sheet], chosen: dict[str, list[str]]) -> None:
        """Add to ``chosen`` the sheets of each role that has none yet."""
        if len(sheets) == 1:
            chosen |= {role: list(sheets) for role in self._needed}
            return
        roles = {name: role_of(name, sheet) for name, sheet in sheets.items()}
        for role in sorted(set(self._roles) - set(chosen), key=[LOGS, COLLARS, SURVEYS].index):
            free = [name for name in sheets if not any(name in own for own in chosen.values())]
            fitting = [name for name in free if roles[name] == role]
            if not fitting and role in self._needed:  # such as a column for each formation
                free = [name for name in free if roles[name] != OBSERVED]
                fitting = [name for name in free if roles[name] == COLLARS][-1:] or free[:1]
                if not fitting:
                    raise CatfieldError(f"No sheet holds the {role}. Set `{_SHEET_OPTIONS[role]}`.")
            if fitting:
                chosen[role] = choose_logs({name: sheets[name] for name in fitting})
        said = [f"{role} from {quoted(own)}" for role, own in chosen.items()]
        self._about.info(f"Sheets: {'; '.join(said)}.")
        rest = [name for name in sheets if not any(name in own for own in chosen.values())]
        for name in list(rest):
            title, options = f"{self._path.name}, {name}", self._options.for_table(logs=False)
            if self._options.with_observations:
                found = observed_on(title, name, sheets[name], options, self._feedback)
                self.observed += found
                rest = [own for own in rest if own != name or not found]
            elif roles[name] == OBSERVED:
                self._about.info(f"The sheet “{name}” is read only for `OUTPUT_OBSERVATIONS`.")
                rest.remove(name)
        if rest:
            several = len(chosen.get(LOGS, ())) > 1
            tell = self._about.warn if several or any(map(roles.get, rest)) else self._about.info
            tell(
                f"Not read: {quoted(rest, 30)}. To choose sheets, set `SHEET`, `COLLAR_SHEET` or "
                "`SURVEY_SHEET`."
            )

    def _ags_groups(self, sheets: dict[str, Sheet]) -> dict[str, Group]:
        """AGS 4 is often passed on as a workbook, with a sheet for each group."""
        return {
            name.upper(): group_of(name, zip(sheet.numbers, map(list, sheet.rows)), self._about)
            for name, sheet in sheets.items()
            if name and "HEADING" in (row[0] for row in sheet.rows[:2])
        }

    def _warn_of_faults(self, sheets: dict[str, Sheet]) -> None:
        if faults := [f"{name}!{cell}" for name, sheet in sheets.items() for cell in sheet.faults]:
            self._about.warn(
                f"Read {counted(len(faults), 'cell')} as empty, whose formulas failed or were "
                f"never calculated: {listed(faults)}. Mend them, and save the file again."
            )


def _is_plain_text(path: Path) -> bool:
    """Tell a text that is neither JSON nor XML, nor the header of a MapInfo table."""
    start = _start(path)
    if b"\0" in start and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return False
    opening = start.replace(b"\0", b"").decode("ascii", "ignore").lstrip(" \t\r\n\x1e").lower()
    return not opening.startswith(("{", "[", "<", "!table", "%pdf"))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_BYTES_JUDGED)


def require_small(path: Path) -> None:
    """Refuse a file that is past the limits, before any of it is parsed."""
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise CatfieldError(
                f"{path.name} has {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} "
                "MB. Read a part of the holes at a time."
            )
        with path.open("rb") as file:
            if file.read(2) in _PACKED:
                return
            file.seek(0)
            lines = sum(part.count(b"\n") for part in iter(lambda: file.read(_BYTES_AT_ONCE), b""))
    except OSError as error:
        raise CatfieldError(
            f"{path} cannot be read: {error.strerror}. Check the path, and that no other program "
            "has locked the file."
        ) from error
    if lines > MAX_ROWS + 1:
        raise CatfieldError(
            f"{path.name} has {lines:,} lines, and the limit is {MAX_ROWS:,}. Read a part of the "
            "holes at a time."
        )
