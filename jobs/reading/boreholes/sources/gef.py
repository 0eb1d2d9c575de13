"""A borehole in GEF, the Dutch exchange format: lines of ``#KEY= values``, and then its layers.

A layer has ``#COLUMN`` numbers, of which two are its depths, and then its soil's code and remarks.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ...tables.notation import rough_number
from ..options import BoreholeOptions
from ..table import LogTable, unit_of
from .fixed import fixed_table

_KEY = re.compile(r"[\s\"]*#\s*(\w+)\s*=?(.*)")
_GRIDS = {31000: "EPSG:28992", 28992: "EPSG:28992", 32000: "EPSG:31370", 31370: "EPSG:31370"}
_ENDS = {1: "top", 2: "base"}  # by GEF's numbers for quantities
_SOILS = {"G": "gravel", "K": "clay", "L": "loam", "V": "peat", "Z": "sand"}  # of NEN 5104
_SOIL_CODE = re.compile(r"([GKLVZ])(?:[a-z]\d?)*(?: .*)?")

_Header = dict[str, list[str]]


def is_gef(start: str) -> bool:
    """Tell whether a text begins as GEF does."""
    return re.search(r"^[ \t]*# *GEFID *=", start, re.IGNORECASE | re.MULTILINE) is not None


def read_gef(name: str, text: str, options: BoreholeOptions, feedback: Feedback) -> LogTable:
    """Return the layers of the file ``name``, each with its hole's name and collar."""
    header, lines = _parts(text)
    kind = " ".join(header.get("REPORTCODE", []) + header.get("PROCEDURECODE", [])).upper()
    if kind and "BORE" not in kind:
        raise CatfieldError(
            f"This is a {kind.split(',')[0].strip()}, with no soil classes. Choose a GEF-BORE file."
        )
    infos = [_values(line) for line in header.get("COLUMNINFO", [])]
    infos = [own for own in infos if len(own) > 2 and _whole(own[0])]
    ends = {_ENDS.get(_whole(own[-1]) or _whole(own[0]), ""): own for own in infos}
    if not {"top", "base"} <= set(ends):
        raise CatfieldError("No #COLUMNINFO gives the layers' tops and bases. Export it again.")
    count = max(_whole(_first(header, "COLUMN")[0]), *(int(own[0]) for own in infos))
    records = list(_records(lines, count, header))
    if (promised := _whole(_first(header, "LASTSCAN")[0])) > len(records):
        feedback.warn(
            f"{name}: #LASTSCAN promises {promised} layers, and there are {len(records)}. Check "
            "that the file is whole."
        )

    voids = {own[0]: rough_number(own[-1]) for own in map(_values, header.get("COLUMNVOID", []))}

    def column(info: list[str]) -> list[str]:
        at, void = int(info[0]) - 1, voids.get(info[0])
        cells = ("".join(numbers[at : at + 1]) for _, numbers, _ in records)
        return ["" if rough_number(cell) == void else cell for cell in cells]

    (grid, x, y, *_), (_, z, *_) = _first(header, "XYID"), _first(header, "ZID")
    hole = header.get("TESTID", [""])[0].strip("'\"") or name.rsplit(".", 1)[0]
    collar = {"hole": hole} | ({"x": x, "y": y} if x and y else {}) | {"z": z}
    columns = {own: [cell] * len(records) for own, cell in collar.items()}
    columns |= {end: column(ends[end]) for end in _ENDS.values()}
    soils = ["".join(words[:1]) for *_, words in records]
    columns |= {"soil": soils, "main_material": list(map(main_soil, soils))}
    columns["remarks"] = ["; ".join(words[1:]) for *_, words in records]
    for info in infos:
        if info not in (ends["top"], ends["base"]) and any(cells := column(info)):
            columns.setdefault(info[2] or f"column_{info[0]}", cells)
    units = dict.fromkeys(_ENDS.values(), unit_of(ends["top"][1]) or "m") | {"z": "m"}
    table = fixed_table(name, columns, [own[0] for own in records], units, options, feedback)
    if x and y and _whole(grid) in _GRIDS:
        table.crs, table.known["CRS"] = _GRIDS[_whole(grid)], "#XYID"
    return table


def main_soil(code: str) -> str:
    """Return the soil that a code begins with.

    >>> main_soil("Kz3g2"), main_soil("Vm"), main_soil("NBE"), main_soil("GM")
    ('clay', 'peat', '', '')
    """
    match = _SOIL_CODE.fullmatch(code)
    return _SOILS[match[1]] if match else ""


def _parts(text: str) -> tuple[_Header, list[tuple[int, str]]]:
    """Return the header's lines by their keys, and the numbered lines after it."""
    header: _Header = {}
    lines = list(enumerate(text.splitlines(), 1))
    for number, line in lines:
        if match := _KEY.match(line):
            if match[1].upper() == "EOH":
                return header, lines[number:]
            header.setdefault(match[1].upper(), []).append(match[2].strip())
    raise CatfieldError("The header has no end, #EOH. Check that the file is whole.")


def _records(
    lines: list[tuple[int, str]], count: int, header: _Header
) -> Iterator[tuple[int, list[str], list[str]]]:
    """Yield each layer's line, its ``count`` numbers, and its words without quotation marks."""
    between = re.escape(header.get("COLUMNSEPARATOR", [""])[0][:1]) or r"\s"
    end = re.escape(header.get("RECORDSEPARATOR", [""])[0][:1] or "!")
    cells = re.compile(r"\s+" if between == r"\s" else between)
    words = re.compile(rf"\s*(['\"])(.*?)\1\s*(?:{between}|$)|([^{between}]*)(?:{between}|$)")
    for number, line in lines:
        for record in re.split(rf"{end}\s*(?=$|-?\d)", line):
            if record.strip() and not record.lstrip().startswith("#"):
                parts = [own.strip() for own in cells.split(record.strip(), count)]
                found = words.findall("".join(parts[count:]))
                said = [(quoted or plain).strip() for _, quoted, plain in found]
                yield number, parts[:count], said[:1] + list(filter(None, said[1:]))


def _values(line: str) -> list[str]:
    return [own.strip() for own in line.split(",")]


def _first(header: _Header, key: str) -> list[str]:
    """Return a key's values, of which at least three."""
    return [*_values(header.get(key, [""])[0]), "", ""]


def _whole(cell: str) -> int:
    return int(cell) if re.fullmatch("[0-9]{1,6}", cell) else 0
