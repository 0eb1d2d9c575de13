"""MODFLOW 6 input: the grid, a zone for each cell, the conductivities, and each column's top.

Layer 1 is the top one and row 1 the northern one, as in Catfield's rasters.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from itertools import takewhile
from pathlib import Path

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ...job import Job
from .blocks import number_text
from .conductivities import Columns
from .modflow_layers import FlowLayers, array_text
from .modflow_simulation import SIMULATION, block, entries, simulation_files
from .seal import is_of_a_release_without_seals, is_untouched, seal
from .text import key_entry, texts, write_rows

_OWN_PACKAGES = ("DIS6", "NPF6", "IC6", "OC6")  # none of them is a boundary
_LENGTH_UNITS = {"m": "METERS", "ft": "FEET", "US ft": "FEET"}


def write_modflow(job: Job, layers: FlowLayers, output: Path, table: Columns | None) -> list[Path]:
    """Stage the packages beside ``output``, and return their final paths.

    An ``output`` that ends in .nam also gets the files that make them a simulation.
    """
    crs, feedback = layers.grid.crs, job.feedback
    if crs and crs.geographic:
        raise CatfieldError(
            f"The model's cells are in degrees ({crs.name}), and MODFLOW needs lengths. Make the "
            "model again with a projected `TARGET_CRS`."
        )
    conductivities = {} if table is None else layers.conductivities(table, feedback)
    base = output.with_name("model.nam") if output.name.lower() == SIMULATION else output
    paths = {ending: base.with_suffix(f".{ending}") for ending in ("dis", "zon", "npf", "irch")}
    whole = output.suffix.lower() == ".nam"
    own = base if whole else base.with_suffix(".nam")
    if not whole:
        paths["dis"] = output
    if not conductivities and (earlier := paths.pop("npf")).exists():
        feedback.warn(f"{earlier.name} is from before, and may not fit the new grid.")
    files = {}
    if whole:
        simulation = output if output != own else own.with_name(SIMULATION)
        packages = {f"{end.upper()}6": paths[end] for end in ("dis", "npf") if end in paths}
        files = simulation_files(job, own, simulation, packages, layers.faces[0].max())
    staging = job.staging
    staging.claim("OUTPUT", [path for path in paths.values() if path != output], _may_replace)
    grid = _grid(layers)
    _warn_of_moved_cells(grid, paths["dis"], own, feedback)
    for path, text in files.items():
        staging.stage(path).write_bytes(text)
    drafts = {end: staging.stage(path) for end, path in paths.items()}
    _write_arrays(layers, grid, drafts, conductivities)
    feedback.info(
        f"For recharge as an array, give {paths['irch'].name} as IRCH, or MODFLOW drops it "
        "wherever layer 1 is inactive."
    )
    return list(dict.fromkeys([output, *paths.values(), *files]))


def _may_replace(path: Path) -> bool:
    return is_untouched(path) or is_of_a_release_without_seals(path)


def _warn_of_moved_cells(grid: str, path: Path, own: Path, feedback: Feedback) -> None:
    """Warn if the packages that the user has added were made for other cells."""
    added = [name for kind, name in entries(own) if kind not in _OWN_PACKAGES]
    if not added or not path.is_file():
        return
    with path.open(encoding="utf-8", errors="replace") as file:
        earlier = _words(takewhile(lambda line: "IDOMAIN" not in line, file))
    if earlier != _words(grid.splitlines()):
        feedback.warn(
            f"The grid has changed, so the layers, rows and columns in {listed(added, 8)} may mean "
            "other places. Check them before you run MODFLOW."
        )


def _words(lines: Iterable[str]) -> list[str]:
    return [word for line in lines for word in line.partition("#")[0].split()]


def _write_arrays(
    layers: FlowLayers, grid: str, paths: Mapping[str, Path], values: Mapping[str, Floats]
) -> None:
    """Write the files, by their endings."""
    legend, count = layers.legend, len(layers.faces) - 1
    cells = count * layers.grid.rows * layers.grid.columns
    # Zones are positive, and 0 is none.
    fit = all(0 < code < 2**31 for code in legend.codes)
    zones = legend.codes if fit else range(1, len(legend) + 1)
    key = "".join(f"# {key_entry(zone, label)}\n" for zone, label in zip(zones, legend.labels))
    heads = {"dis": grid, "zon": key + block("DIMENSIONS", f"NCELLS {cells}") + "BEGIN GRIDDATA\n"}
    if values:
        heads["npf"] = block("OPTIONS") + "BEGIN GRIDDATA\n  ICELLTYPE\n    CONSTANT 0\n"
    with ExitStack() as stack:
        files = {end: stack.enter_context(path.open("wb")) for end, path in paths.items()}
        for ending, head in heads.items():
            files[ending].write(head.encode("ascii"))
        tops = layers.write(files, zones, values)
        for ending in heads:
            files[ending].write(b"END GRIDDATA\n")
        # MODFLOW wants a layer even for a column without cells, and then passes over it.
        write_rows(files["irch"], texts(f" {max(layer, 1)}" for layer in range(count + 1)), tops)
    for path in paths.values():
        seal(path)


def _grid(layers: FlowLayers) -> str:
    grid, faces, crs = layers.grid, layers.faces, layers.grid.crs
    options = [f"XORIGIN {number_text(grid.left)}", f"YORIGIN {number_text(grid.extent.bottom)}"]
    if crs and crs.unit in _LENGTH_UNITS:
        options.append(f"LENGTH_UNITS {_LENGTH_UNITS[crs.unit]}")
    width, height = np.round([[grid.cell_width], [grid.cell_height]], 12)
    arrays = {"DELR": width, "DELC": height, "TOP": faces[:1], "BOTM LAYERED": faces[1:]}
    return (
        (f"# CRS: {json.dumps(crs.name)}\n" if crs else "")
        + block("OPTIONS", *options)
        + block("DIMENSIONS", f"NLAY {len(faces) - 1}", f"NROW {grid.rows}", f"NCOL {grid.columns}")
        + "BEGIN GRIDDATA\n"
        + "".join(array_text(name, values) for name, values in arrays.items())
    )
