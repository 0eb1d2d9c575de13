"""All of an area-class map but its geometry: the patches of one level, and their attributes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix

from ....core.analysis.boundaries import Boundaries
from ....core.analysis.patches import Patches, find_patches, require_size
from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...reading.shares import write_shares
from ...space.areas import CellAreas
from ...space.gis import Gis, Window
from ...space.grid import Grid, Tile
from ...space.outline import corners
from ...storage.rasters.opening import ClassMap, ProbabilityMap, matching_bands, side_to_read

MAX_POLYGONS = 500_000

CLASS_COLUMNS: dict[str, type] = {
    "class": str,
    "code": int,
    "area": float,
    "mean_prob": float,
    "zone_share": float,
    "shares": str,
}
ZONE_COLUMNS: dict[str, type] = {"area": float, "mean_prob": float}

_UNCERTAIN = 1
_NEGLIGIBLE = 1e-4  # of a patch within a tile
_FOREIGN = 0.5  # of the top probability: the classes of a map's own run have far more


@dataclass(frozen=True)
class PatchLayer:
    """A layer to be: patches of classes, or else of the zone, and a row for each that is drawn."""

    patches: Patches
    rows: dict[int, tuple[object, ...]]
    of_zone: bool = False


@dataclass(frozen=True)
class Level:
    """One level of a map, with its probabilities if there are any.

    Attributes:
        bands: for each class of ``classes``, its band of ``probabilities``.
        areas: of the cells, in square metres or, without a CRS, in square map units.
    """

    classes: ClassMap | ProbabilityMap
    probabilities: ProbabilityMap | None
    bands: list[int]
    level: int
    areas: Floats | float
    rule: ZoneRule

    @classmethod
    def of(
        cls,
        classes: ClassMap | ProbabilityMap,
        probabilities: ProbabilityMap | None,
        z: float | None,
        rule: ZoneRule,
        feedback: Feedback,
    ) -> Level:
        """Choose the level at ``z``, and refuse rasters that are too large or do not match."""
        require_size(classes.grid.rows, classes.grid.columns)
        if probabilities is None and isinstance(classes, ProbabilityMap):
            probabilities = classes
        bands = [] if probabilities is None else _aligned_bands(classes, probabilities)
        level = _level_at(classes.grid, z, feedback)
        areas = _cell_areas(classes.gis, classes.grid, feedback)
        return cls(classes, probabilities, bands, level, areas, rule)

    def class_sheet(self, minimum_area: float, feedback: Feedback) -> PatchLayer:
        """Return a polygon for each patch of a class, with ``CLASS_COLUMNS``."""
        cells = np.empty((self.classes.grid.rows, self.classes.grid.columns), np.int16)
        for tile in self._tiles(feedback.part(0.0, 0.3)):
            cells[_slices(tile.window)] = self.classes.classes(tile)
        patches = self._patches(cells, minimum_area, feedback.part(0.3, 0.7))
        if minimum_area:
            changed = (cells != patches.classes.astype(np.int16)[patches.index]) & (cells >= 0)
            feedback.info(
                f"Merging small patches changed the class of {changed.sum():,} of "
                f"{counted(int(patches.cells.sum()), 'cell')}."
            )
        if islands := int((patches.area < minimum_area * (1 - 1e-9)).sum()):
            feedback.warn(
                f"Kept {counted(islands, 'polygon')} under the minimum area, for lack of any "
                "neighbour to merge with."
            )
        means, shares, legend = _Means(patches, 2), _Shares(patches), self.classes.legend
        excess = 0.0  # of the cells' own probabilities over what a foreign map's would be
        for window, bands in self._probabilities(feedback.part(0.7, 1.0)):
            own, top = patches.own(bands[self.bands], window.row, window.column), bands.max(axis=0)
            means.add(window, own, self.rule.contains(top))
            shares.add(window, bands)
            excess += float(np.nansum(own - _FOREIGN * top))
        if excess < 0:
            feedback.warn(
                "The probabilities speak against the polygons' classes on much of the map. Check "
                "that `INPUT` and `PROBABILITY` are of one run and level, and `MINIMUM_AREA`."
            )
        named = (self.probabilities or self.classes).legend.labels
        if self.bands and len(named) == len(legend):  # unnamed bands take the classes' names
            named = tuple(legend.labels[k] for k in np.argsort(self.bands))
        columns = patches.area.tolist(), *means.result().tolist(), shares.texts(named)
        values = zip(patches.classes.tolist(), *columns)
        rows = [(legend.labels[k], legend.codes[k], *others) for k, *others in values]
        return PatchLayer(patches, dict(enumerate(rows)))

    def zone_sheet(self, minimum_area: float, feedback: Feedback) -> PatchLayer:
        """Return a polygon for each patch of the uncertainty zone, with ``ZONE_COLUMNS``."""
        if self.probabilities is None:
            raise CatfieldError(
                "The uncertainty zone comes from probabilities. Give them as `PROBABILITY`, or "
                "skip `OUTPUT_ZONE`."
            )
        cells = np.empty((self.classes.grid.rows, self.classes.grid.columns), np.int8)
        for window, bands in self._probabilities(feedback.part(0.0, 0.3)):
            top = bands.max(axis=0)
            cells[_slices(window)] = np.where(np.isnan(top), -1, self.rule.contains(top))
        patches = self._patches(cells, minimum_area, feedback.part(0.3, 0.7))
        means = _Means(patches, 1)
        for window, bands in self._probabilities(feedback.part(0.7, 1.0)):
            means.add(window, bands.max(axis=0))
        drawn = np.flatnonzero(patches.classes == _UNCERTAIN)
        rows = zip(patches.area[drawn].tolist(), means.result()[0, drawn].tolist())
        return PatchLayer(patches, dict(zip(drawn.tolist(), rows)), of_zone=True)

    def leads(self, sheet: PatchLayer, boundaries: Boundaries, feedback: Feedback) -> Floats:
        """Return how far the class before each edge leads that after it, in both cells ``(2, e)``.

        It is NaN without probabilities, and for the zone.
        """
        leads = np.full(boundaries.rows.shape, np.nan)
        for window, bands in () if sheet.of_zone else self._probabilities(feedback):
            rows, columns = boundaries.rows - window.row, boundaries.columns - window.column
            inside = (
                (rows >= 0) & (rows < window.rows) & (columns >= 0) & (columns < window.columns)
            )
            classes = sheet.patches.classes[boundaries.patches[:, np.nonzero(inside)[1]]]
            first, second = bands[np.array(self.bands)[classes], rows[inside], columns[inside]]
            leads[inside] = first - second
        return leads

    def certain(self, sheet: PatchLayer, feedback: Feedback) -> Integers:
        """Return each cell's class ``(rows, columns)``, and -1 where that class is in doubt."""
        patches = sheet.patches
        cells = patches.classes.astype(np.int16)[patches.index]
        for window, bands in self._probabilities(feedback):
            own = patches.own(bands[self.bands], window.row, window.column)
            cells[_slices(window)][np.isnan(own) | self.rule.contains(own)] = -1
        return cells

    def _patches(self, cells: Integers, minimum_area: float, feedback: Feedback) -> Patches:
        patches = find_patches(cells, minimum_area, self.areas, feedback)
        if len(patches) > MAX_POLYGONS:
            raise CatfieldError(
                f"The map has {len(patches):,} patches, and the limit is {MAX_POLYGONS:,}. Raise "
                f"`MINIMUM_AREA`: half of them are no larger than {np.median(patches.area):.6g}."
            )
        return patches

    def _tiles(self, feedback: Feedback) -> Iterator[Tile]:
        bands = len((self.probabilities or self.classes).legend)
        for window in _windows(self.classes.grid, side_to_read(bands), feedback):
            yield Tile(window, self.level)

    def _probabilities(self, feedback: Feedback) -> Iterator[tuple[Window, Floats]]:
        if self.probabilities is not None:
            for tile in self._tiles(feedback):
                yield tile.window, self.probabilities.read(tile)


