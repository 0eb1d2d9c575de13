"""A closed body for each unit or package of a ground model.

tops and mask -> a region -> one triangulation -> bodies -> features, and a DXF or an OBJ
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from scipy import ndimage

from ....core.analysis.bodies import Layered
from ....core.base.arrays import Flags, Floats
from ....core.base.checks import require_positive
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import Table, listed
from ...features import Features, triangles_wkb
from ...job import Job
from ...space.areas import CellAreas
from ...space.gis import MapFile, Window
from ...space.outline import Outline
from ...space.shapes import Mask
from ...storage.rasters.legend import Legend
from ...storage.surfaces.opening import SurfaceRaster, open_surfaces
from ..models.choice import chosen_classes
from ..thickness.thickness import z_unit
from .dxf import write_dxf
from .obj import write_obj
from .region import Region
from .solid import Solid
from .triangulation import triangulate

MESH = "OUTPUT_MESH"
COLUMNS = {"class": str, "code": int, "volume": float}

_WRITERS = {".dxf": write_dxf, ".obj": write_obj}
_TOLERANCE = 0.1  # of a level's height
_SLIVERS = 2  # cells, by which the model is carried on to the mask's edge
_GAP_WORTH_A_WARNING = 0.01  # of the mask
_WHOLE = "Solids are whole packages, so they also hold {}."


@dataclass(frozen=True)
class SolidsOptions:
    """The parameters of ``catfield:solids``; docs/boreholes/solids.md explains them."""

    classes: str | Sequence[object] | None = None
    mask: Mask | None = None
    tolerance: float | None = None
    z_unit: str | None = None


@dataclass(frozen=True)
class Solids:
    """The ``features``, from the top down, with their ``legend`` and the field of their model."""

    features: Features
    legend: Legend
    field_name: str


def make_solids(job: Job, file: MapFile, options: SolidsOptions) -> Solids:
    """Write the mesh, if it was asked for, and return the bodies as features."""
    feedback, path = job.feedback, job.staging.outputs.get(MESH)
    if path is not None and path.suffix.lower() not in _WRITERS:
        raise CatfieldError(f"The name of `{MESH}` chooses the format. End it in .dxf or .obj.")
    model = open_surfaces(job.gis, file)
    grid, legend = model.grid, model.package_legend
    if grid.crs and grid.crs.geographic:
        raise CatfieldError(
            f"The model's cells are in degrees ({grid.crs.name}), and solids need lengths. Make "
            "the model again with a projected `TARGET_CRS`."
        )
    chosen = sorted(chosen_classes(options.classes, legend, feedback, _WHOLE))
    metres, unit = z_unit(grid.crs, options.z_unit, feedback)
    layers = _layers(job, model, options, feedback.part(0.0, 0.7))
    areas = CellAreas(grid, job.gis).at(layers.middles) / (grid.cell_width * grid.cell_height)
    volumes = layers.volumes(areas) * metres

    present = [k for k in chosen if volumes[k] > 0]
    if absent := listed([legend.labels[k] for k in chosen if k not in present]):
        if not present:
            raise CatfieldError(f"The model has no {absent} here. Check `CLASSES` and `MASK`.")
        feedback.warn(f"The model has no {absent} here, so there is no solid of that.")
    solids = [Solid(legend.labels[k], legend.colours[k], layers.body(k)) for k in present]
    feedback.step(0.8)
    if path is not None:
        _WRITERS[path.suffix.lower()](job.staging, MESH, solids, grid.crs)
    feedback.step(0.95)

    rows = [(legend.labels[k], legend.codes[k], volumes[k]) for k in present]
    shown = [(name, volumes[k], len(body.faces)) for k, (name, _, body) in zip(present, solids)]
    note = f"The model, and so the lowest solid, ends at a height of {model.bottom:g}."
    table = Table(f"Solids, in {unit}", ("class", "volume", "triangles"), shown, note)
    feedback.info("\n".join(table.lines()))
    shapes = [triangles_wkb(body.vertices[body.faces]) for _, _, body in solids]
    features = Features(COLUMNS, rows, "MultiPolygonZ", shapes, grid.crs)
    names, codes, _ = zip(*rows)
    own = Legend(names, codes, tuple(solid.colour for solid in solids))
    return Solids(features, own, model.field_name)


def _layers(job: Job, model: SurfaceRaster, options: SolidsOptions, feedback: Feedback) -> Layered:
    grid, record, tolerance = model.grid, model.record, options.tolerance
    if tolerance is None:
        tolerance = _TOLERANCE * record.step
    require_positive("TOLERANCE", tolerance)
    cells, outline = model.mapped(), None
    if options.mask is not None:
        outline = Outline.of_mask(options.mask, grid.crs, job.gis, feedback)
        cells = _with_slivers(cells, outline.covers(grid, Window(0, 0, *cells.shape)))
    region, at = Region(grid, cells, outline), partial(_heights, model)
    layers = triangulate(grid, region, at, record.pins.places, tolerance, feedback)
    if layers is None:
        raise CatfieldError(
            f"{model.file.name} has no cells under `MASK`. Check the mask's place and its CRS."
        )
    if outline is not None and (gap := 1 - layers.area / outline.area) >= _GAP_WORTH_A_WARNING:
        feedback.warn(
            f"The model has no cells under {min(gap, 0.99):.0%} of `MASK`, and the solids leave "
            "that part out. To fill it, make a model that covers the mask."
        )
    return layers


def _with_slivers(mapped: Flags, central: Flags) -> Flags:
    """Add the cells that a model with this mask lacks only as their centres are outside it."""
    return mapped | (ndimage.maximum_filter(mapped & central, 2 * _SLIVERS + 1) & ~central)


def _heights(model: SurfaceRaster, places: Floats) -> Floats:
    return model.at(places, beyond=True).faces(model.bottom)
