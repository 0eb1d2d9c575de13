"""A finished 3-D model, with its probabilities if there are any, read a piece at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.analysis.products import most_probable
from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ..space.gis import Gis, MapFile, Window
from ..space.grid import Grid, Tile
from .legend import Legend
from .opening import ClassMap, ProbabilityMap, matching_bands, open_map, open_probabilities
from .stored import Stored

_BLOCK = 256  # the side of the blocks in which rasters are stored, and so best read
_BANDS_PER_OPENING = 256  # GDAL keeps every block that it has read until the file is closed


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
    """A model's classes, which come from ``probabilities`` if there is no class raster.

    ``bands`` holds, for each class of the legend, its place among the probabilities.
    """

    classes: ClassMap | ProbabilityMap
    probabilities: ProbabilityMap | None
    bands: list[int]

    @classmethod
    def open(
        cls, gis: Gis, file: MapFile, probability: MapFile | None, feedback: Feedback
    ) -> Voxels:
        """Open classes or probabilities, and refuse a raster that is not a 3-D model."""
        _require_levels(gis, file)
        classes = open_map(gis, file, feedback.part(0.0, 0.8))
        if not classes.grid.levels:
            raise CatfieldError(
                f"The bands of {file.name} no longer match the levels that it was made with. "
                "Choose the model's raster as Catfield wrote it."
            )
        if probability is None:
            own = classes if isinstance(classes, ProbabilityMap) else None
            return cls(classes, own, list(range(len(classes.legend))))
        _require_levels(gis, probability)
        other = open_probabilities(gis, probability, feedback.part(0.8, 1.0))
        if _shape(other.grid) != _shape(classes.grid):
            raise CatfieldError(
                f"{file.name} and {probability.name} have different cells or levels. Give two "
                "rasters of the same run, or the probabilities alone as INPUT."
            )
        return cls(classes, other, matching_bands(classes, other))

    @property
    def grid(self) -> Grid:
        """The cells and the levels."""
        return self.classes.grid

    @property
    def legend(self) -> Legend:
        """The classes."""
        return self.classes.legend

    @property
    def has_depths(self) -> bool:
        """Whether Z rises from the top level down, and so is a depth."""
        return self.grid.levels[-1] > self.grid.levels[0]

    @property
    def upwards(self) -> int:
        """The sign that turns the model's Z into a height."""
        return -1 if self.has_depths else 1

    @property
    def heights(self) -> Floats:
        """The middle of each level ``(levels,)``, from the top down. A depth becomes negative."""
        return np.array(self.grid.levels) * self.upwards + 0.0

    @property
    def level_step(self) -> float:
        """The thickness of a level. A model of one level does not say, and gets 1."""
        levels = self.grid.levels
        return float(f"{abs(levels[-1] - levels[0]) / (len(levels) - 1):.10g}") if levels[1:] else 1

    def read(self, tile: Tile) -> Piece:
        """Return the voxels ``(rows, columns)`` of a tile."""
        if self.probabilities is None:
            return Piece(self.classes.classes(tile), None)
        probabilities = self.probabilities.read(tile)
        if self.probabilities is self.classes:
            return Piece(_best(probabilities), probabilities)
        return Piece(self.classes.classes(tile), probabilities[self.bands])

    def columns(self, rows: Integers, columns: Integers, feedback: Feedback) -> Piece:
        """Return the voxels ``(levels, m)`` under the cells at ``rows (m,)`` and ``columns``."""
        own, other = self.classes, self.probabilities
        if other is None:
            return Piece(_classes_under(own, rows, columns, feedback), None)
        probabilities = _probabilities_under(other, rows, columns, feedback.part(0.0, 0.8))
        if other is own:
            return Piece(_best(probabilities), probabilities)
        classes = _classes_under(own, rows, columns, feedback.part(0.8, 1.0))
        return Piece(classes, probabilities[self.bands])


def _require_levels(gis: Gis, file: MapFile) -> None:
    with gis.open(file) as raster:
        stored = Stored.of(raster.info)
    if stored is None or not stored.levels:
        raise CatfieldError(
            f"{file.name} is a 2-D raster, and this needs a 3-D model. Choose the classes or the "
            "probabilities of a model that Catfield made from boreholes, or with LEVEL_TOP, "
            "LEVEL_BOTTOM and LEVEL_STEP."
        )


def _shape(grid: Grid) -> tuple[object, ...]:
    return grid.transform, grid.rows, grid.columns, grid.levels


def _best(probabilities: Floats) -> Integers:
    best, top = most_probable(probabilities)
    return np.where(np.isnan(top), np.int16(-1), best)


def _classes_under(
    raster: ClassMap | ProbabilityMap, rows: Integers, columns: Integers, feedback: Feedback
) -> Integers:
    if isinstance(raster, ProbabilityMap):
        return _best(_probabilities_under(raster, rows, columns, feedback))
    codes = _bands_at(raster, raster.grid.depth, rows, columns, feedback)
    positions = np.full(codes.shape, -1, np.int16)
    for position, code in enumerate(raster.legend.codes):
        positions[codes == code] = position
    return positions


def _probabilities_under(
    raster: ProbabilityMap, rows: Integers, columns: Integers, feedback: Feedback
) -> Floats:
    levels, count = raster.grid.depth, raster.scale.bands
    values = _bands_at(raster, levels * count, rows, columns, feedback)
    return raster.scale.probabilities(values.reshape(levels, count, len(rows)).swapaxes(0, 1))


def _bands_at(
    raster: ClassMap | ProbabilityMap,
    count: int,
    rows: Integers,
    columns: Integers,
    feedback: Feedback,
) -> Floats:
    """Return all bands ``(count, m)`` at some cells, reading only the blocks that hold them."""
    values = np.empty((count, len(rows)))
    blocks = rows // _BLOCK * raster.grid.columns + columns // _BLOCK
    distinct = np.unique(blocks)
    for done, block in enumerate(distinct):
        held = np.flatnonzero(blocks == block)
        top, left = int(rows[held].min()), int(columns[held].min())
        down, across = rows[held] - top, columns[held] - left
        window = Window(top, left, int(down.max()) + 1, int(across.max()) + 1)
        for first in range(0, count, _BANDS_PER_OPENING):
            feedback.step((done + first / count) / len(distinct))
            with raster.gis.open(raster.file) as reader:
                for band in range(first, min(count, first + _BANDS_PER_OPENING)):
                    values[band, held] = reader.read(band, window)[down, across]
    return values
