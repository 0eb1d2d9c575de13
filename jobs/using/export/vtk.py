"""VTK image data for ParaView, in the XML format and in the legacy one.

Voxels are cells, and those without a class are marked as hidden. Each array's place in the file is
known beforehand, so all are filled in one pass through the model.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .blocks import Blocks, number_text

_HIDDEN_CELL = 32  # VTK's flag, in the array that it calls vtkGhostType
_XML_TYPES = {"i4": "Int32", "u1": "UInt8", "f4": "Float32"}
_LEGACY_TYPES = {"i4": "int", "u1": "unsigned_char", "f4": "float"}
_LENGTH = struct.Struct("<Q")  # before each appended array of the XML format

# VTK's legacy reader first skims a file, and takes any word that begins like "origin" or "spacing"
# for a keyword, even inside a text or an array. It stops at these words, so they come before both.
_END_OF_SKIMMING = " POINT_DATA 0 SCALARS none double LOOKUP_TABLE"


def write_vti(blocks: Blocks, path: Path) -> None:
    """Write the XML format, with the arrays appended as raw bytes."""
    arrays, codes = _arrays(blocks), blocks.code_table()[:-1]
    extent = " ".join(f"0 {count}" for count in blocks.counts)
    lengths = [_length(blocks, kind) for kind in arrays.values()]
    offsets = np.cumsum([0, *(_LENGTH.size + length for length in lengths)]).tolist()
    head = [
        '<?xml version="1.0"?>',
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        f'<ImageData WholeExtent="{extent}" Origin="{_numbers(blocks.corner)}" '
        f'Spacing="{_numbers(blocks.sizes)}">',
        "<FieldData>",
        _xml_field("class_codes", "Int32", len(codes), codes),
        *(_xml_texts(name, values) for name, values in _texts(blocks).items()),
        "</FieldData>",
        f'<Piece Extent="{extent}">',
        '<CellData Scalars="class">',
        *(
            f'<DataArray type="{_XML_TYPES[kind]}" Name="{name}" format="appended" offset="{at}"/>'
            for (name, kind), at in zip(arrays.items(), offsets)
        ),
        "</CellData>",
        "</Piece>",
        "</ImageData>",
        '<AppendedData encoding="raw">',
        "_",
    ]
    with path.open("wb") as file:
        file.write("\n".join(head).encode("ascii"))
        leads = [_LENGTH.pack(length) for length in lengths]
        _write_arrays(file, blocks, "<", leads, b"\n</AppendedData>\n</VTKFile>\n")


def write_legacy(blocks: Blocks, path: Path) -> None:
    """Write the legacy format, whose binary numbers are big-endian."""
    (first, kind), *others = _arrays(blocks).items()
    codes, cells = blocks.code_table()[:-1], math.prod(blocks.counts)
    texts = {"end_of_header": [_END_OF_SKIMMING], **_texts(blocks)}
    head = [
        "# vtk DataFile Version 3.0",
        "Catfield model",
        "BINARY",
        "DATASET STRUCTURED_POINTS",
        f"DIMENSIONS {' '.join(str(count + 1) for count in blocks.counts)}",
        f"SPACING {_numbers(blocks.sizes)}",
        f"ORIGIN {_numbers(blocks.corner)}",
        f"FIELD FieldData {1 + len(texts)}",
    ]
    leads = [f"\nCELL_DATA {cells}\nSCALARS {first} {_LEGACY_TYPES[kind]}\nLOOKUP_TABLE default\n"]
    leads += [f"\n{name} 1 {cells} {_LEGACY_TYPES[kind]}\n" for name, kind in others]
    leads[1] = f"\nFIELD FieldData {len(others)}{leads[1]}"
    with path.open("wb") as file:
        file.write("\n".join(head).encode("ascii"))
        for name, values in texts.items():
            file.write(f"\n{name} 1 {len(values)} string\n".encode("ascii"))
            file.write(b"".join(map(_legacy_text, values)))
        file.write(f"\nclass_codes 1 {len(codes)} int\n".encode("ascii"))
        file.write(codes.astype(">i4").tobytes())
        _write_arrays(file, blocks, ">", [lead.encode("ascii") for lead in leads], b"\n")


def _arrays(blocks: Blocks) -> dict[str, str]:
    """Return the numpy type of each array of the cells, by its name."""
    return {"class": "i4", "vtkGhostType": "u1", **dict.fromkeys(blocks.probability_names, "f4")}


def _texts(blocks: Blocks) -> dict[str, Sequence[str]]:
    legend, crs = blocks.model.legend, blocks.model.grid.crs
    texts: dict[str, Sequence[str]] = {"class_names": legend.labels}
    return texts | {"class_colours": legend.colours} | ({"crs": [crs.wkt]} if crs else {})


def _length(blocks: Blocks, kind: str) -> int:
    return math.prod(blocks.counts) * np.dtype(kind).itemsize


def _write_arrays(
    file: BinaryIO, blocks: Blocks, byte_order: str, leads: Sequence[bytes], tail: bytes
) -> None:
    """Write each array behind its lead, and the tail behind the last."""
    kinds, codes, places = list(_arrays(blocks).values()), blocks.code_table(), []
    for lead, kind in zip(leads, kinds):
        file.write(lead)
        places.append(file.tell())
        file.seek(places[-1] + _length(blocks, kind))
    file.write(tail)
    for strip in blocks.strips(rising=True):
        hidden = np.where(strip.classes < 0, _HIDDEN_CELL, 0)
        for array, values in enumerate([codes[strip.classes], hidden, *strip.probabilities]):
            file.seek(places[array])
            places[array] += file.write(values.astype(byte_order + kinds[array]).tobytes())


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(number_text, values))


def _xml_field(name: str, kind: str, count: int, values: Iterable[int]) -> str:
    numbers = " ".join(map(str, values))
    return (
        f'<Array type="{kind}" Name="{name}" NumberOfTuples="{count}" format="ascii">'
        f"{numbers}</Array>"
    )


def _xml_texts(name: str, values: Sequence[str]) -> str:
    """The format holds a text as the numbers of its bytes, and a 0 to end it."""
    joined = b"".join(_encoded(value) + b"\0" for value in values)
    return _xml_field(name, "String", len(values), np.frombuffer(joined, np.int8).tolist())


def _legacy_text(value: str) -> bytes:
    """The two highest bits of a text's length say how many bytes that length has: 01 is four."""
    encoded = _encoded(value)
    return struct.pack(">I", 1 << 30 | len(encoded)) + encoded


def _encoded(value: str) -> bytes:
    return value.replace("\0", " ").encode("utf-8", "replace")
