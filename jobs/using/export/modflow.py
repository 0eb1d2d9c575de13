"""MODFLOW 6 input: the grid, a zone for each cell, the conductivities, and each column's top.

A level is a layer. Layer 1 is the top one and row 1 the northern one, as in Catfield's rasters.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.summary import listed
from ...job import Job
from .blocks import Blocks, number_text
from .modflow_simulation import SIMULATION, block, entries, simulation_files
from .seal import is_of_a_release_without_seals, is_untouched, seal
from .text import key_entry, texts, write_rows

_OWN_PACKAGES = ("DIS6", "NPF6", "IC6", "OC6")  # none of them is a boundary
_LENGTH_UNITS = {"m": "METERS", "ft": "FEET", "US ft": "FEET"}


def write_modflow(
    job: Job, blocks: Blocks, output: Path, conductivities: Mapping[str, Floats]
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
    base = output.with_name("model.nam") if output.name.lower() == SIMULATION else output
    paths = {ending: base.with_suffix(f".{ending}") for ending in ("dis", "zon", "npf", "irch")}
    whole = output.suffix.lower() == ".nam"
    own = base if whole else base.with_suffix(".nam")
    if not whole:
        paths["dis"] = output
    if not conductivities and (earlier := paths.pop("npf")).exists():
        blocks.feedback.warn(f"{earlier.name} is from before, and may not fit the new grid.")
    files = {}
    if whole:
        simulation = output if output != own else own.with_name(SIMULATION)
        packages = {f"{end.upper()}6": paths[end] for end in ("dis", "npf") if end in paths}
        files = simulation_files(job, own, simulation, packages, blocks.vertical.faces[0])
    staging = job.staging
    staging.claim("OUTPUT", [path for path in paths.values() if path != output], _may_replace)
    _warn_of_moved_cells(blocks, paths["dis"], own)
    for path, text in files.items():
        staging.stage(path).write_bytes(text)
    _write_arrays(blocks, {end: staging.stage(path) for end, path in paths.items()}, conductivities)
    blocks.feedback.info(
        f"For recharge as an array, give {paths['irch'].name} as IRCH, or MODFLOW drops it "
        "wherever the ground is below layer 1."
    )
    return list(dict.fromkeys([output, *paths.values(), *files]))


def _may_replace(path: Path) -> bool:
    return is_untouched(path) or is_of_a_release_without_seals(path)


def _warn_of_moved_cells(blocks: Blocks, grid: Path, own: Path) -> None:
    """Warn if the packages that the user has added were made for other cells."""
    added = [name for kind, name in entries(own) if kind not in _OWN_PACKAGES]
    if not added or not grid.is_file():
        return
    with grid.open(encoding="utf-8", errors="replace") as file:
        earlier = _words(takewhile(lambda line: "IDOMAIN" not in line, file))
    if earlier != _words(_grid(blocks).splitlines()):
        blocks.feedback.warn(
            f"The grid has changed, so the layers, rows and columns in {listed(added, 8)} may mean "
            "other places. Check them before you run MODFLOW."
        )


def _words(lines: Iterable[str]) -> list[str]:
    return [word for line in lines for word in line.partition("#")[0].split()]


def _write_arrays(blocks: Blocks, paths: Mapping[str, Path], values: Mapping[str, Floats]) -> None:
    """Write the files, by their endings. One pass through the model fills an array of each."""
    legend, cells = blocks.model.legend, int(np.prod(blocks.counts))
    # Zones are positive, and 0 is none.
    fit = all(0 < code < 2**31 for code in legend.codes)
    zones = legend.codes if fit else range(1, len(legend) + 1)
    key = "".join(f"# {key_entry(zone, label)}\n" for zone, label in zip(zones, legend.labels))
    heads = {
        "dis": _grid(blocks),
        "zon": key + block("DIMENSIONS", f"NCELLS {cells}") + "BEGIN GRIDDATA\n",
        "npf": block("OPTIONS") + "BEGIN GRIDDATA\n  ICELLTYPE\n    CONSTANT 0\n",
    }
    arrays = {"dis": [("IDOMAIN", [1] * len(legend) + [0])], "zon": [("IZONE", [*zones, 0])]}
    if values:  # MODFLOW ignores an inactive cell's value, but other tools take its logarithm
        arrays["npf"] = [(name, [*each, each.min()]) for name, each in values.items()]
    with ExitStack() as stack:
        files = {end: stack.enter_context(path.open("wb")) for end, path in paths.items()}
        for ending in arrays:
            files[ending].write(heads[ending].encode("ascii"))
        passes = max(map(len, arrays.values()))
        for turn in range(passes):
            due = [(files[end], *each[turn]) for end, each in arrays.items() if turn < len(each)]
            part = blocks.feedback.part(turn / passes, (turn + 1) / passes)
            tops = _write_layered(Blocks(blocks.model, part), due)
        for ending in arrays:
            files[ending].write(b"END GRIDDATA\n")
        # MODFLOW wants a layer even for a column without cells, and then passes over it.
        numbers = texts(f" {max(layer, 1)}" for layer in range(blocks.counts[2] + 1))
        write_rows(files["irch"], numbers, tops)
    for path in paths.values():
        seal(path)


def _write_layered(
    blocks: Blocks, arrays: Sequence[tuple[BinaryIO, str, Sequence[float]]]
) -> Integers:
    """Write arrays, each with a value for every class and then one for nodata.

    Return the number of each column's top active layer ``(rows, columns)``, and 0 for none.
    """
    tops = np.zeros(blocks.counts[1::-1], np.int32)
    tables = [texts(f" {value:.12g}" for value in values) for _, _, values in arrays]
    for file, name, _ in arrays:
        file.write(f"  {name} LAYERED\n".encode("ascii"))
    for strip in blocks.strips(rising=False):
        for (file, _, _), table in zip(arrays, tables):
            if strip.row == 0:
                file.write(b"    INTERNAL FACTOR 1\n")
            write_rows(file, table, strip.classes)
        own = tops[strip.row : strip.row + len(strip.classes)]
        own[(own == 0) & (strip.classes >= 0)] = strip.level + 1
    return tops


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
        + block("OPTIONS", *options)
        + block("DIMENSIONS", f"NLAY {layers}", f"NROW {rows}", f"NCOL {columns}")
        + f"BEGIN GRIDDATA\n{geometry}"
    )
