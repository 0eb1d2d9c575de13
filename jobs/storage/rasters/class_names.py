"""The names that another program gave a raster's classes.

They stand in the ``.vat.dbf`` that ArcGIS writes beside it, which only newer GDAL reads, and then
without its encoding. Or they stand in an attribute table or a list of categories, which GDAL reads
from the file or its ``.aux.xml``.
"""

from __future__ import annotations

import codecs
import struct
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from . import sidecars

_USUAL_HEADINGS = ("class_name", "classname", "class_names", "class", "name", "label")
_DBF_FIELD = struct.Struct("<11sc4xB15x")  # name, type and width
_DBF_HEADER = struct.Struct("<4xIHH20x")  # rows, and the lengths of the header and of a row


class _Column(NamedTuple):
    """A column of an attribute table, with GDAL's code for its use."""

    heading: str
    is_text: bool
    use: int = 0


def class_names(vrt: str, band: int, path: str) -> dict[int, str]:
    """Return the names by code for a band, counted from 0, of the raster at ``path``.

    ``vrt`` is GDAL's description of the raster, the only form in which rasterio gives its tables.
    """
    texts, rows = _band_of(vrt, band)
    fields = zip(*(texts["FieldDefn", part] for part in ("Name", "Type", "Usage")))
    columns = [_Column(name, int(kind) == sidecars.STRING, int(use)) for name, kind, use in fields]
    categories = enumerate(texts["CategoryNames", "Category"])
    return (
        _named(*_dbf(path))
        or _named(columns, rows)
        or {code: name for code, name in categories if name}
    )


def _named(columns: Sequence[_Column], rows: Sequence[Sequence[str]]) -> dict[int, str]:
    """Return the names in a table. Without a column of values, a row's number is its code."""
    texts = [at for at, column in enumerate(columns) if column.is_text]
    if not texts:
        return {}
    headings, uses = [each.heading.lower() for each in columns], [each.use for each in columns]
    names = [at for at in texts if uses[at] == sidecars.NAME]
    names += [at for usual in _USUAL_HEADINGS for at in texts if headings[at] == usual]
    keys = [uses.index(use) for use in (sidecars.VALUE, sidecars.LEAST_VALUE) if use in uses]
    keys += [headings.index("value")] if "value" in headings else []
    name, found = [*names, *(at for at in texts if at not in keys), *texts][0], {}
    for number, row in enumerate(rows):
        with suppress(ValueError, OverflowError, IndexError):  # a row without a code names nothing
            if row[name]:
                found[int(float(row[keys[0]])) if keys else number] = row[name]
    return found


def _band_of(vrt: str, band: int) -> tuple[dict[tuple[str, str], list[str]], list[list[str]]]:
    """Return the texts of a band's elements, by parent and tag, and the rows of its table."""
    texts: dict[tuple[str, str], list[str]] = defaultdict(list)
    rows: list[list[str]] = []
    within: list[str] = []
    pieces: list[str] = []
    wanted = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal wanted
        if len(within) == 1:
            wanted = tag == "VRTRasterBand" and attributes.get("band") == str(band + 1)
        if wanted and tag == "Row":
            rows.append([])
        within.append(tag)
        pieces.clear()

    def end(tag: str) -> None:
        within.pop()
        if wanted and within:
            (rows[-1] if tag == "F" else texts[within[-1], tag]).append("".join(pieces).strip())

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    with suppress(expat.ExpatError):  # names are worth having, but not worth stopping for
        parser.Parse(vrt, True)
    return texts, rows


def _dbf(path: str) -> tuple[list[_Column], list[list[str]]]:
    """Return the table beside a raster, which is empty if there is none that can be read."""
    try:
        data = Path(f"{path}.vat.dbf").read_bytes()
        count, start, length = _DBF_HEADER.unpack_from(data)
        columns, edges = [], [1]  # a row starts with a star if it was deleted
        for at in range(_DBF_HEADER.size, start - _DBF_FIELD.size, _DBF_FIELD.size):
            if data[at : at + 1] == b"\r":
                break
            heading, kind, width = _DBF_FIELD.unpack_from(data, at)
            columns.append(_Column(heading.split(b"\0")[0].decode("latin-1"), kind == b"C"))
            edges.append(edges[-1] + width)
        starts = range(start, min(start + count * length, len(data)), length)
    except (OSError, ValueError, struct.error):
        return [], []
    records = [data[at : at + length] for at in starts if data[at : at + 1] != b"*"]
    encoding = _encoding(Path(f"{path}.vat.cpg"))
    return columns, [
        [decoded(record[a:b], encoding).strip(" \0") for a, b in zip(edges, edges[1:])]
        for record in records
    ]


def _encoding(page: Path) -> str:
    """Return the encoding that a ``.cpg`` file names, such as "UTF-8" or "ANSI 1251"."""
    with suppress(OSError, ValueError, LookupError):
        name = page.read_text(encoding="ascii").split()[-1]
        return codecs.lookup(f"cp{name}" if name.isdigit() else name).name
    return "utf-8"


def decoded(text: bytes, encoding: str = "utf-8") -> str:
    """Return text in its ``encoding`` or, failing that, in the one of Western Windows."""
    try:
        return text.decode(encoding)
    except (UnicodeDecodeError, LookupError):
        return text.decode("cp1252", "replace")
