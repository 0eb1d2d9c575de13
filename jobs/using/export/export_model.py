"""A 3-D model in the format of another program, which the output's suffix chooses.

classes or probabilities -> strips of rows, level by level -> one or several staged files
"""

from __future__ import annotations

from pathlib import Path

from ....core.base.errors import CatfieldError
from ....core.base.summary import listed
from ...job import Job
from ...space.gis import MapFile
from ...space.outline import corners
from ...space.projection import is_distorted
from ...storage.surfaces.opening import TOPS, SurfaceRaster
from ..models.voxels import Voxels
from .block_table import write_csv
from .blocks import Blocks
from .cf import as_netcdf
from .conductivities import Columns
from .gslib import write_gslib
from .modflow import write_modflow
from .modflow_layers import FlowLayers, LevelLayers, UnitLayers
from .netcdf import NetCdfWriter
from .vtk import write_legacy, write_vti

OUTPUT = "OUTPUT"

_CSV, _NETCDF = ".csv", ".nc"
_MODFLOW = (".dis", ".nam")
_WRITERS = {
    ".vti": write_vti,
    ".vtk": write_legacy,
    _CSV: write_csv,
    **dict.fromkeys((".gslib", ".dat", ".out"), write_gslib),
}
SUFFIXES = (*_WRITERS, _NETCDF, *_MODFLOW)


def make_export(
    job: Job,
    file: MapFile,
    probability: MapFile | None,
    table: Columns | None,
    write_netcdf: NetCdfWriter,
) -> list[Path]:
    """Export the model in ``file``, and return the paths of all the files that this makes.

    ``table`` gives each class its conductivities, for MODFLOW.
    """
    output, feedback = job.staging.outputs.get(OUTPUT), job.feedback
    suffix = output.suffix.lower() if output else ""
    if output is None or suffix not in SUFFIXES:
        raise CatfieldError(
            f"The name of `OUTPUT` chooses the format. End it in one of {', '.join(SUFFIXES)}."
        )
    model = Voxels.open(job.gis, file, probability, feedback.part(0.0, 0.1))
    blocks = Blocks(model, feedback.part(0.1, 1.0))
    _explain_axes(blocks, keeps_own_axes=suffix in (_CSV, _NETCDF))

    written, shape = [output], " × ".join(f"{count:,}" for count in blocks.counts) + " voxels"
    if suffix in _MODFLOW:
        layers: FlowLayers = LevelLayers(blocks)
        tops = SurfaceRaster.carried_by(job.gis, file)
        if tops is not None and tops.product == TOPS:
            layers = UnitLayers.of(tops, model.probabilities)
            shape = f"a layer for each of {listed(layers.legend.labels, 12)}"
        written = write_modflow(job, layers, output, table)
    elif suffix == _NETCDF:
        write_netcdf(job.staging.stage(output), as_netcdf(blocks))
    else:
        _WRITERS[suffix](blocks, job.staging.stage(output))
    if table is not None and suffix not in _MODFLOW:
        feedback.warn("`CONDUCTIVITIES` was not used, as only MODFLOW (.dis or .nam) takes it.")
    feedback.conclude(made=f"Exported {shape} to {listed([path.name for path in written], 10)}.")
    return written


def _explain_axes(blocks: Blocks, keeps_own_axes: bool) -> None:
    """Say what has to be assumed of the model's axes, or changed for a format whose z points up."""
    model, feedback, crs = blocks.model, blocks.feedback, blocks.model.grid.crs
    if model.grid.depth == 1:
        feedback.warn("The model has one level, whose thickness is unknown. It is written as 1.")
    if (
        crs
        and not crs.geographic
        and is_distorted(model.classes.gis, corners(model.grid.extent), crs)
    ):
        feedback.warn(
            f"Lengths in {crs.name} are not those on the ground here, so the exported cells' sizes "
            "and volumes are untrue. Make the model again with a local `TARGET_CRS`, such as UTM."
        )
    if keeps_own_axes:
        return
    if blocks.vertical.in_depths:
        feedback.info("The model's levels are depths. This format's z points up, so it is −depth.")
    if crs and crs.geographic:
        feedback.warn(
            "The model's x and y are in degrees and its z is not, so its shape will be distorted. "
            "For true shapes, make the model with a projected `TARGET_CRS`."
        )