class _Means:
    """Each patch's means of a few measures, over the cells where the first is known."""

    def __init__(self, patches: Patches, measures: int) -> None:
        self._index = patches.index
        self._sums = np.zeros((1 + measures, len(patches)))

    def add(self, window: Window, *measures: Floats) -> None:
        index = self._index[_slices(window)]
        known = (index >= 0) & ~np.isnan(measures[0])
        for sums, values in zip(self._sums, (known, *measures)):
            sums += np.bincount(index[known], values[known], len(sums))

    def result(self) -> Floats:
        return self._sums[1:] / np.where(self._sums[0], self._sums[0], np.nan)


class _Shares:
    """Each patch's sums of all the probabilities: what it is expected to hold."""

    def __init__(self, patches: Patches) -> None:
        self._index, self._count = patches.index, len(patches)
        self._parts: list[tuple[Floats, Integers, Integers]] = []

    def add(self, window: Window, bands: Floats) -> None:
        index = self._index[_slices(window)]
        known = (index >= 0) & ~np.isnan(bands[0])
        patches, own = np.unique(index[known], return_inverse=True)
        sums = np.array([np.bincount(own, band[known], len(patches)) for band in bands])
        classes, at = np.nonzero(sums > _NEGLIGIBLE * sums.sum(axis=0))
        self._parts.append((sums[classes, at], patches[at], classes))

    def texts(self, labels: Sequence[str]) -> list[str | None]:
        if not self._parts:
            return [None] * self._count
        sums, *places = map(np.concatenate, zip(*self._parts))
        table, names = csr_matrix((sums, places), (self._count, len(labels))), np.array(labels)
        rows = map(slice, table.indptr[:-1], table.indptr[1:])
        return [
            write_shares(names[table.indices[row]].tolist(), table.data[row])
            if row.stop > row.start
            else None
            for row in rows
        ]


