"""A run's GeoTIFFs while they are written, and the styles and tables that go beside them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.base.arrays import Array
from ....core.base.feedback import Feedback
from ...space.gis import Gis, RasterWriter, Window
from ...space.grid import Grid, tile_side
from ..files.styles import style_path, style_taken
from ..staging import Staging, require_geotiffs
from . import sidecars
from .ground import GroundGrid
from .layout import Product
from .legend import Legend
from .stored import Stored


@dataclass(frozen=True)
class RasterFiles:
    """The rasters of ``products``, by the names of their outputs. Each stores the ``ground``."""

    gis: Gis
    staging: Staging
    grid: Grid
    field_name: str
    legend: Legend
    products: Mapping[str, Product]
    ground: GroundGrid | None = None

    def __post_init__(self) -> None:
        """Refuse what cannot be written, while no time has been spent."""
        require_geotiffs({name: self.staging.outputs[name] for name in self.products})
        for product in self.products.values():
            product.spec(self.grid, {}, tile_side(1))

    @contextmanager
    def created(self, block: int, feedback: Feedback) -> Iterator[Canvas]:
        """Create the files, in blocks of ``block`` cells square, and finish them on leaving."""
        ground, specs = self.ground.metadata() if self.ground else {}, {}
        for name, product in self.products.items():
            stored = Stored(product.name, self.field_name, self.legend, self.grid.levels)
            specs[name] = product.spec(self.grid, {**stored.metadata(), **ground}, block)
        share = 0.85 if any(spec.overviews for spec in specs.values()) else 0.99
        with ExitStack() as stack:
            files = {
                name: stack.enter_context(self.gis.create(self._staged(name), spec))
                for name, spec in specs.items()
            }
            yield Canvas(files, self.products, feedback.part(0.0, share))
            each = (1 - share) / max(1, len(files))
            for done, file in enumerate(files.values()):
                file.finish(feedback.part(share + done * each, share + (done + 1) * each))

    def opening_style(self, product: Product, level: int | None = None) -> str:
        """Return a product's style. Where there is a ground, the top level is mostly air.

        The style then shows ``level``, or else the highest one that is mostly under the ground.
        """
        if self.ground is None:
            return product.style
        level = level_in_the_ground(self.grid, self.ground) if level is None else level
        return sidecars.on_band(product.style, level * len(product.bands) + 1)

    def write_sidecars(self, name: str, style: str, feedback: Feedback) -> None:
        """Write the style and the attribute table, unless other things have their names."""
        path, product, texts = self.staging.outputs[name], self.products[name], {}
        if self.staging.may_style(path):
            texts[style_path(path)] = style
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
            if final.is_dir():
                feedback.warn(f"{final.name} could not be written, as a folder has that name.")
            else:
                self.staging.stage(final).write_text(text, encoding="utf-8")

    def _staged(self, name: str) -> Path:
        return self.staging.stage(self.staging.outputs[name])


@dataclass(frozen=True)
class Canvas:
    """The open files. ``feedback`` is the part of the progress that filling them takes."""

    files: Mapping[str, RasterWriter]
    products: Mapping[str, Product]
    feedback: Feedback

    def write(self, name: str, window: Window, bands: Array, level: int = 0) -> None:
        """Write a window's ``bands (b, ...)``, from the first band of ``level`` on."""
        cells = bands.reshape(-1, window.rows, window.columns)
        self.files[name].write(level * len(self.products[name].bands), window, cells)


def level_in_the_ground(grid: Grid, ground: GroundGrid) -> int:
    """Return the highest level that is mostly under the ground."""
    heights = grid.underground(np.nanmedian(ground.heights), np.arange(grid.depth))
    return int((heights >= 1).argmax())
