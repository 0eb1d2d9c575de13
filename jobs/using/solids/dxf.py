"""DXF of AutoCAD 2010: a layer for each solid, with a closed MESH for each of its pieces.

That version is the first with MESH, which unlike a polyface has no limit to its size. A file is a
list of tags, each a number that says what follows, and a value.
"""

from __future__ import annotations

import colorsys
import re
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from ....core.analysis.bodies import Shell
from ....core.base.arrays import Floats
from ...space.gis import Crs
from ...storage.staging import Staging
from .solid import Solid

_UNITS = {"m": 6, "ft": 2, "US ft": 21}
_FORBIDDEN = re.compile(r'[<>/\\":;?*|,=`^]')
_TO_FULL_WIDTH = 0xFEE0
_LONGEST_NAME, _LONGEST_TEXT = 240, 1000
_DESCRIPTIONS = "AcAecLayerStandard"  # the application under which CAD keeps those of layers
_SPACES = ("*Model_Space", "*Paper_Space")
# The handles of what other objects point to. The rest are counted on from there.
_ROOT, _GROUPS, _PLOT_STYLES, _PLOT_STYLE, _MODEL, _PAPER = "ABCDEF"


def write_dxf(staging: Staging, output: str, solids: Sequence[Solid], crs: Crs | None) -> None:
    """Stage the drawing. It opens on a view of the solids from the south-west."""
    handles, names = map("{:X}".format, count(0x10)), layer_names(solids)
    corners = np.vstack([solid.body.vertices for solid in solids])
    low, high = corners.min(axis=0), corners.max(axis=0)
    tables = _tables(solids, names, low, high, handles)
    blocks = [_block(name, owner, handles) for name, owner in zip(_SPACES, (_MODEL, _PAPER))]
    meshes = [
        _mesh(piece, name, next(handles))
        for solid, name in zip(solids, names)
        for piece in solid.body.pieces()
    ]
    header = [
        _tags(9, "$ACADVER", 1, "AC1024", 9, "$HANDSEED", 5, next(handles)),
        _tags(9, "$INSUNITS", 70, _UNITS.get(crs.unit, 0) if crs else 0),
        _tags(9, "$EXTMIN") + _point(10, low) + _tags(9, "$EXTMAX") + _point(10, high),
    ]
    kind = _tags(0, "CLASS", 1, "MESH", 2, "AcDbSubDMesh", 3, "SCENEOE", 90, 4095)
    sections = {
        "HEADER": header,
        "CLASSES": [kind, _tags(91, len(meshes), 280, 0, 281, 1)],
        "TABLES": tables,
        "BLOCKS": blocks,
        "ENTITIES": meshes,
        "OBJECTS": _objects(),
    }
    with staging.stage(staging.outputs[output]).open("w", encoding="utf-8", newline="\n") as file:
        for name, parts in sections.items():
            file.writelines([_tags(0, "SECTION", 2, name), *parts, _tags(0, "ENDSEC")])
        file.write(_tags(0, "EOF"))


def layer_names(solids: Sequence[Solid]) -> list[str]:
    """Return distinct names, in which the signs that CAD forbids have their full-width forms."""
    names: dict[str, str] = {"0": "0"}
    for number, solid in enumerate(solids, 1):
        name = _FORBIDDEN.sub(lambda sign: chr(ord(sign[0]) + _TO_FULL_WIDTH), solid.one_line)
        name = name[:_LONGEST_NAME]
        while name.casefold() in names:
            name += f" ({number})"
        names[name.casefold()] = name
    return list(names.values())[1:]


def _tags(*items: object) -> str:
    return "".join(f"{item}\n" for item in items)


def _point(code: int, values: Sequence[float]) -> str:
    return "".join(_tags(code + 10 * axis, float(value)) for axis, value in enumerate(values))


