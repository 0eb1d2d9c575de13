"""The rasters that a run can write: their bands, data types, nodata, styles and file layout."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ....core.base.errors import CatfieldError
from ....core.base.limits import MAX_BANDS
from ....core.estimator import ExtraOutput
from ....core.samples import Samples
from ...space.gis import RasterSpec
from ...space.grid import Grid
from . import sidecars
from .legend import Legend
from .palette import INK, channels, ordered_colours

CLASSES = "OUTPUT"
PROBABILITY = "OUTPUT_PROBABILITY"
ZONE = "OUTPUT_ZONE"
UNCERTAINTY = "OUTPUT_UNCERTAINTY"
SECOND = "OUTPUT_SECOND"

ZONE_NODATA = 255

_SMALLEST_WITH_OVERVIEWS = 2048  # cells along the longer side
_SMALLEST_OVERVIEW = 512


@dataclass(frozen=True)
class Product:
    """One raster. In 3-D its ``bands`` repeat for each level, from the top one down.

    Attributes:
        name: what the file's metadata calls it.
        style: the text of its ``.qml``.
        legend: the classes in its cells, if it holds classes.
        metadata: items that only this raster has.
    """

    name: str
    bands: tuple[str, ...]
    style: str
    dtype: str = "float32"
    nodata: float = math.nan
    legend: Legend | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_classes(cls, name: str, bands: tuple[str, ...], legend: Legend) -> Product:
        """Return a raster whose bands hold the legend's codes."""
        return cls(name, bands, sidecars.class_style(legend), *legend.storage, legend)

    def spec(self, grid: Grid, metadata: Mapping[str, str], block: int) -> RasterSpec:
        """Return how to write it on a grid, in blocks of ``block`` cells square."""
        descriptions = self.bands
        if grid.levels:
            descriptions = tuple(f"{b} at z = {z:.12g}" for z in grid.levels for b in self.bands)
        if len(descriptions) > MAX_BANDS:
            raise CatfieldError(
                f"The {self.name} raster would have {len(descriptions):,} bands, and a GeoTIFF "
                f"holds {MAX_BANDS:,}. Use fewer levels, or skip that output."
            )
        colours = {}
        if self.legend and len(descriptions) == 1 and self.dtype in ("uint8", "uint16"):
            pairs = zip(self.legend.codes, self.legend.colours)
            colours = {code: (*channels(colour), 255) for code, colour in pairs}
        options = {
            "TILED": "YES",
            "BLOCKXSIZE": str(block),
            "BLOCKYSIZE": str(block),
            "INTERLEAVE": "BAND",
            "PHOTOMETRIC": "PALETTE" if colours else "MINISBLACK",  # three bytes are not RGB
            "COMPRESS": "DEFLATE",
            "ZLEVEL": "1",
            "BIGTIFF": "IF_SAFER",
        }
        return RasterSpec(
            rows=grid.rows,
            columns=grid.columns,
            transform=grid.transform,
            crs=grid.crs,
            descriptions=descriptions,
            metadata={**metadata, **self.metadata},
            dtype=self.dtype,
            nodata=self.nodata,
            colours=colours,
            options=options,
            overviews=_overview_factors(max(grid.rows, grid.columns)),
        )


def standard_products(field_name: str, legend: Legend) -> dict[str, Product]:
    """Return the rasters that follow from probabilities, by the names of their parameters."""
    zone = Legend(("Certain", "Uncertain"), (0, 1), ("#ffffff", INK))
    doubts = ("Interpolation variance", "Sureness", "Probability of the mapped class")
    return {
        CLASSES: Product.of_classes("classes", (field_name,), legend),
        SECOND: Product.of_classes("classes", (f"{field_name}, second most probable",), legend),
        PROBABILITY: Product(
            "probability", legend.labels, sidecars.ramp_style(0, 1, ordered_colours(5))
        ),
        ZONE: Product(
            "zone", ("Uncertainty zone",), sidecars.zone_style(), "uint8", ZONE_NODATA, zone
        ),
        UNCERTAINTY: Product(
            "uncertainty", doubts, sidecars.ramp_style(0, 0.25, ("#ffffff", "#fd8d3c", "#800026"))
        ),
    }


def extra_parameter(name: str) -> str:
    """Return the parameter of the raster that holds a method's extra output of this name."""
    return f"OUTPUT_{name.upper()}"


def extra_products(outputs: Iterable[ExtraOutput], samples: Samples) -> dict[str, Product]:
    """Return the rasters of a method's extra outputs, by the names of their parameters."""
    return {
        extra_parameter(name): Product(
            name, bands, sidecars.ramp_style(*limits(samples), ordered_colours(5))
        )
        for name, bands, limits in outputs
    }


def _overview_factors(side: int) -> tuple[int, ...]:
    if side < _SMALLEST_WITH_OVERVIEWS:
        return ()
    return tuple(2**step for step in range(2, 1 + math.ceil(math.log2(side / _SMALLEST_OVERVIEW))))
