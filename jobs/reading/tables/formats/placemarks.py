"""The points of a GPX or KML file, as rows with a longitude and a latitude."""

from __future__ import annotations

import re
from functools import partial
from typing import IO

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ..sheet import Listed, Sheet, StoredNumber
from .archive import Walker, walk_stream

_ROOT = re.compile(rb"\s*(?:<[?!].*?>\s*)*?<(?:\w+:)?(?:gpx|kml)[\s>]", re.DOTALL)
_SHEETS = {
    "wpt": "waypoints",
    "Placemark": "placemarks",
    "rtept": "route_points",
    "trkpt": "track_points",
}
_KML_FIELDS = {"name": "Name", "description": "description"}
_POSITION = ("longitude", "latitude", "altitude")


def is_placemarks(start: bytes) -> bool:
    """Tell from its first bytes whether a file is GPX or KML."""
    return _ROOT.match(start.lstrip(b"\xef\xbb\xbf")) is not None


def placemark_sheets(stream: IO[bytes], feedback: Feedback) -> list[Listed]:
    """List a sheet for each kind of point and, to be read only if asked for, each KML folder."""
    points = _Points()
    walk_stream(stream, points, feedback)
    kinds = {name: points.found[tag] for tag, name in _SHEETS.items() if tag in points.found}
    if not any("longitude" in row for rows in kinds.values() for row in rows):
        raise CatfieldError(
            "The file is GPX or KML, but holds no points. Add it to QGIS as a layer: its lines "
            "or polygons can be the samples as they are."
        )
    folders: dict[str, list[dict[str, str]]] = {}
    for row in points.found.get("Placemark", ()):
        if row.get("folder"):
            folders.setdefault(row["folder"], []).append(row)
    return [
        *(Listed(name, True, partial(_sheet, rows)) for name, rows in kinds.items()),
        *(Listed(name, False, partial(_sheet, rows)) for name, rows in folders.items()),
    ]


def _sheet(rows: list[dict[str, str]]) -> Sheet:
    names = list(dict.fromkeys(name for row in rows for name in row))
    sheet = Sheet(header=0)
    sheet.add(0, names)
    for number, row in enumerate(rows, 1):
        sheet.add(number, [row.get(name, "") for name in names])
    return sheet


class _Points(Walker):
    def __init__(self) -> None:
        self.found: dict[str, list[dict[str, str]]] = {}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._folders: list[str] = []
        self._row: dict[str, str] = {}
        self._places: list[dict[str, str]] = []
        self._kind = ""
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append((tag, attributes))
        self._text = []
        if tag == "Folder":
            self._folders.append("")
        elif tag in _SHEETS:
            self._kind, self._row, self._places = tag, {}, []
            if tag != "Placemark":
                self._place([attributes["lon"], attributes["lat"]])
            elif self._folders:
                self._row["folder"] = self._folders[-1]

    def text(self, text: str) -> None:
        self._text.append(text)

    def end(self, tag: str) -> None:
        text, self._text = "".join(self._text).strip(), []
        _, attributes = self._open.pop()
        parent, parents_attributes = self._open[-1] if self._open else ("", {})
        if tag in _SHEETS:
            rows = [{**self._row, **place} for place in self._places or [{}]]
            self.found.setdefault(tag, []).extend(rows)
            self._kind = ""
        elif tag == "Folder":
            self._folders.pop()
        elif (parent, tag) == ("Folder", "name"):
            self._folders[-1] = text
        elif not text or not self._kind:
            return
        elif self._kind != "Placemark":
            self._row[tag] = StoredNumber.of(text) if tag == "ele" else text
        elif (parent, tag) == ("Point", "coordinates"):
            self._place(text.split(","))
        elif parent == "Placemark" and tag in _KML_FIELDS:
            self._row[_KML_FIELDS[tag]] = text
        elif tag == "SimpleData" or (parent, tag) == ("Data", "value"):
            self._row[attributes.get("name") or parents_attributes.get("name", "")] = text

    def _place(self, numbers: list[str]) -> None:
        self._places.append(dict(zip(_POSITION, map(StoredNumber.of, numbers))))
