"""The thickness, top and base of chosen classes in a 3-D model, and their volumes.

raster -> columns, a tile at a time -> sums and crossings down each -> three rasters, and a table
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ....core.base.checks import require_choice, require_positive
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import clean_label
from ...features import Features
from ...job import Job
from ...reading.structures.inputs import ShapeLayer
from ...reading.values import Values
from ...space.areas import CellAreas
from ...space.gis import Crs, MapFile
from ...space.grid import round_limits, tile_side
from ...space.outline import Outline, reproject_rings
from ...space.shapes import Mask
from ...storage.rasters import sidecars
from ...storage.rasters.files import RasterFiles
from ...storage.rasters.layout import Product
from ...storage.rasters.palette import ordered_colours
from ..models.choice import chosen_classes
from ..models.raster import CLASSES, PROBABILITY, REALISATIONS, ModelRaster
from ..models.vertical import Vertical
from .footprint import Footprint
from .limits import LOWER, UPPER, Design, Limits
from .measuring import BASE, THICKNESS, TOP, Measurer
from .volumes import volume_table

_Z_UNITS = {"metres": 1.0, "feet": 0.3048}
_WHITE_TO_BLUE = ("#ffffff", "#b7e0d2", "#4fb3bf", "#2070b0", "#0b2560")
_WORTH_A_WARNING = 0.05  # of the columns that have the classes


@dataclass(frozen=True)
class ThicknessOptions:
    """The parameters of ``catfield:thickness``; docs/boreholes/thickness.md explains them.

    ``polygons`` are the features of ``MASK``, if there is a ``mask_field``.
    """

    classes: str | Sequence[object] | None = None
    as_depths: bool = False
    surface: MapFile | None = None
    mask: Mask | None = None
    upper_limit: float | None = None
    lower_limit: float | None = None
    z_unit: str | None = None
    level_step: float | None = None
    upper_surface: MapFile | None = None
    lower_surface: MapFile | None = None
    depth_limit: float | None = None
    mask_field: str | None = None
    polygons: ShapeLayer | None = None

    @classmethod
    def of(cls, values: Values) -> ThicknessOptions:
        """Read a run's parameters."""
        polygons = values.read(ShapeLayer, "MASK") if values.get("MASK_FIELD") else None
        return values.gather(cls, polygons=polygons)


@dataclass(frozen=True)
class Thickness:
    """The ``title`` of the chosen classes, whether top and base are depths, and the volumes."""

    title: str
    as_depths: bool
    volumes: Features

    @property
    def numbers(self) -> dict[str, float]:
        """The volume of all chosen classes together, by the name of its output."""
        return {"VOLUME": float(self.volumes.rows[-1][list(self.volumes.columns).index("volume")])}


def make_thickness(job: Job, file: MapFile, options: ThicknessOptions) -> Thickness:
    """Write the rasters that were asked for, and return the volumes."""
    feedback = job.feedback
    measurer, names = _measurer(job, file, options)
    model, as_depths = measurer.model, measurer.as_depths
    metres, unit = z_unit(model.grid.crs, options.z_unit, feedback)
    labels = [model.legend.labels[k] for k in measurer.chosen]
    title = listed(labels, 3) if len(labels) < len(model.legend) else model.field_name

    wanted = {name: each for name, each in _products(measurer).items() if job.wants(name)}
    grid, size = measurer.grid, tile_side(model.grid.depth if measurer.bedded else len(model.bands))
    files = RasterFiles(job.gis, job.staging, grid, model.field_name, model.legend, wanted)
    total = None
    with files.created(size, feedback.part(0.25, 0.9)) as canvas:
        done = job.workers.map(measurer, grid.tiles(size), grid.tile_count(size), canvas.feedback)
        with closing(done):
            for (bands, sums), tile in zip(done, grid.tiles(size)):
                for name in wanted:
                    canvas.write(name, tile.window, bands[name])
                total = sums if total is None else total + sums
        if total is None or not total.sums.volumes[0].any():
            raise _nothing_left(measurer, options)
    for name in wanted:
        files.write_sidecars(name, _style(name, *total.ranges[name], as_depths), feedback)

    present, at_top, at_bottom = total.columns.tolist()
    if at_bottom and len(labels) == len(model.legend):  # which all classes together always reach
        feedback.info(f"The volumes end with the levels, which run {measurer.vertical.span()}.")
        at_bottom = 0
    _warn_of_edges(title, present, at_top, at_bottom, job)
    table = volume_table(measurer, total, names, metres, unit, feedback.part(0.9, 1.0))
    return Thickness(title, as_depths, table)


