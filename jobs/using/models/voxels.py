"""A model's classes together with its probabilities, if there are any, read a piece at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import Gis, MapFile, Window
from ...space.grid import Grid
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import matching_bands, positions_of
from .raster import CLASSES, PROBABILITY, REALISATIONS, ModelRaster

_BLOCK = 256  # the side of the windows in which scattered columns are read


class Piece(NamedTuple):
    """Some voxels of a model.

    Attributes:
        classes: positions in the legend, and -1 for nodata.
        probabilities: the same shape behind an axis of classes, with NaN for nodata.
    """

    classes: Integers
    probabilities: Floats | None


@dataclass(frozen=True)
class Voxels:
    """A model's ``classes``, which are its ``probabilities`` if there is no class raster.

    ``bands`` holds, for each class of the legend, its place among the probabilities.
    """

    classes: ModelRaster
    probabilities: ModelRaster | None
    bands: list[int]

    @classmethod
    def open(
        cls, gis: Gis, file: MapFile, probability: MapFile | None, feedback: Feedback
    ) -> Voxels:
        """Open classes or probabilities, and refuse a raster that is not a 3-D model."""
        own = _opened(gis, file, (CLASSES, PROBABILITY), feedback.part(0.0, 0.8))
        if probability is None:
            bands = list(range(len(own.legend)))
            return cls(own, own if own.product == PROBABILITY else None, bands)
        other = _opened(gis, probability, (PROBABILITY,), feedback.part(0.8, 1.0))
        if own.is_tops and _same_surfaces(own, other):  # these add the classes in each package
            return cls(other, other, list(range(len(other.legend))))
        if own.is_tops or _shape(other.grid) != _shape(own.grid):
            raise CatfieldError(
                f"{file.name} and {probability.name} have different cells or levels. Give two "
                "rasters of the same run, or the probabilities alone as `INPUT`."
            )
        return cls(own, other, matching_bands(own, other))

    @property
    def grid(self) -> Grid:
        """The cells and the levels."""
        return self.classes.grid

    @property
    def legend(self) -> Legend:
        """The classes."""
        return self.classes.legend

    @property
    def field_name(self) -> str:
        """The field that was modelled."""
        return self.classes.field_name

    def columns(self, rows: Integers, columns: Integers, feedback: Feedback) -> Piece:
        """Return the voxels ``(levels, m)`` under the cells at ``rows (m,)`` and ``columns``.

        Only the parts of the files that hold them are read.
        """
        depth = self.grid.depth
        classes = np.empty((depth, len(rows)), np.int16)
        probabilities = np.empty((len(self.bands), *classes.shape), np.float32)
        blocks = rows // _BLOCK * self.grid.columns + columns // _BLOCK
        distinct = np.unique(blocks)
        for done, block in enumerate(distinct):
            held = np.flatnonzero(blocks == block)
            top, left = int(rows[held].min()), int(columns[held].min())
            down, across = rows[held] - top, columns[held] - left
            window = Window(top, left, int(down.max()) + 1, int(across.max()) + 1)
            cells = down * window.columns + across
            for level, piece in enumerate(self.read(window, range(depth), cells)):
                feedback.step((done + level / depth) / len(distinct))
                classes[level, held] = piece.classes
                if piece.probabilities is not None:
                    probabilities[:, level, held] = piece.probabilities
        return Piece(classes, None if self.probabilities is None else probabilities)

    def read(self, window: Window, levels: range, cells: Integers | None = None) -> Iterator[Piece]:
        """Yield the voxels ``(n,)`` of a window on each level, or those of its ``cells``."""
        own, other = self.classes, self.probabilities
        beside = None if other is None or other is own else other.read(window, levels, cells=cells)
        for bands in own.read(window, levels, cells=cells):
            if own.product == PROBABILITY:
                best, top = own.legend.decision.choose(bands)
                piece = Piece(np.where(np.isnan(top), np.int16(-1), best), bands)
            else:
                piece = Piece(positions_of(bands[0], own.legend), None)
            yield piece if beside is None else Piece(piece.classes, next(beside)[self.bands])


def _opened(gis: Gis, file: MapFile, products: tuple[str, ...], feedback: Feedback) -> ModelRaster:
    raster = ModelRaster.open(gis, file, feedback)
    if raster.product not in products:
        cure = f"Choose that run's “{'” or “'.join(products)}” raster"
        if raster.product == REALISATIONS and CLASSES in products:
            cure += ", or take one realisation from it with catfield:slice"
        raise CatfieldError(f"{file.name} is the “{raster.product}” raster of its run. {cure}.")
    return raster


def _same_surfaces(one: ModelRaster, other: ModelRaster) -> bool:
    if one.surfaces is None or other.surfaces is None:
        return False
    return np.array_equal(one.surfaces.record.pins.fields, other.surfaces.record.pins.fields)


def _shape(grid: Grid) -> tuple[object, ...]:
    return grid.transform, grid.rows, grid.columns, grid.levels
