"""A raster that Catfield wrote, read down its levels a window at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import Gis, MapFile, Window
from ...space.grid import Grid, levels_between
from ...storage.rasters.ground import GroundGrid
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import open_classes, open_north_up, open_probabilities
from ...storage.rasters.reading import examined
from ...storage.rasters.scale import Scale
from ...storage.rasters.stored import Stored, grid_of
from ...storage.surfaces.opening import TOPS, SurfaceRaster, open_surfaces

CLASSES, PROBABILITY, REALISATIONS = "classes", "probability", "realisations"
"""The names of the products that say which class is where."""

_BANDS_PER_OPENING = 256  # GDAL keeps every block that it has read until the file is closed


@dataclass(frozen=True)
class ModelRaster:
    """Any product of a run, whose ``bands`` repeat for each level.

    Attributes:
        scale: how the bands become probabilities, if that is what they are.
        ground: the one that the file stores, if any.
        surfaces: those of a ground model. Its tops are read as classes, a package to each.
    """

    gis: Gis
    file: MapFile
    grid: Grid
    product: str
    field_name: str
    legend: Legend
    bands: tuple[str, ...]
    scale: Scale | None
    ground: GroundGrid | None
    surfaces: SurfaceRaster | None = None

    @classmethod
    def open(
        cls, gis: Gis, file: MapFile, feedback: Feedback, *, flat_realisations: bool = False
    ) -> ModelRaster:
        """Open a 3-D raster, or 2-D realisations if they are allowed. Refuse all else."""
        file = examined(gis, file, feedback)
        with open_north_up(gis, file) as raster:
            info, stored = raster.info, Stored.of(raster.info)
        if stored and stored.product == TOPS:
            return cls._of_tops(open_surfaces(gis, file))
        if not stored or not (
            stored.levels or (flat_realisations and stored.product == REALISATIONS)
        ):
            raise not_a_model(file)
        grid, legend, scale = grid_of(info, stored.levels), stored.legend, None
        if not (bands := bands_of_a_level(info.descriptions, stored)):
            raise rearranged(file)
        if stored.product == CLASSES:
            legend = open_classes(gis, file, feedback).legend
        elif stored.product == PROBABILITY:
            probabilities = open_probabilities(gis, file, feedback)
            if probabilities.grid.levels != stored.levels:
                raise rearranged(file)
            scale = probabilities.scale
        about = stored.product, stored.field_name, legend, bands, scale
        surfaces = SurfaceRaster.carried_by(gis, file)
        return cls(gis, file, grid, *about, GroundGrid.stored_in(info), surfaces)

    @classmethod
    def _of_tops(cls, tops: SurfaceRaster) -> ModelRaster:
        """Give the tops the model's levels, from its bottom up to above them."""
        record, name = tops.record, tops.field_name
        count, lowest = (record.highest - tops.bottom) / record.step, tops.bottom + record.step / 2
        levels = levels_between(
            lowest + max(1, math.ceil(count)) * record.step, lowest, record.step
        )
        about = CLASSES, name, tops.package_legend, (name,), None, None, tops
        return cls(tops.gis, tops.file, replace(tops.grid, levels=levels), *about)

    @property
    def is_tops(self) -> bool:
        """Whether the file holds tops, and no cells."""
        return self.surfaces is not None and self.surfaces.product == TOPS

    def mapped(self, window: Window, cells: Integers | None = None) -> Flags:
        """Flag the columns ``(n,)`` of a window, or of its ``cells``, that the model has."""
        depth, band = self.grid.depth, 0 if self.scale is None else None
        (lowest,) = self.read(window, range(depth - 1, depth), band, cells)
        return np.isfinite(lowest[0])

    def read(
        self, window: Window, levels: range, band: int | None = None, cells: Integers | None = None
    ) -> Iterator[Floats]:
        """Yield the bands ``(b, n)`` of a window on each level, or just one ``band``.

        ``cells (n,)`` picks some of the window's cells, which are numbered row by row.
        """
        count, picked = len(self.bands), slice(None) if cells is None else cells
        if self.surfaces is not None and self.is_tops:
            found = self.surfaces.at(self.grid.window_centres(window)[picked])
            codes = np.array([*self.legend.codes, np.nan])
            for level in levels:
                packages = found.package_at(np.array(self.grid.levels[level]))
                yield np.where(np.isnan(found.ground), np.nan, codes[packages])[None]
            return
        bands = range(count) if band is None else [band]
        at_once = max(1, _BANDS_PER_OPENING // len(bands))
        for start in range(0, len(levels), at_once):
            with open_north_up(self.gis, self.file) as raster:
                for level in levels[start : start + at_once]:
                    values = np.stack(
                        [raster.read(level * count + b, window).ravel()[picked] for b in bands]
                    )
                    yield values if self.scale is None else self.scale.probabilities(values)


def is_model(gis: Gis, file: MapFile) -> bool:
    """Tell whether a raster holds tops, or levels as Catfield wrote them."""
    with gis.open(file) as raster:
        stored, names = Stored.of(raster.info), raster.info.descriptions
    if stored is None:
        return False
    return stored.product == TOPS or bool(stored.levels and bands_of_a_level(names, stored))


def not_a_model(file: MapFile) -> CatfieldError:
    """Return the error for a raster without levels."""
    return CatfieldError(
        f"{file.name} is a 2-D raster, and this needs a 3-D model. Choose a raster of a model "
        "that Catfield made from boreholes, or with `LEVEL_TOP`, `LEVEL_BOTTOM` and `LEVEL_STEP`."
    )


def rearranged(file: MapFile) -> CatfieldError:
    """Return the error for a model whose bands another program has picked or moved."""
    return CatfieldError(
        f"The bands of {file.name} no longer match the levels that it was made with. Choose the "
        "model's raster as Catfield wrote it."
    )


def bands_of_a_level(descriptions: tuple[str, ...], stored: Stored) -> tuple[str, ...]:
    """Return the names of the bands that each level has, or none if bands were picked or moved."""
    count, odd = divmod(len(descriptions), max(1, len(stored.levels)))
    named = [text.rpartition(" at z = ") for text in descriptions]
    if odd or not stored.levels:
        return () if odd else descriptions
    if any(at and z != f"{stored.levels[n // count]:.12g}" for n, (_, at, z) in enumerate(named)):
        return ()
    return tuple(name or whole for name, _, whole in named[:count])
