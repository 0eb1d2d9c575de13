"""A 3-D raster at one height or one depth below the ground, or one of its realisations.

raster -> columns, a tile at a time -> the cell of each that holds the height -> a raster
"""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.checks import require_count, require_number
from ...core.base.errors import CatfieldError
from ..job import Job
from ..space.gis import MapFile, Window
from ..space.grid import TileStack, tile_side
from ..storage.rasters import layout, sidecars
from ..storage.rasters.files import RasterFiles
from ..storage.rasters.layout import Product
from ..storage.rasters.palette import ordered_colours
from .models.raster import REALISATIONS, ModelRaster, rearranged
from .models.vertical import Vertical

OUTPUT = "OUTPUT"


@dataclass(frozen=True)
class SliceOptions:
    """The parameters of ``catfield:slice``. Realisations are counted from 1."""

    level: float | None = None
    depth: float | None = None
    realisation: int | None = None
    surface: MapFile | None = None

    @property
    def cuts(self) -> bool:
        """Whether a height or a depth is asked for."""
        return self.level is not None or self.depth is not None


@dataclass(frozen=True)
class Slice:
    """The mapped field, the name of the product, and the share of its cells that have a value."""

    field_name: str
    product: str
    mapped_share: float


def make_slice(job: Job, file: MapFile, options: SliceOptions) -> Slice:
    """Write the same product in 2-D or, for a realisation alone, its classes on every level."""
    feedback = job.feedback
    model = ModelRaster.open(job.gis, file, feedback.part(0.0, 0.2), flat_realisations=True)
    options = _checked(options, model)
    band = None if options.realisation is None else options.realisation - 1
    product, grid, ground = _product(model, options), model.grid, model.ground
    pieces: _Cut | _Copy = _Copy(model, band)
    if options.cuts:
        vertical = Vertical.of(model, options.surface, None, feedback.part(0.2, 0.3))
        pieces = _Cut(model, band, vertical, options)
        grid, ground = replace(grid, levels=()), None

    about = grid, model.field_name, model.legend, {OUTPUT: product}, ground
    files, size = RasterFiles(job.gis, job.staging, *about), tile_side(len(product.bands))
    mapped, low, high = 0, math.inf, -math.inf
    with files.created(size, feedback.part(0.3, 1.0)) as canvas:
        stacks, _ = grid.stacks(size, len(product.bands))
        done = job.workers.map(pieces, *grid.stacks(size, len(product.bands)), canvas.feedback)
        with closing(done):
            for cells, (window, levels) in zip(done, stacks):
                known = np.isfinite(cells)
                shown = cells[:, 0][known[:, 0]]
                mapped += len(shown)
                low, high = float(shown.min(initial=low)), float(shown.max(initial=high))
                stored = np.where(known, cells, product.nodata).astype(product.dtype)
                canvas.write(OUTPUT, window, stored, levels.start)
        if not mapped:
            raise pieces.nothing_there()
    if not product.style:
        product = replace(product, style=sidecars.ramp_style(low, high, ordered_colours(5)))
    files.write_sidecars(OUTPUT, files.opening_style(product), feedback)
    share = mapped / (grid.rows * grid.columns * grid.depth)
    feedback.conclude(made=f"The slice has a value in {share:.0%} of its cells.")
    return Slice(model.field_name, product.name, share)


def _checked(options: SliceOptions, model: ModelRaster) -> SliceOptions:
    """Refuse options that do not fit the raster. A model of one level needs none."""
    name, levels = model.file.name, model.grid.levels
    if options.level is not None and options.depth is not None:
        raise CatfieldError("Both `LEVEL` and `DEPTH` are set. Clear one of them.")
    if options.level is not None:
        require_number("LEVEL", options.level)
    if options.depth is not None:
        require_number("DEPTH", options.depth, 0)
    if options.realisation is not None:
        if model.product != REALISATIONS:
            raise CatfieldError(
                f"{name} is the “{model.product}” raster of its run, and has no realisations. "
                "Clear `REALISATION`, or choose the realisations of a simulation."
            )
        require_count("REALISATION", options.realisation, 1, len(model.bands))
    if not levels and (options.cuts or options.realisation is None):
        raise CatfieldError(
            f"{name} is a 2-D raster, and has no levels to cut. Set only `REALISATION`, from 1 to "
            f"{len(model.bands)}, to take one realisation from it."
        )
    if options.cuts or options.realisation is not None:
        return options
    if len(levels) > 1:
        raise CatfieldError(
            f"Say where to cut {name}: set `LEVEL`, from {levels[0]:g} to {levels[-1]:g}, or "
            "`DEPTH` below the ground."
        )
    return replace(options, level=levels[0])


def _product(model: ModelRaster, options: SliceOptions) -> Product:
    """Return what the slice is: the model's own product, or the classes of one realisation."""
    usual = layout.standard_products(model.field_name, model.legend)
    if options.realisation is not None:
        return usual[layout.CLASSES]
    if model.product == REALISATIONS:
        return Product.of_classes(model.product, model.bands, model.legend)
    for product in usual.values():
        if product.name == model.product:
            if len(product.bands) != len(model.bands):
                raise rearranged(model.file)
            return product
    return Product(model.product, model.bands, "")  # a method's own numbers, styled by their range


@dataclass(frozen=True)
class _Copy:
    """Gives a stack ``(levels, 1, n)`` of one realisation."""

    model: ModelRaster
    band: int | None

    def __call__(self, stack: TileStack) -> Floats:
        return np.stack(list(self.model.read(stack.window, stack.levels, self.band)))

    def nothing_there(self) -> CatfieldError:
        return CatfieldError(f"Every cell of {self.model.file.name} is nodata. Choose another.")


@dataclass(frozen=True)
class _Cut:
    """Gives a flat stack ``(1, b, n)``, from the cell of each column that holds the height."""

    model: ModelRaster
    band: int | None
    vertical: Vertical
    options: SliceOptions

    def __call__(self, stack: TileStack) -> Floats:
        vertical, level, depth = self.vertical, self.options.level, self.options.depth
        centres = self.model.grid.window_centres(stack.window)
        descent, first = vertical.descent(centres), 0
        if level is not None:
            heights = vertical.within_columns(level, vertical.datum(centres))
            above = np.array(vertical.levels) > np.fmax.reduce(heights) + vertical.step
            first = max(0, int(above.sum()) - 1)
        found = self._blank(stack.window)
        levels = range(first, len(vertical.levels))
        for z, cells in zip(
            vertical.levels[first:], self.model.read(stack.window, levels, self.band)
        ):
            faces = descent.cells(z, np.isfinite(cells[0]))
            if depth is not None:
                heights = descent.ground - depth
            np.copyto(found, cells, where=descent.holds(faces, heights))
            if (heights > z).all():
                break
        return found[None]

    def nothing_there(self) -> CatfieldError:
        level, depth = self.options.level, self.options.depth
        place = f"`DEPTH` {depth:g}" if level is None else f"`LEVEL` {level:g}"
        return CatfieldError(
            f"{self.model.file.name} has no cell under the ground at {place}. Its levels run "
            f"{self.vertical.span()}. Give a `LEVEL` or a `DEPTH` within them."
        )

    def _blank(self, window: Window) -> Floats:
        bands = len(self.model.bands) if self.band is None else 1
        return np.full((bands, window.rows * window.columns), np.nan)