def _aligned_bands(classes: ClassMap | ProbabilityMap, probabilities: ProbabilityMap) -> list[int]:
    """Return the band of each class, if the two rasters have the same grid."""
    one, other = classes.grid, probabilities.grid
    names = f"{classes.file.name} and {probabilities.file.name}"
    same_shape = (one.rows, one.columns, one.levels) == (other.rows, other.columns, other.levels)
    shift = np.abs(corners(one.extent) - corners(other.extent)).max()
    if not same_shape or shift > 0.01 * min(one.cell_width, one.cell_height):
        raise CatfieldError(
            f"{names} differ in extent, cell size or levels. Give two rasters of the same run, or "
            "the probabilities alone as `INPUT`."
        )
    return matching_bands(classes, probabilities)


def _level_at(grid: Grid, z: float | None, feedback: Feedback) -> int:
    if not grid.levels:
        if z is not None:
            feedback.warn("The map has no levels, so `LEVEL` is ignored.")
        return 0
    levels = np.array(grid.levels)
    level = 0 if z is None else int(np.abs(levels - z).argmin())
    step = np.ptp(levels) / max(1, len(levels) - 1)
    if z is not None and not abs(levels[level] - z) <= step / 2 + 1e-9 * max(1, abs(z)):
        raise CatfieldError(
            f"`LEVEL` is {z:g}, and the map's levels run from {levels[0]:g} to {levels[-1]:g}. "
            "Give the Z of one of them."
        )
    feedback.info(
        f"The polygons show level {level + 1} of {len(levels)}, at z = {levels[level]:g}. `LEVEL` "
        "chooses another."
    )
    return level


def _cell_areas(gis: Gis, grid: Grid, feedback: Feedback) -> Floats | float:
    measure = CellAreas(grid, gis)
    if measure.even is not None:
        return measure.even
    feedback.info("Areas in the raster's CRS are not true here, so they are taken on the ground.")
    areas = np.empty((grid.rows, grid.columns), np.float32)
    for window in _windows(grid, 128, feedback):
        found = measure.at(grid.window_centres(window))
        areas[_slices(window)] = found.reshape(window.rows, window.columns)
    return areas


def _windows(grid: Grid, size: int, feedback: Feedback) -> Iterator[Window]:
    flat = replace(grid, levels=())
    for done, tile in enumerate(flat.tiles(size)):
        feedback.step(done / flat.tile_count(size))
        yield tile.window


def _slices(window: Window) -> tuple[slice, slice]:
    row, column = window.row, window.column
    return slice(row, row + window.rows), slice(column, column + window.columns)