def _tables(
    solids: Sequence[Solid],
    names: Sequence[str],
    low: Floats,
    high: Floats,
    handles: Iterator[str],
) -> list[str]:
    """Return all the tables that CAD insists on, even if they are empty."""
    view = _point(12, (0, 0)) + _point(16, (-1, -1, 1)) + _point(17, (low + high) / 2)
    view += _tags(40, float(np.linalg.norm(high - low)), 41, 1.5)
    plain = _tags(6, "Continuous", 390, _PLOT_STYLE)
    layers = {"0": _tags(62, 7) + plain}
    for solid, name in zip(solids, names):
        colour = _tags(62, _colour_index(solid.rgb), 420, int.from_bytes(solid.rgb, "big"))
        text = solid.one_line[:_LONGEST_TEXT]
        layers[name] = colour + plain + _tags(1001, _DESCRIPTIONS, 1000, "", 1000, text)
    solid_line = _tags(3, "", 72, 65, 73, 0, 40, 0.0)
    tables = {
        "VPORT": ("Viewport", {"*Active": _point(10, (0, 0)) + _point(11, (1, 1)) + view}),
        "LTYPE": ("Linetype", dict.fromkeys(("ByBlock", "ByLayer", "Continuous"), solid_line)),
        "LAYER": ("Layer", layers),
        "STYLE": ("TextStyle", {"Standard": _tags(40, 0.0, 41, 1.0, 3, "txt")}),
        "VIEW": ("View", {}),
        "UCS": ("UCS", {}),
        "APPID": ("RegApp", dict.fromkeys(("ACAD", _DESCRIPTIONS), "")),
        "DIMSTYLE": ("DimStyle", {}),
        "BLOCK_RECORD": ("Block", dict.fromkeys(_SPACES, "")),
    }
    parts = []
    for table, (kind, records) in tables.items():
        owner = next(handles)
        parts.append(_tags(0, "TABLE", 2, table, 5, owner, 330, 0, 100, "AcDbSymbolTable"))
        parts.append(
            _tags(70, len(records)) + _tags(100, "AcDbDimStyleTable") * (kind == "DimStyle")
        )
        own = iter((_MODEL, _PAPER)) if kind == "Block" else handles
        for name, rest in records.items():
            parts.append(_tags(0, table, 5, next(own), 330, owner, 100, "AcDbSymbolTableRecord"))
            parts.append(_tags(100, f"AcDb{kind}TableRecord", 2, name, 70, 0) + rest)
        parts.append(_tags(0, "ENDTAB"))
    return parts


def _colour_index(rgb: bytes) -> int:
    """Return a like one of CAD's numbered colours, for programs that know no others.

    They have 24 hues, each in five shades that are vivid or pale, and then six greys.

    >>> _colour_index(bytes([255, 0, 0])), _colour_index(bytes([127, 127, 255]))
    (10, 171)
    """
    hue, saturation, value = colorsys.rgb_to_hsv(*(part / 255 for part in rgb))
    if saturation < 0.15:
        return 250 + round(value * 4)
    shade = int(np.abs(np.array([1, 0.8, 0.6, 0.5, 0.3]) - value).argmin())
    return 10 + 10 * (round(hue * 24) % 24) + 2 * shade + (saturation < 0.75)


def _entity(kind: str, handle: str, owner: str, layer: str, subclass: str) -> str:
    return _tags(0, kind, 5, handle, 330, owner, 100, "AcDbEntity", 8, layer, 100, subclass)


def _block(name: str, owner: str, handles: Iterator[str]) -> str:
    head = _entity("BLOCK", next(handles), owner, "0", "AcDbBlockBegin")
    head += _tags(2, name, 70, 0) + _point(10, (0, 0, 0)) + _tags(3, name, 1, "")
    return head + _entity("ENDBLK", next(handles), owner, "0", "AcDbBlockEnd")


def _mesh(body: Shell, layer: str, handle: str) -> str:
    vertices, faces = body
    return (
        _entity("MESH", handle, _MODEL, layer, "AcDbSubDMesh")
        + _tags(71, 2, 72, 0, 91, 0, 92, len(vertices))
        + "10\n%r\n20\n%r\n30\n%r\n" * len(vertices) % tuple(vertices.ravel().tolist())
        + _tags(93, 4 * len(faces))
        + "90\n3\n90\n%d\n90\n%d\n90\n%d\n" * len(faces) % tuple(faces.ravel().tolist())
        + _tags(94, 0, 95, 0, 90, 0)
    )


def _objects() -> list[str]:
    """Return the dictionaries that CAD insists on, with the plot style that all layers have."""
    return [
        _tags(0, "DICTIONARY", 5, _ROOT, 330, 0, 100, "AcDbDictionary", 281, 1),
        _tags(3, "ACAD_GROUP", 350, _GROUPS, 3, "ACAD_PLOTSTYLENAME", 350, _PLOT_STYLES),
        _tags(0, "DICTIONARY", 5, _GROUPS, 330, _ROOT, 100, "AcDbDictionary", 281, 1),
        _tags(0, "ACDBDICTIONARYWDFLT", 5, _PLOT_STYLES, 330, _ROOT, 100, "AcDbDictionary", 281, 1),
        _tags(3, "Normal", 350, _PLOT_STYLE, 100, "AcDbDictionaryWithDefault", 340, _PLOT_STYLE),
        _tags(0, "ACDBPLACEHOLDER", 5, _PLOT_STYLE, 330, _PLOT_STYLES),
    ]
