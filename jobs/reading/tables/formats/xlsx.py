"""The sheets of an Excel workbook, as their cells' stored values."""

from __future__ import annotations

import bisect
import datetime
import posixpath
import re
import zipfile
from functools import partial
from urllib.parse import unquote

from .....core.base.feedback import Feedback
from ..sheet import Listed, Sheet, StoredNumber
from .archive import MAX_COLUMNS, MAX_SHEET_CELLS, Walker, elements, too_large, walk

_USUAL_WORKBOOK = "xl/workbook.xml"
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}  # built in
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', re.IGNORECASE)
_ESCAPE = re.compile("_x((?!D[89A-F])[0-9A-F]{4})_", re.IGNORECASE)
_DIGITS = "0123456789"


def workbook_part(archive: zipfile.ZipFile, feedback: Feedback) -> str | None:
    """Return the part that lists the sheets, or None if the archive is no XLSX."""
    main = [part for _, kind, part in _links(archive, "", feedback) if kind == "officedocument"]
    for part in filter(None, [*main, _member(archive, _USUAL_WORKBOOK)]):
        if part.lower().endswith(".bin"):
            return None
        if any(tag == "workbook" for tag, _ in elements(archive, part, feedback)[:1]):
            return part
    return None


def xlsx_sheets(archive: zipfile.ZipFile, workbook: str, feedback: Feedback) -> list[Listed]:
    """List the workbook's sheets."""
    links = _links(archive, workbook, feedback)
    targets = {link: part for link, _, part in links}
    kinds = {kind: part for _, kind, part in links}
    strings = _Strings()
    if "sharedstrings" in kinds:
        walk(archive, kinds["sharedstrings"], strings, feedback.part(0, 0))
    styles = elements(archive, kinds["styles"], feedback) if "styles" in kinds else []
    dates = _date_styles(styles)
    book = elements(archive, workbook, feedback)
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in book)
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)

    def read(link: str) -> Sheet:
        cells = _CellReader(strings.found, dates, epoch)
        walk(archive, targets[link], cells, feedback)
        return cells.sheet

    return [
        Listed(own["name"], own.get("state", "visible") == "visible", partial(read, own["id"]))
        for tag, own in book
        if tag == "sheet"
    ]


def _key(name: str) -> str:
    """Writers differ in a part's letter case, its slashes and its escapes, and Excel takes all."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").casefold()


def _member(archive: zipfile.ZipFile, name: str) -> str | None:
    return next((own for own in archive.namelist() if _key(own) == _key(name)), None)


def _links(archive: zipfile.ZipFile, source: str, feedback: Feedback) -> list[tuple[str, str, str]]:
    """Return the id, kind and part of each relationship of a part or, for "", of the package."""
    folder, name = posixpath.split(_key(source))
    listing = _member(archive, f"{folder}/_rels/{name}.rels")
    members = {_key(own): own for own in archive.namelist()}
    links = []
    for tag, link in elements(archive, listing, feedback) if listing else ():
        if tag == "Relationship":
            target = link["Target"].replace("\\", "/")
            part = members.get(_key(posixpath.join(folder, target))) or members.get(_key(target))
            if part:
                links.append((link["Id"], link["Type"].rpartition("/")[2].lower(), part))
    return links


def _date_styles(styles: list[tuple[str, dict[str, str]]]) -> set[str]:
    """Return the cell styles that show a number as a date or a time."""
    formats, used, section = set(_DATE_FORMATS), [], ""
    for tag, attributes in styles:
        if tag == "numFmt" and section == "numFmts":
            formats.discard(int(attributes["numFmtId"]))
            if re.search("[dmyhs]", _LITERALS.sub("", attributes["formatCode"]), re.IGNORECASE):
                formats.add(int(attributes["numFmtId"]))
        elif tag == "xf" and section == "cellXfs":
            used.append(int(attributes.get("numFmtId", 0)))
        elif tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
    return {str(style) for style, format_ in enumerate(used) if format_ in formats}


def _column(reference: str) -> int:
    """Return the column of a cell such as "AB7", from 0."""
    column = 0
    for letter in reference.rstrip(_DIGITS).upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    if not 0 < column <= MAX_COLUMNS:
        raise ValueError(f"it has a cell {reference}")
    return column - 1


class _Strings(Walker):
    """Gathers text, which comes in runs, and leaves out the phonetic guides of Japanese."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self._runs: list[str] = []
        self._listening = self._phonetic = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._phonetic |= tag == "rPh"
        self._listening = tag in ("t", "v") and not self._phonetic

    def text(self, text: str) -> None:
        if self._listening:
            self._runs.append(text)

    def end(self, tag: str) -> None:
        self._listening = False
        self._phonetic &= tag != "rPh"
        if tag == "si":
            self.found.append(self._take())

    def _take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).strip()


class _CellReader(_Strings):
    def __init__(self, strings: list[str], dates: set[str], epoch: datetime.datetime) -> None:
        super().__init__()
        self.sheet = Sheet()
        self._strings, self._dates, self._epoch = strings, dates, epoch
        self._number = self._count = self._column = 0
        self._row: list[str] = []
        self._cell: dict[str, str] = {}
        self._formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        super().start(tag, attributes)
        if tag == "c":
            self._cell, self._formula = attributes, False
            self._column = _column(attributes["r"]) if "r" in attributes else self._column + 1
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._number, self._row = int(attributes.get("r", self._number + 1)), []
            self._column = -1
        elif tag == "mergeCell":
            self._fill_down(*attributes["ref"].partition(":")[::2])

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "c":
            self._put(self._row, self._column, self._value(self._take()))
        elif tag == "row":
            self.sheet.add(self._number, self._row)

    def _value(self, text: str) -> str:
        kind = self._cell.get("t", "n")
        if kind == "e" or (self._formula and not text and kind != "str"):
            self.sheet.faults.append(f"{text or 'no result'} in row {self._number}")
            return ""
        if not text:
            return ""
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return "TRUE" if text in ("1", "true") else "FALSE"
        if kind != "n":
            return text
        if self._cell.get("s", "0") in self._dates and 0 <= float(text) < 2_900_000:
            moment = self._epoch + datetime.timedelta(seconds=round(float(text) * 86_400))
            return moment.isoformat().removesuffix("T00:00:00")[11 * (float(text) < 1) :]
        return StoredNumber.of(text)

    def _put(self, row: list[str], column: int, value: str) -> None:
        if value:
            self._count += max(0, column + 1 - len(row))
            if self._count > MAX_SHEET_CELLS:
                raise too_large()
            row += [""] * (column + 1 - len(row))
            row[column] = value

    def _fill_down(self, first: str, last: str) -> None:
        """A cell that is merged down a column gives its value to each of those rows."""
        top, bottom = (int(re.sub("[^0-9]", "", each) or 0) for each in (first, last or first))
        numbers, rows, column = self.sheet.numbers, self.sheet.rows, _column(first)
        start = bisect.bisect_left(numbers, top)
        if numbers[start : start + 1] == [top] and column < len(rows[start]):
            for index in range(start + 1, bisect.bisect_right(numbers, bottom)):
                rows[index] = row = list(rows[index])
                self._put(row, column, rows[start][column])
