"""The thickness, top and base of chosen classes in a 3-D model, and their volumes.

raster -> columns, a tile at a time -> sums and crossings down each -> three rasters, and a table
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from ....core.base.checks import require_choice
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import Table, listed
from ....core.simulation.intervals import FEWEST_FOR_INTERVAL, TOO_FEW, interval
from ...features import Features
from ...job import Job
from ...space.areas import CellAreas
from ...space.gis import MapFile
from ...space.grid import round_limits, tile_side
from ...space.outline import Outline
from ...space.shapes import Mask
from ...storage.rasters import sidecars
from ...storage.rasters.files import RasterFiles
from ...storage.rasters.layout import Product
from ...storage.rasters.palette import ordered_colours
from ..models.raster import CLASSES, PROBABILITY, REALISATIONS, ModelRaster
from ..models.vertical import Vertical
from .choice import chosen_classes
from .measuring import BASE, THICKNESS, TOP, Measurer, VolumeSums

COLUMNS = {
    "class": str,
    "code": int,
    "volume": float,
    "volume_5": float,
    "volume_95": float,
    "share": float,
    "thickness": float,
    "unlogged": float,
}

_Z_UNITS = {"metres": 1.0, "feet": 0.3048}
_WHITE_TO_BLUE = ("#ffffff", "#b7e0d2", "#4fb3bf", "#2070b0", "#0b2560")
_WORTH_A_WARNING = 0.05  # of the columns that have the classes
_GAP_WORTH_A_WARNING = 0.01  # of the mask


@dataclass(frozen=True)
class ThicknessOptions:
    """The parameters of ``catfield:thickness``; docs/models.md explains them."""

    classes: str | Sequence[object] | None = None
    as_depths: bool = False
    surface: MapFile | None = None
    mask: Mask | None = None
    upper_limit: float | None = None
    lower_limit: float | None = None
    z_unit: str | None = None
    level_step: float | None = None


@dataclass(frozen=True)
class Thickness:
    """The ``title`` of the chosen classes, whether top and base are depths, and the volumes."""

    title: str
    as_depths: bool
    volumes: Features

    @property
    def numbers(self) -> dict[str, float]:
        """The volume of all chosen classes together, by the name of its output."""
        return {"VOLUME": float(self.volumes.rows[-1][2])}


def make_thickness(job: Job, file: MapFile, options: ThicknessOptions) -> Thickness:
    """Write the rasters that were asked for, and return the volumes."""
    feedback = job.feedback
    measurer = _measurer(job, file, options)
    model, as_depths = measurer.model, measurer.as_depths
    metres, unit = _z_unit(model, options.z_unit, feedback)
    labels = [model.legend.labels[k] for k in measurer.chosen]
    title = listed(labels, 3) if len(labels) < len(model.legend) else model.field_name

    wanted = {name: each for name, each in _products(measurer).items() if job.wants(name)}
    grid, size = measurer.grid, tile_side(model.grid.depth if measurer.bedded else len(model.bands))
    files = RasterFiles(job.gis, job.staging, grid, model.field_name, model.legend, wanted)
    total = None
    with files.created(size, feedback.part(0.25, 1.0)) as canvas:
        done = job.workers.map(measurer, grid.tiles(size), grid.tile_count(size), canvas.feedback)
        with closing(done):
            for (bands, sums), tile in zip(done, grid.tiles(size)):
                for name in wanted:
                    canvas.write(name, tile.window, bands[name])
                total = sums if total is None else total + sums
        if total is None or not total.whole:
            raise CatfieldError(
                f"No cell of {file.name} is left to measure. Its levels run "
                f"{measurer.vertical.span()}. Check `MASK`, `SURFACE`, `UPPER_LIMIT` and "
                "`LOWER_LIMIT`."
            )
    for name in wanted:
        files.write_sidecars(name, _style(name, *total.ranges[name], as_depths), feedback)

    rows = _volume_rows(measurer, total, metres)
    _warn_of_edges(title, total, job)
    _warn_of_gaps(measurer, total, feedback)
    shown = [(label, *rest) for label, _, *rest in rows]
    header = ("class", "volume", "5%", "95%", "share of the ground", "mean thickness", "unlogged")
    note = TOO_FEW if measurer.from_realisations and len(model.bands) < FEWEST_FOR_INTERVAL else ""
    if total.above:
        note = f"A further {total.above * metres:,.0f} {unit} above the first top is not modelled."
    feedback.info("\n".join(Table(f"Volumes in {unit}", header, shown, note).lines()))
    return Thickness(title, as_depths, Features(COLUMNS, rows))


def _measurer(job: Job, file: MapFile, options: ThicknessOptions) -> Measurer:
    """Open the model, and refuse options that do not fit it."""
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
    limits = options.upper_limit, options.lower_limit
    vertical.check_limits(*limits)
    outline = None
    if options.mask is not None:
        outline = Outline.of_mask(options.mask, model.grid.crs, job.gis, feedback)
    as_depths = options.as_depths or not vertical.has_heights
    areas = CellAreas(model.grid, job.gis)
    return Measurer(model, vertical, chosen, as_depths, limits, outline, areas)


def _z_unit(model: ModelRaster, given: str | None, feedback: Feedback) -> tuple[float, str]:
    """Return what turns the cells' areas times Z into volumes, and the name of their unit."""
    crs = model.grid.crs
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


def _volume_rows(measurer: Measurer, total: VolumeSums, metres: float) -> list[tuple[object, ...]]:
    """Return ``COLUMNS`` for each chosen class and, if there are several, for all together."""
    legend = measurer.model.legend

    def row(label: str, code: int | None, classes: list[int]) -> tuple[object, ...]:
        volumes, beyond = total.volumes[:, classes].sum(axis=1), total.unlogged[classes].sum()
        mean = float(volumes.mean())
        band = (
            interval(volumes[:, None])[:, 0] * metres if measurer.from_realisations else [None] * 2
        )
        unlogged = None if measurer.vertical.strata is None else float(beyond) * metres
        return label, code, mean * metres, *band, mean / total.whole, mean / total.area, unlogged

    rows = [row(legend.labels[k], legend.codes[k], [k]) for k in measurer.chosen]
    together = row("Together", None, measurer.chosen)
    return [*rows, together] if len(rows) > 1 else rows


def _warn_of_gaps(measurer: Measurer, total: VolumeSums, feedback: Feedback) -> None:
    """Say how much of the mask the volumes leave out."""
    if measurer.outline is None:
        return
    grid = measurer.grid
    gap = 1 - total.covered * grid.cell_width * grid.cell_height / measurer.outline.area
    if gap >= _GAP_WORTH_A_WARNING:
        feedback.warn(
            f"The model has no cells under {min(gap, 0.99):.0%} of `MASK`, and the volumes leave "
            "that part out. To measure it all, make a model that covers the mask, with cells no "
            "wider than the mask is."
        )


def _warn_of_edges(title: str, total: VolumeSums, job: Job) -> None:
    """Say where the model, and not the ground, ends the classes."""
    if not total.present:
        if job.wants(TOP) or job.wants(BASE):
            job.feedback.warn(
                f"{title}: the most probable nowhere, so top and base are all nodata."
            )
        return
    for count, edge, surface in (
        (total.at_bottom, "bottom of the model", "base"),
        (total.at_top, "top of the model, which is below the ground,", "top"),
    ):
        if count >= _WORTH_A_WARNING * total.present:
            job.feedback.warn(
                f"{title}: cut off by the {edge} in {count / total.present:.0%} of the columns "
                f"that have it. There the {surface} is the model's, and the true thickness may be "
                "greater."
            )
