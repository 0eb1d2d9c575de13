"""MODFLOW 6 input: the grid with IDOMAIN, a zone for each cell, and the conductivities.

A level is a layer. Layer 1 is the top one and row 1 the northern one, as in Catfield's rasters.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.summary import listed
from ...storage.staging import Staging
from .blocks import Blocks, as_words, number_text
from .text import key_entry, texts, write_rows

_SIGNATURE = "# Written by Catfield."
_SIMULATION = "mfsim.nam"  # MODFLOW 6 reads no other name
_LONGEST_MODEL_NAME = 16
_LENGTH_UNITS = {"m": "METERS", "ft": "FEET", "US ft": "FEET"}


def write_modflow(
    blocks: Blocks, output: Path, staging: Staging, conductivities: Mapping[str, Floats]
) -> list[Path]:
    """Stage the packages beside ``output``, and return their final paths.

    An ``output`` that ends in .nam also gets the files that make them a simulation.
    """
    crs = blocks.model.grid.crs
    if crs and crs.geographic:
        raise CatfieldError(
            f"The model's cells are in degrees ({crs.name}), and MODFLOW needs lengths. Make the "
            "model again with a projected `TARGET_CRS`."
        )
    base = output.with_name("model.nam") if output.name.lower() == _SIMULATION else output
    paths = {ending: base.with_suffix(f".{ending}") for ending in ("dis", "zon", "npf")}
    paths[base.suffix[1:].lower()] = base
    if not conductivities and (earlier := paths.pop("npf")).exists():
        blocks.feedback.warn(f"{earlier.name} is from before, and may not fit the new grid.")
    files = {}
    if "nam" in paths:
        files = _simulation(blocks, paths, output)
    _require_own([path for path in (*paths.values(), *files) if path != output])
    for path, text in files.items():
        staging.stage(path).write_text(f"{_SIGNATURE}\n{text}", encoding="utf-8")
    _write_arrays(blocks, paths, staging, conductivities)
    if "nam" in paths and not conductivities:
        blocks.feedback.info("Without `CONDUCTIVITIES` the model has no NPF package yet.")
    return list(dict.fromkeys([output, *paths.values(), *files]))


def _require_own(paths: Sequence[Path]) -> None:
    """Refuse to replace a file that the user did not name and Catfield did not write."""

    def is_foreign(path: Path) -> bool:
        with path.open("rb") as file:
            return file.read(len(_SIGNATURE)) != _SIGNATURE.encode()

    foreign = sorted({path.name for path in paths if path.exists() and is_foreign(path)})
    if foreign:
        raise CatfieldError(
            f"The export would replace {listed(foreign, 8)}, which Catfield did not write. Choose "
            "another folder or another name."
        )


def _write_arrays(
    blocks: Blocks, paths: Mapping[str, Path], staging: Staging, values: Mapping[str, Floats]
) -> None:
    """Write the three packages. One pass through the model fills an array of each."""
    legend, cells = blocks.model.legend, int(np.prod(blocks.counts))
    # Zones are positive, and 0 is none.
    fit = all(0 < code < 2**31 for code in legend.codes)
    zones = legend.codes if fit else range(1, len(legend) + 1)
    key = "".join(f"# {key_entry(zone, label)}\n" for zone, label in zip(zones, legend.labels))
    heads = {
        "dis": _grid(blocks),
        "zon": key + _block("DIMENSIONS", f"NCELLS {cells}") + "BEGIN GRIDDATA\n",
        "npf": _block("OPTIONS") + "BEGIN GRIDDATA\n  ICELLTYPE\n    CONSTANT 0\n",
    }
    arrays = {"dis": [("IDOMAIN", [1] * len(legend) + [0])], "zon": [("IZONE", [*zones, 0])]}
    if values:  # MODFLOW ignores an inactive cell's value, but other tools take its logarithm
        arrays["npf"] = [(name, [*each, each.min()]) for name, each in values.items()]
    with ExitStack() as stack:
        files = {end: stack.enter_context(staging.stage(paths[end]).open("wb")) for end in arrays}
        for ending, file in files.items():
            file.write(f"{_SIGNATURE}\n{heads[ending]}".encode("ascii"))
        passes = max(map(len, arrays.values()))
        for turn in range(passes):
            due = [(files[end], *each[turn]) for end, each in arrays.items() if turn < len(each)]
            part = blocks.feedback.part(turn / passes, (turn + 1) / passes)
            _write_layered(Blocks(blocks.model, part), due)
        for file in files.values():
            file.write(b"END GRIDDATA\n")


def _write_layered(blocks: Blocks, arrays: Sequence[tuple[BinaryIO, str, Sequence[float]]]) -> None:
    """Write arrays, each with a value for every class and then one for nodata."""
    tables = [texts(f" {value:.12g}" for value in values) for _, _, values in arrays]
    for file, name, _ in arrays:
        file.write(f"  {name} LAYERED\n".encode("ascii"))
    for strip in blocks.strips(rising=False):
        for (file, _, _), table in zip(arrays, tables):
            if strip.row == 0:
                file.write(b"    INTERNAL FACTOR 1\n")
            write_rows(file, table, strip.classes)


def _grid(blocks: Blocks) -> str:
    (columns, rows, layers), (width, height, thickness) = blocks.counts, blocks.sizes
    (left, bottom, _), crs = blocks.corner, blocks.model.grid.crs
    heights = np.array(blocks.vertical.levels)
    options = [f"XORIGIN {number_text(left)}", f"YORIGIN {number_text(bottom)}"]
    if crs and crs.unit in _LENGTH_UNITS:
        options.append(f"LENGTH_UNITS {_LENGTH_UNITS[crs.unit]}")
    constants = {
        "DELR": [width],
        "DELC": [height],
        "TOP": [heights[0] + thickness / 2],
        "BOTM LAYERED": heights - thickness / 2,
    }
    geometry = "".join(
        f"  {name}\n" + "".join(f"    CONSTANT {number_text(value)}\n" for value in values)
        for name, values in constants.items()
    )
    return (
        (f"# CRS: {json.dumps(crs.name)}\n" if crs else "")
        + _block("OPTIONS", *options)
        + _block("DIMENSIONS", f"NLAY {layers}", f"NROW {rows}", f"NCOL {columns}")
        + f"BEGIN GRIDDATA\n{geometry}"
    )


def _simulation(blocks: Blocks, paths: Mapping[str, Path], output: Path) -> dict[Path, str]:
    """Return the text of the files that make one steady period, with no boundaries yet."""
    own = paths["nam"]
    if re.search("['\"#]", own.name):
        raise CatfieldError(f"MODFLOW cannot read the name {own.name}. Leave out quotes and #.")
    name = as_words([own.stem])[0][:_LONGEST_MODEL_NAME]
    start, time, solver = (own.with_suffix(ending) for ending in (".ic", ".tdis", ".ims"))
    packages = {"DIS6": paths["dis"], "IC6": start, "NPF6": paths.get("npf")}
    listing = [f"{kind} {_named(path)}" for kind, path in packages.items() if path]
    top = number_text(blocks.vertical.faces[0])
    simulation = output if output != own else own.with_name(_SIMULATION)
    return {
        own: _block("OPTIONS", "SAVE_FLOWS") + _block("PACKAGES", *listing),
        start: _block("GRIDDATA", "STRT", f"  CONSTANT {top}"),
        time: _block("DIMENSIONS", "NPER 1") + _block("PERIODDATA", "1.0 1 1.0"),
        solver: _block("OPTIONS", "COMPLEXITY MODERATE"),
        simulation: _block("OPTIONS")
        + _block("TIMING", f"TDIS6 {_named(time)}")
        + _block("MODELS", f"GWF6 {_named(own)} {name}")
        + _block("EXCHANGES")
        + _block("SOLUTIONGROUP 1", f"IMS6 {_named(solver)} {name}"),
    }


def _named(path: Path) -> str:
    return f"'{path.name}'" if re.search(r"[\s,]", path.name) else path.name


def _block(name: str, *lines: str) -> str:
    body = "".join(f"  {line}\n" for line in lines)
    return f"BEGIN {name}\n{body}END {name.split()[0]}\n\n"
