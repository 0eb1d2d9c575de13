"""What each format of vector output can hold, and how names and text are fitted to it."""

from __future__ import annotations

import itertools
import re
import struct
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from .guards import require_end, require_room_for


@dataclass(frozen=True)
class Format:
    """A format of vector files, or a kind of database.

    Attributes:
        driver: GDAL's name for it.
        title: its name in a sentence.
        name_bytes, text_bytes: the longest name of a column and the longest text, if limited.
        reserved: names that no column may have, in lower case.
        formula: matches the start of a text that a spreadsheet would run.
        parts: the endings of all the files that may belong to one layer.
        keeps_layers: whether one layer can be replaced while the others stay as they are.
        in_degrees: whether it holds only longitude and latitude.
        last_words: one of these ends a whole file, if it is text that has such an end.
    """

    driver: str
    title: str
    name_bytes: int | None = None
    text_bytes: int | None = None
    reserved: tuple[str, ...] = ()
    formula: str | None = None
    parts: tuple[str, ...] = ()
    keeps_layers: bool = False
    in_degrees: bool = False
    last_words: tuple[bytes, ...] = ()


GEOPACKAGE = Format("GPKG", "a GeoPackage", keeps_layers=True)
SQLITE = Format("SQLite", "an SQLite file", keeps_layers=True)
SHAPEFILE = Format(
    "ESRI Shapefile",
    "a shapefile",
    name_bytes=10,
    text_bytes=254,
    parts=(".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
)
CSV = Format(
    "CSV",
    "a CSV file",
    formula=r"\s*([=@]|[+-](?![0-9]*\.?[0-9]*([eE][+-]?[0-9]+)?$))",
    parts=(".csv", ".csvt"),
)
POSTGRESQL = Format(
    "PGDUMP",
    "PostgreSQL",
    name_bytes=63,
    reserved=("tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"),
    last_words=(b"COMMIT;", b"END;"),
)
_GEOJSON = Format("GeoJSON", "GeoJSON", last_words=(b"}",))
_GEOJSON_LINES = Format("GeoJSONSeq", "newline-delimited GeoJSON", in_degrees=True)
_MAPINFO = Format("MapInfo File", "a MapInfo file", name_bytes=31, text_bytes=254)

FORMATS = {
    ".gpkg": GEOPACKAGE,
    ".sqlite": SQLITE,
    ".db": SQLITE,
    ".gdb": Format("OpenFileGDB", "a file geodatabase", name_bytes=64, keeps_layers=True),
    ".shp": SHAPEFILE,
    ".dbf": SHAPEFILE,
    ".csv": CSV,
    ".geojson": _GEOJSON,
    ".json": _GEOJSON,
    ".geojsonl": _GEOJSON_LINES,
    ".geojsons": _GEOJSON_LINES,
    ".fgb": Format("FlatGeobuf", "FlatGeobuf"),
    ".gml": Format(
        "GML", "GML", parts=(".gml", ".xsd", ".gfs"), last_words=(b"FeatureCollection>",)
    ),
    ".gpx": Format("GPX", "GPX", in_degrees=True, last_words=(b"</gpx>",)),
    ".kml": Format("KML", "KML", in_degrees=True, last_words=(b"</kml>",)),
    ".tab": replace(_MAPINFO, parts=(".tab", ".dat", ".map", ".id", ".ind")),
    ".mif": replace(_MAPINFO, parts=(".mif", ".mid")),
    ".ods": Format("ODS", "a spreadsheet", formula="of:="),  # which GDAL writes as a formula
    ".xlsx": Format("XLSX", "a spreadsheet"),
    ".sql": POSTGRESQL,
}
"""The formats by the ending of a file's name."""

GEOTIFF_SUFFIXES = (".tif", ".tiff")

_INDEX_BYTES = 128  # for each row: twice what a spatial index takes
_OF_MANY_FORMATS = (".dbf", ".cpg", ".prj", ".dat", ".map", ".ind", ".xsd")


def is_geotiff(path: Path) -> bool:
    """Tell whether a file has a GeoTIFF's name."""
    return path.suffix.lower() in GEOTIFF_SUFFIXES


def parts_of(path: Path) -> list[Path]:
    """Return a file, and then the others that may belong to its layer."""
    known = FORMATS.get(path.suffix.lower())
    endings = [case(end) for end in (known.parts if known else ()) for case in (str, str.upper)]
    return list(dict.fromkeys([path, *map(path.with_suffix, endings)]))


def has_layer(path: Path) -> bool:
    """Tell whether a layer is or was there, and so owns its parts. A lone .prj may be another's."""
    telling = [part for part in parts_of(path) if part.suffix.lower() not in _OF_MANY_FORMATS]
    return any(part.exists() for part in (path, *telling))


def main_part(path: Path) -> Path:
    """Return the file by which to open a new layer: a shapefile without geometry has no .shp."""
    return path if path.exists() else path.with_suffix(".dbf")


def free_name(name: str, taken: Collection[str]) -> str:
    """Return a name for a key or a geometry that leaves the user's columns theirs.

    >>> free_name("geom", ["Geom", "geom_"])
    'geom__'
    """
    while name.casefold() in {each.casefold() for each in taken}:
        name += "_"
    return name


def allow_no_crs(format: Format, file: str, feedback: Feedback) -> None:
    """Refuse geometry without a CRS, or warn, where the format would call it degrees."""
    cure = "Give the input its CRS, or write a GeoPackage."
    if format.in_degrees:
        raise CatfieldError(
            f"{file} would be {format.title}, which holds only longitude and latitude, but "
            f"the layer has no CRS. {cure}"
        )
    if format is _GEOJSON:
        feedback.warn(
            f"The layer has no CRS, which GeoJSON cannot say: programs will take the coordinates "
            f"in {file} for longitude and latitude. {cure}"
        )


def fitted_names(format: Format, names: Sequence[str], feedback: Feedback) -> list[str]:
    """Return names that the format keeps apart, and warn of those that had to change.

    >>> fitted_names(SHAPEFILE, ["Rock", "ROCK", "probability a", "probability b"], Feedback())
    ['Rock', 'ROCK_1', 'probabilit', 'probabil_1']
    """
    limit, taken = format.name_bytes, set(format.reserved)
    wanted = [f"'{name}" if _is_formula(format, name) else name for name in names]
    fitted = list(wanted)
    # Those that fit come first, so that a shortened name never takes the place of a whole one.
    for place in sorted(range(len(names)), key=lambda i: _cut(wanted[i], limit) != wanted[i]):
        for ending in itertools.chain([""], map("_{}".format, itertools.count(1))):
            fitted[place] = _cut(wanted[place], limit and limit - len(ending)) + ending
            if fitted[place].casefold() not in taken:
                break
        taken.add(fitted[place].casefold())
    changed = [f"{old} as {new}" for old, new in zip(wanted, fitted) if old != new]
    if changed:
        feedback.warn(
            f"Some field names are too long for {format.title}, too alike or reserved, so it has "
            f"{listed(changed, 20)}."
        )
    return fitted


def plain_rows(types: Iterable[type], rows: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    """Yield the rows in Python's own types, with None for NaN."""
    kinds = list(types)
    for row in rows:
        yield [None if v is None or v != v else kind(v) for kind, v in zip(kinds, row)]


def fitted_rows(
    format: Format, rows: Iterable[Sequence[Any]], file: str, feedback: Feedback
) -> Iterator[list[Any]]:
    """Yield the rows with an apostrophe before formulas. Refuse text that would be cut."""
    guarded = 0
    for row in map(list, rows):
        for place, value in enumerate(row):
            if isinstance(value, str):
                _require_room(format, value)
                if _is_formula(format, value):
                    row[place], guarded = f"'{value}", guarded + 1
        yield row
    if guarded:
        feedback.warn(
            f"Put an apostrophe before {counted(guarded, 'value')} in {file} that a "
            "spreadsheet would run as a formula. A GeoPackage or XLSX keeps such text as it is."
        )


def require_all_rows(format: Format, path: Path, found: int, written: int) -> None:
    """Raise ``OSError`` unless a new file, in which GDAL has ``found`` rows, has them all.

    GDAL does not report a failure in closing a file, when most formats do their writing.
    """
    if format.last_words:
        require_end(path, format.last_words)
    if format in (GEOPACKAGE, SQLITE):  # which are indexed on closing
        require_room_for(path, _INDEX_BYTES * written)
    table = path.with_suffix(".dbf")
    if table.exists():  # its header counts rows that may never have reached the disk
        with table.open("rb") as file:
            header, row = struct.unpack("<8xHH", file.read(12).ljust(12, b"\xff"))
        found = min(found, max(0, table.stat().st_size - header) // max(1, row))
    for part in filter(Path.exists, map(path.with_suffix, (".shp", ".shx"))):
        with part.open("rb") as file:  # its header gives its length, in words of two bytes
            length = 2 * int.from_bytes(file.read(28)[24:], "big")
        if not 0 < length <= part.stat().st_size:
            raise OSError(f"the end of {part.name} did not arrive")
    if found < written:
        raise OSError(f"only {found:,} of {counted(written, 'row')} arrived")


def _is_formula(format: Format, text: str) -> bool:
    return format.formula is not None and re.match(format.formula, text) is not None


def _cut(text: str, size: int | None) -> str:
    return text.encode()[:size].decode(errors="ignore")


def _require_room(format: Format, text: str) -> None:
    if format.text_bytes and len(text.encode()) > format.text_bytes:
        raise CatfieldError(
            f"The text “{text[:30]}…” is longer than the {format.text_bytes} bytes that "
            f"{format.title} holds. Write a GeoPackage."
        )
    if "\0" in text:
        raise CatfieldError(
            f"The text {text[:30]!r} holds a NUL character, at which {format.title} would cut it. "
            "Remove that from the input."
        )
