"""Finding all the files that GDAL reads for one address, so that no output replaces them."""

from __future__ import annotations

import html
import itertools
import os
import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ....core.base.errors import CatfieldError
from .formats import parts_of

_WRAPPER = re.compile(
    r"(?i)[/\\]vsisubfile[/\\][\d_]+,|[/\\]vsi\w+[/\\]|(vrt|file|zip|tar|gzip):/+"
)
_REMOTE = re.compile(r"(?i)\b(?!vrt|file|zip|tar|gzip)[a-z][a-z0-9]+://")
_SQLITE_ENDINGS = (".gpkg", ".sqlite", ".sqlite3", ".db", ".db3", ".spatialite", ".mbtiles")
_NEVER_IN_A_FOLDER = (*_SQLITE_ENDINGS, ".geojson", ".html", ".htm", ".qml")  # when that is read
_VRT = re.compile(r"<(VRTDataset|OGRVRTDataSource)\b")
_VRT_SOURCE = re.compile(r"(?is)<(SourceFilename|SourceDataset|SrcDataSource)\b[^>]*>(.*?)</\1\s*>")
_VRT_LAYER = re.compile(r"(?is)<OGRVRTLayer\b(.*?)</OGRVRTLayer\s*>")
_HEAD = 4096  # bytes, within which a VRT says what it is
_SHX_HEAD = 100  # bytes


class Source(NamedTuple):
    """A file or another of GDAL's addresses, with any layer's name and any SQL that filters it."""

    address: str
    layer: str | None = None
    query: str = ""

    def is_on_disk(self) -> bool:
        """Tell whether the address is the plain path of a file or folder that exists."""
        return os.path.exists(self.address)  # noqa: PTH110


def sources_behind(sources: Iterable[Source]) -> list[Source]:
    """Return the sources with all that they rest on, the files by their plain paths.

    That is the archive of ``/vsizip/a.zip/b.shp``, the file of ``NETCDF:"a.nc":rock``, the other
    parts of a shapefile, and whatever a VRT names, to any depth.
    """
    found = list(dict.fromkeys(sources))
    seen = set(found)
    for source in found:  # which grows
        for other in _directly_behind(source):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def cut_short(layer: str, cause: str) -> CatfieldError:
    """Return the error for a layer of which only a part could be read."""
    return CatfieldError(
        f"Only a part of {layer} could be read: {' '.join(cause.split()).rstrip('.')}. Check that "
        "the file is whole, or that the database answers, and run again."
    )


def require_whole_shapefile(path: Path) -> None:
    """Refuse a shapefile that ends before the last shape in its index does."""
    index = path.with_suffix(".SHX" if path.suffix.isupper() else ".shx")
    if path.suffix.lower() == ".shp" and path.is_file() and index.is_file():
        entries = index.read_bytes()[_SHX_HEAD:]
        if entries:
            start, length = struct.unpack(">II", entries[-8:].rjust(8))  # in words of two bytes
            if 2 * (start + length) > path.stat().st_size:
                raise cut_short(path.name, "it ends before its last shape")


def _directly_behind(source: Source) -> Iterator[Source]:
    if _VRT.search(source.address):  # GDAL takes a VRT's text for its name
        yield from _named_in_vrt(source.address, Path())
        return
    for path in _files_in(source.address, Path()):
        if str(path) != source.address:
            yield source._replace(address=str(path))
        elif path.is_dir():  # of shapefiles or tables
            named = [each for each in path.iterdir() if source.layer in (None, each.stem)]
            named = [each for each in named if each.suffix.lower() not in _NEVER_IN_A_FOLDER]
            yield from (Source(str(each)) for each in named if each.is_file())
        else:
            yield from (Source(str(part)) for part in parts_of(path)[1:] if part.is_file())
            yield from _named_in_vrt(_vrt_text(path), path.parent)


def _files_in(address: str, folder: Path) -> Iterator[Path]:
    """Yield the real paths of the existing files that an address may mean, seen from a folder.

    Each driver has its own syntax, so every run of the pieces between colons is tried.
    """
    if os.path.exists(folder / address):  # noqa: PTH110, as Path raises on a name that is too long
        yield (folder / address).resolve()
        return
    if _REMOTE.search(address):  # Windows would take //host/a.tif for a share, and call the host
        return
    pieces = re.sub(r'["{}]', "", _WRAPPER.sub(":", re.split(r"[|?!]", address)[0])).split(":")
    for first, last in itertools.combinations(range(len(pieces) + 1), 2):
        text = ":".join(pieces[first:last])
        rooted = Path(os.sep + text.lstrip("/\\"))  # a wrapper may have taken the first slash
        for path in (folder / text, rooted) if text else ():
            for each in (path, *path.parents):  # what follows an archive's name is inside it
                if os.path.isfile(each):  # noqa: PTH113
                    yield each.resolve()


def _vrt_text(path: Path) -> str:
    if path.suffix.lower() in _SQLITE_ENDINGS:  # closing one would drop QGIS's locks on it
        return ""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
            is_vrt = _VRT.search(head.decode("latin-1"))
            return (head + file.read()).decode(errors="replace") if is_vrt else ""
    except OSError:
        return ""


def _named_in_vrt(text: str, folder: Path) -> Iterator[Source]:
    for part in _VRT_LAYER.findall(text) or [text]:
        query = _first(r"<SrcSQL\b[^>]*>(.*?)</SrcSQL", part)
        layer = _first(r"<SrcLayer\b[^>]*>(.*?)</SrcLayer", part)
        layer = layer or _first(r"""^[^>]*\bname\s*=\s*["'](.*?)["'][\s>]""", part)
        for _, written in _VRT_SOURCE.findall(part):
            source = Source(_plain(written), layer or None, query)
            yield source
            yield from (source._replace(address=str(p)) for p in _files_in(source.address, folder))


def _first(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.IGNORECASE | re.DOTALL)
    return _plain(match[1]) if match else ""


def _plain(xml: str) -> str:
    literal = re.fullmatch(r"(?s)\s*<!\[CDATA\[(.*)]]>\s*", xml)
    return literal[1] if literal else html.unescape(xml.strip())