def _measurer(job: Job, file: MapFile, options: ThicknessOptions) -> tuple[Measurer, list[str]]:
    """Open the model, and refuse options that do not fit it. Also return the polygons' names."""
    feedback = job.feedback
    model = ModelRaster.open(job.gis, file, feedback.part(0.0, 0.15))
    if model.product not in (CLASSES, PROBABILITY, REALISATIONS):
        raise CatfieldError(
            f"{file.name} is the “{model.product}” raster of a Catfield run. Choose that run's "
            "tops, classes, probabilities or realisations."
        )
    chosen = chosen_classes(options.classes, model.legend, feedback)
    vertical = Vertical.of(model, options.surface, options.level_step, feedback.part(0.15, 0.25))
    if len(vertical.levels) == 1 and options.level_step is None:
        feedback.warn(
            f"{file.name} has one level, and does not say how thick that is. It is taken as 1. "
            "Set `LEVEL_STEP` to its true thickness."
        )
    thin = [k for k in chosen if vertical.strata and k in vertical.strata.thin_classes]
    if thin and model.product == PROBABILITY:
        feedback.warn(
            f"{listed([model.legend.labels[k] for k in thin])}: mostly too thin for the cells, "
            "whose probabilities miss or overstate it. Measure the model's classes or tops instead."
        )
    if not vertical.has_heights:
        feedback.info("Top, base and limits are depths. Give a `SURFACE` to have them as heights.")
    outline = None
    if options.mask is not None:
        outline = Outline.of_mask(options.mask, model.grid.crs, job.gis, feedback)
    polygons = _polygons(model, options, feedback)
    limits = _limits(model, vertical, options, feedback.part(0.25, 0.25))
    footprint = Footprint(model, (outline, *(each for _, each in polygons)), limits)
    as_depths = options.as_depths or not vertical.has_heights
    measurer = Measurer(
        model, vertical, chosen, as_depths, footprint, CellAreas(model.grid, job.gis)
    )
    return measurer, [name for name, _ in polygons]


def _limits(
    model: ModelRaster, vertical: Vertical, options: ThicknessOptions, feedback: Feedback
) -> Limits:
    vertical.check_limits(options.upper_limit, options.lower_limit)
    if options.depth_limit is not None:
        require_positive("DEPTH_LIMIT", options.depth_limit)
        if not vertical.has_ground:
            feedback.warn(
                "The model stores no ground, so `DEPTH_LIMIT` counts from the top of its cells. "
                "Give the ground as `SURFACE`."
            )
    designs = {}
    for name, file in ((UPPER, options.upper_surface), (LOWER, options.lower_surface)):
        if file is not None:
            if not vertical.has_heights:
                raise CatfieldError(
                    f"The model is in depths, and `{name}` holds heights. Give the ground as "
                    "`SURFACE` too."
                )
            designs[name] = Design.of(name, file, model, feedback)
    return Limits(vertical, options.upper_limit, options.lower_limit, options.depth_limit, designs)


def _polygons(
    model: ModelRaster, options: ThicknessOptions, feedback: Feedback
) -> list[tuple[str, Outline]]:
    """Return the name and the outline of each feature of the mask, if it is to have rows."""
    layer = options.polygons
    if not options.mask_field:
        return []
    if layer is None:
        raise CatfieldError("`MASK_FIELD` names the polygons of `MASK`. Give that layer too.")
    found, polygons = [], set(layer.polygons)
    usable = np.array([feature in polygons for feature in layer.ids])
    for row, value in enumerate(layer.column(options.mask_field)):
        if usable[row]:
            rings = [ring for ring in layer.shapes[row] if np.isfinite(ring).all()]
            outline = Outline(
                reproject_rings(model.gis, rings, layer.crs, model.grid.crs, "The mask")
            )
            usable[row] = np.ptp(outline.vertices, axis=0).all() and outline.area > 0
        if usable[row]:
            found.append((clean_label(value) or f"Unnamed {row + 1}", outline))
    layer.warn(~usable, "Skipped {} with no area.", feedback)
    return found


