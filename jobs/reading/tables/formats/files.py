"""From a file to its sheets. The format is told by the content, whatever the name ends in."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from xml.parsers.expat import ExpatError

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ..header import header_by_names
from ..holes import BOREHOLE_READER, names_intervals
from ..options import TableOptions
from ..sheet import Listed, Sheet, quoted
from .decoding import decode
from .delimited import split_text
from .ods import CONTENT, ods_sheets
from .placemarks import is_placemarks, placemark_sheets
from .xls import XlsReader, xls_sheets
from .xlsx import workbook_part, xlsx_sheets

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".xyz", ".gslib", ".eas", ".ags"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".kml", ".kmz"),
)

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError)
_LOCKED = (RuntimeError,)  # zipfile's word for a password, or an unknown compression
_AGS = re.compile(r'^"(?:GROUP", ?"\w{4}"\s+"HEADING"|\*\*\w{4}"\s+"\*)', re.MULTILINE)  # 4 and 3
_BYTES_JUDGED = 4096
_TITLE_ROWS = 10


@contextmanager
def open_sheets(
    path: Path, options: TableOptions, feedback: Feedback, read_xls: XlsReader | None = None
) -> Iterator[list[Listed]]:
    """List a file's sheets, which can be read while it is open. A text file has one, unnamed."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_JUDGED)
        if start.startswith(_OLD_OFFICE):
            yield xls_sheets(path, read_xls)
        elif start.startswith(_ZIP):
            with _intact(path), zipfile.ZipFile(path) as archive:
                yield _packed_sheets(path, archive, feedback)
        elif is_placemarks(start):
            with _intact(path), path.open("rb") as file:
                yield placemark_sheets(file, feedback)
        else:
            yield [Listed("", True, lambda: _read_text(path, options, feedback))]
    except OSError as error:
        raise CatfieldError(
            f"{path} cannot be read: {error.strerror}. Check the path, and that no other program "
            "has locked the file."
        ) from error


def read_sheet(
    path: Path, options: TableOptions, feedback: Feedback, read_xls: XlsReader | None = None
) -> Sheet:
    """Return the sheet that was asked for, or else the first visible one with coordinates."""
    with open_sheets(path, options, feedback, read_xls) as sheets:
        if len(sheets) == 1 and not sheets[0].name:
            return sheets[0].read()
        if options.sheet is None:
            sheet = _likeliest(sheets, options, feedback)
        else:
            sheet = named_sheet(sheets, options.sheet).read()
    if sheet.faults:
        feedback.warn(
            f"Read {counted(len(sheet.faults), 'cell')} as empty, whose formulas failed or were "
            f"never calculated: {listed(sheet.faults)}. Mend them, and save the file again."
        )
    return sheet


def named_sheet(sheets: Sequence[Listed], wanted: str | int, option: str = "SHEET") -> Listed:
    """Return the sheet that has a name, in any case, or else that number from 1."""
    names = [sheet.name for sheet in sheets]
    keys = [name.strip().casefold() for name in names]
    keys += [str(number) for number in range(1, len(names) + 1)]
    if (key := str(wanted).strip().casefold()) not in keys:
        raise CatfieldError(
            f"There is no sheet “{wanted}”. Set `{option}` to one of: {quoted(names, 30)}."
        )
    return sheets[keys.index(key) % len(names)]


@contextmanager
def _intact(path: Path) -> Iterator[None]:
    try:
        yield
    except CatfieldError:
        raise
    except _DAMAGE + _LOCKED as error:
        raise CatfieldError(
            f"{path.name} is damaged, or has a password ({error}). Open it in the program that "
            "made it and save it again, without a password."
        ) from error


def _read_text(path: Path, options: TableOptions, feedback: Feedback) -> Sheet:
    text = decode(path.read_bytes(), options.encoding, feedback)
    if _AGS.search(text[:_BYTES_JUDGED]):
        raise CatfieldError(
            f"{path.name} is an AGS file, which holds the holes and their logs in separate "
            f"tables. Read it with {BOREHOLE_READER}."
        )
    return split_text(text, options, feedback)


def _packed_sheets(path: Path, archive: zipfile.ZipFile, feedback: Feedback) -> list[Listed]:
    if workbook := workbook_part(archive, feedback):
        return xlsx_sheets(archive, workbook, feedback)
    if CONTENT in archive.namelist():
        return ods_sheets(archive, feedback)
    for name in archive.namelist():
        if name.lower().endswith(".kml"):
            with archive.open(name) as stream:
                return placemark_sheets(stream, feedback)
    raise CatfieldError(
        f"{path.name} is a ZIP archive, but no XLSX, ODS or KMZ. Unpack it and choose the table, "
        "or save the table as .xlsx."
    )


def _likeliest(sheets: Sequence[Listed], options: TableOptions, feedback: Feedback) -> Sheet:
    filled = {name: sheet for name, visible, read in sheets if visible and (sheet := read()).rows}
    located = [name for name, sheet in filled.items() if header_by_names(sheet.rows, options)]
    if not filled:
        return Sheet()
    chosen = (located or list(filled))[0]
    others = [sheet.name for sheet in sheets if sheet.name != chosen]
    tell = feedback.warn if len(located) > 1 else feedback.info
    rest = f" Not read: {quoted(others, 10)}; to choose one, set `SHEET`." if others else ""
    tell(f"Sheet: “{chosen}”.{rest}")
    for name, sheet in filled.items():
        if located and name not in located and any(map(names_intervals, sheet.rows[:_TITLE_ROWS])):
            feedback.warn(
                f"The sheet “{name}” holds intervals without coordinates. To join them to their "
                f"holes, use {BOREHOLE_READER}."
            )
    return filled[chosen]
