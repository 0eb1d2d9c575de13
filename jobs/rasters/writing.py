"""Streaming a map's tiles from the workers into its rasters."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.analysis.products import Tally, ZoneRule
from ...core.base.engine import Workers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ..space.areas import CellAreas
from ..space.gis import Gis
from ..space.grid import Grid, tile_side
from . import sidecars
from .ground import GroundGrid
from .layout import Product, standard_products
from .legend import Legend
from .staging import Staging, require_geotiffs, style_path, style_taken
from .stored import Stored
from .tiles import Focus, Preview, Renderer, Source

_SIDE_IN_3D = 64  # small, so that a stack holds many levels of each column


class Written(NamedTuple):
    """The sums over a written map, and a picture of it.

    Areas are in square metres or, without a CRS, in square map units; in 3-D, over all levels,
    with the cells at the ground counted in part.
    """

    tally: Tally
    preview: Preview


@dataclass(frozen=True)
class MapWriter:
    """Writes those of the staging's outputs that are standard products, or among ``extras``.

    Each raster stores the ``ground`` of a 3-D model that has one. Its top level is mostly air,
    so its styles open on the level of the ``focus``.
    """

    gis: Gis
    staging: Staging
    grid: Grid
    field_name: str
    legend: Legend
    rule: ZoneRule
    extras: Mapping[str, Product] = field(default_factory=dict)
    ground: GroundGrid | None = None
    focus: Focus | None = None

    def __post_init__(self) -> None:
        """Refuse what cannot be written, while no time has been spent."""
        require_geotiffs({name: self.staging.outputs[name] for name in self._products})
        for product in self._products.values():
            product.spec(self.grid, {}, tile_side(1))

    def write(
        self, source: Source, workers: Workers, feedback: Feedback, tile_size: int | None = None
    ) -> Written:
        """Make every tile from ``source``. The result does not depend on ``tile_size``."""
        grid, products, rule = self.grid, self._products, self.rule
        if rule.probability > rule.ceiling + 1e-9:
            feedback.warn(
                f"ZONE_VARIANCE ends the zone at a probability of {rule.ceiling:.2f}. To take it "
                f"up to {rule.probability:g}, set ZONE_VARIANCE to 0."
            )
        bands = max([len(self.legend), *(len(product.bands) for product in products.values())])
        block = _SIDE_IN_3D if grid.depth > 1 else tile_side(bands)
        size = tile_size or block
        areas = CellAreas(grid, self.gis)
        render = Renderer(source, grid, self.legend, self.rule, tuple(products), areas, self.ground)
        ground = self.ground.metadata() if self.ground else {}
        specs = {
            name: product.spec(grid, {**self._stored(product).metadata(), **ground}, block)
            for name, product in products.items()
        }
        share = 0.85 if any(spec.overviews for spec in specs.values()) else 0.99
        preview, tally = Preview.blank(grid, self._focus), None
        with ExitStack() as stack:
            files = {
                name: stack.enter_context(self.gis.create(self._staged(name), spec))
                for name, spec in specs.items()
            }
            stacks = workers.map(render, *grid.stacks(size, bands), feedback.part(0.0, share))
            for rendered in stack.enter_context(closing(stacks)):
                window, levels = rendered.stack
                for name, piece in rendered.bands.items():
                    files[name].write(levels.start * len(products[name].bands), window, piece)
                tally = rendered.tally if tally is None else tally + rendered.tally
                preview.paste(rendered)
            if tally is None or not tally.cells.any():
                raise CatfieldError(
                    "Every cell of the map is nodata. Check that the extent, mask, convex hull and "
                    "maximum distance overlap, and that the cells are small enough to fit inside. "
                    "For samples in degrees, the distance is in metres."
                )
            each = (1 - share) / max(1, len(files))
            for done, file in enumerate(files.values()):
                file.finish(feedback.part(share + done * each, share + (done + 1) * each))
        for name, product in products.items():
            self._write_sidecars(name, product, feedback)
        return Written(tally, preview)

    @property
    def _products(self) -> dict[str, Product]:
        known = {**standard_products(self.field_name, self.legend), **self.extras}
        return {name: product for name, product in known.items() if name in self.staging.outputs}

    @property
    def _focus(self) -> Focus:
        """The focus that was given, or else the highest level that is mostly under the ground."""
        grid, level = self.grid, self.grid.depth // 2
        if self.ground is not None:
            heights = grid.underground(np.nanmedian(self.ground.heights), np.arange(grid.depth))
            level = int((heights >= 1).argmax())
        return self.focus or Focus(level, grid.rows // 2)

    def _stored(self, product: Product) -> Stored:
        return Stored(product.name, self.field_name, self.legend, self.grid.levels)

    def _staged(self, name: str) -> Path:
        return self.staging.stage(self.staging.outputs[name])

    def _write_sidecars(self, name: str, product: Product, feedback: Feedback) -> None:
        """Write the style and the attribute table. The raster is worth keeping without them."""
        path, texts = self.staging.outputs[name], {}
        if self.staging.may_style(path):
            level = 0 if self.ground is None else self._focus.level
            texts[style_path(path)] = sidecars.on_band(
                product.style, level * len(product.bands) + 1
            )
        else:
            feedback.warn(style_taken(path))
        # GDAL makes its own .aux.xml only for a CRS that a GeoTIFF cannot hold.
        own = Path(f"{self._staged(name)}.aux.xml")
        if product.legend is not None:
            wkt = self.grid.crs.wkt if self.grid.crs and own.exists() else None
            bands = len(product.bands) * self.grid.depth
            texts[Path(f"{path}.aux.xml")] = sidecars.attribute_table(product.legend, bands, wkt)
        elif own.exists():
            texts[Path(f"{path}.aux.xml")] = own.read_text(encoding="utf-8")
        for final, text in texts.items():
            try:
                if final.is_dir():
                    raise IsADirectoryError("a folder has that name")
                self.staging.stage(final).write_text(text, encoding="utf-8")
            except OSError as error:
                self.staging.abandon(final)
                feedback.warn(f"{final.name} could not be written ({error}). The raster is whole.")
