"""From a file to a sheet. The format is told by the content, whatever the name ends in."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.parsers.expat import ExpatError

from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from .decoding import decode
from .delimited import split_text
from .header import header_by_names
from .ods import CONTENT, ods_sheets
from .options import TableOptions
from .sheet import Sheet, quoted
from .xlsx import WORKBOOK, xlsx_sheets

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".xyz", ".gslib", ".eas"),
    *(".xlsx", ".xlsm", ".ods"),
)

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError)
_LOCKED = (RuntimeError,)  # zipfile's word for a password, or an unknown compression


def read_sheet(path: Path, options: TableOptions, feedback: Feedback) -> Sheet:
    """Return the rows of a text file, or of one sheet of a spreadsheet."""
    try:
        with path.open("rb") as file:
            start = file.read(len(_ZIP))
        if start == _OLD_OFFICE:
            raise CatfieldError(
                f"{path.name} is an old .xls workbook, or has a password. Save it as .xlsx or "
                "CSV, without a password."
            )
        if start == _ZIP:
            return _read_spreadsheet(path, options, feedback)
        data = path.read_bytes()
    except OSError as error:
        raise CatfieldError(
            f"{path} cannot be read: {error.strerror}. Check the path, and that no other program "
            "has locked the file."
        ) from error
    return split_text(decode(data, options.encoding, feedback), options, feedback)


def _read_spreadsheet(path: Path, options: TableOptions, feedback: Feedback) -> Sheet:
    try:
        with zipfile.ZipFile(path) as archive:
            if not {WORKBOOK, CONTENT} & set(archive.namelist()):
                raise CatfieldError(
                    f"{path.name} is a ZIP archive, but no XLSX or ODS. Unpack it and choose the "
                    "table, or save the table as .xlsx."
                )
            list_sheets = xlsx_sheets if WORKBOOK in archive.namelist() else ods_sheets
            sheet = _choose(list_sheets(archive, feedback), options, feedback)
    except CatfieldError:
        raise
    except _DAMAGE + _LOCKED as error:
        raise CatfieldError(
            f"{path.name} is damaged, or has a password ({error}). Open it in a spreadsheet "
            "program and save it again, without a password."
        ) from error
    if sheet.faults:
        feedback.warn(
            f"Read {counted(len(sheet.faults), 'cell')} as empty, whose formulas failed or were "
            f"never calculated: {listed(sheet.faults)}. Mend them, and save the file again."
        )
    return sheet


def _choose(
    sheets: Sequence[tuple[str, bool, Callable[[], Sheet]]],
    options: TableOptions,
    feedback: Feedback,
) -> Sheet:
    """Take the sheet that was asked for, or else the first visible one with coordinates."""
    names = [name for name, _, _ in sheets]
    if options.sheet is not None:
        keys = [name.strip().casefold() for name in names]
        keys += [str(number) for number in range(1, len(names) + 1)]
        if (wanted := str(options.sheet).strip().casefold()) not in keys:
            raise CatfieldError(
                f"There is no sheet “{options.sheet}”. Set SHEET to one of: {quoted(names, 30)}."
            )
        return sheets[keys.index(wanted) % len(names)][2]()
    filled = {name: sheet for name, visible, read in sheets if visible and (sheet := read()).rows}
    located = [name for name, sheet in filled.items() if header_by_names(sheet.rows, options)]
    if not filled:
        return Sheet()
    chosen = (located or list(filled))[0]
    others = [name for name in names if name != chosen]
    tell = feedback.warn if len(located) > 1 else feedback.info
    rest = f" Not read: {quoted(others, 10)}; to choose one, set SHEET." if others else ""
    tell(f"Sheet: “{chosen}”.{rest}")
    return filled[chosen]