def _nothing_left(measurer: Measurer, options: ThicknessOptions) -> CatfieldError:
    """Return the error for limits that leave nothing of the model."""
    names = ("MASK", "SURFACE", "UPPER_LIMIT", "LOWER_LIMIT", UPPER, LOWER, "DEPTH_LIMIT")
    given = [f"`{name}`" for name in names if getattr(options, name.lower()) is not None]
    heights = "".join(
        f" `{name}` has heights from {design.span[0]:.6g} to {design.span[1]:.6g}."
        for name, design in measurer.footprint.limits.designs.items()
    )
    cure = " Only ground that is below an upper surface and above a lower one is measured."
    return CatfieldError(
        f"No cell of {measurer.model.file.name} is left to measure. Its levels run "
        f"{measurer.vertical.span()}.{heights}{cure * bool(heights)} Check "
        f"{', '.join(given) or '`INPUT`'}."
    )


def z_unit(crs: Crs | None, given: str | None, feedback: Feedback) -> tuple[float, str]:
    """Return what turns the cells' areas times Z into volumes, and the name of their unit."""
    if given is not None:
        require_choice("Z_UNIT", given, _Z_UNITS)
    if crs is None and given is None:
        feedback.info(
            "The model has no CRS, so volumes are in cubic map units. `Z_UNIT` makes them m³."
        )
        return 1.0, "cubic map units"
    if given is not None:
        if crs is None:
            feedback.info(f"The model has no CRS, so x and y are taken to be in {given} too.")
        return _Z_UNITS[given] ** (1 if crs else 3), "m³"
    if crs is not None and not crs.geographic and crs.metres != 1:
        feedback.warn(f"Z is taken to be in {crs.unit}, like x and y. If it is not, set `Z_UNIT`.")
        return crs.metres, "m³"
    feedback.info("Z is taken to be in metres. If it is in feet, set `Z_UNIT`.")
    return 1.0, "m³"


def _products(measurer: Measurer) -> dict[str, Product]:
    """Return the three rasters. Their styles come later, when their values are known."""
    kind, drawn = "Depth" if measurer.as_depths else "Height", measurer.from_realisations
    expected = "Expected thickness" if measurer.model.scale else "Thickness"
    names = {
        THICKNESS: ("thickness", expected, "mean"),
        TOP: ("top", f"{kind} of the top", "median"),
        BASE: ("base", f"{kind} of the base", "median"),
    }
    return {
        output: Product(
            name, tuple(f"{band}, {of}" for of in (middle, "5%", "95%")) if drawn else (band,), ""
        )
        for output, (name, band, middle) in names.items()
    }


def _style(output: str, low: float, high: float, as_depths: bool) -> str:
    """Return a ramp between round numbers, which is dark where thick, deep or low."""
    if output == THICKNESS or not math.isfinite(low):
        low, high = 0.0, max(high, 0.0)
    low, high = round_limits(low, high)
    colours = _WHITE_TO_BLUE if output == THICKNESS else ordered_colours(5)
    return sidecars.ramp_style(low, high, colours[:: 1 if output == THICKNESS or as_depths else -1])


def _warn_of_edges(title: str, present: int, at_top: int, at_bottom: int, job: Job) -> None:
    """Say in how many columns the model, and not the ground, ends the classes."""
    if not present:
        if job.wants(TOP) or job.wants(BASE):
            job.feedback.warn(
                f"{title}: the most probable nowhere, so top and base are all nodata."
            )
        return
    for count, edge, surface in (
        (at_bottom, "bottom of the model", "base"),
        (at_top, "top of the model, which is below the ground,", "top"),
    ):
        if count >= _WORTH_A_WARNING * present:
            job.feedback.warn(
                f"{title}: cut off by the {edge} in {count / present:.0%} of the columns "
                f"that have it. There the {surface} is the model's, and the true thickness may be "
                "greater."
            )
