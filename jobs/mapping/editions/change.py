"""What has changed from an earlier map: the areas from class to class, and a raster of them."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ....core.base.arrays import Array, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.old_map import OldMap
from ...job import Job
from ...reporting import percent
from ...space.areas import CellAreas
from ...space.gis import Window
from ...space.grid import TileStack
from ...space.projection import reproject
from ...storage.rasters.files import RasterFiles
from ...storage.rasters.layout import Product
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import open_north_up, positions_of
from ...storage.rasters.palette import channels
from ...storage.rasters.tiles import preview_stride
from ...storage.staging import require_geotiffs
from ..plan import Plan
from .previous import Previous

CHANGE = "OUTPUT_CHANGE"

_UNCOMPARED, _UNCHANGED = -2, -1
_BLOCK = 64  # cells along a side: no stack is smaller
_PALE = "#f2f2f2"
_OF_THE_NEW = 0.7  # a change has this much of its new class's colour, and the rest of the old one's

Before = Callable[[TileStack], Integers]
"""Gives the earlier map's ``(levels, rows, columns)`` as positions in its legend, or -1."""


class Change:
    """Compares the stacks of a ``plan``'s map with its previous edition, or else with its old map.

    Attributes:
        levels: ``(h, w)`` how many levels have changed, in the cells of the preview.
    """

    def __init__(self, job: Job, plan: Plan) -> None:
        self._job, self._plan, self._grid = job, plan, plan.domain.grid
        self._old = plan.previous.legend if plan.previous else plan.survey.legend
        self._same = np.arange(len(plan.legend))
        if plan.previous is not None:
            self._same = np.array(plan.previous.positions(plan.legend.labels))
        self._cell_areas, self._stride = CellAreas(self._grid, job.gis), preview_stride(self._grid)
        self._areas: dict[int, float] = defaultdict(float)
        self._pieces: list[tuple[TileStack, bytes]] = []
        shape = -(-self._grid.rows // self._stride), -(-self._grid.columns // self._stride)
        self.levels = np.zeros(shape, np.intp)

    @classmethod
    def of(cls, job: Job, plan: Plan) -> Change | None:
        """Return the comparison, if one is called for. Refuse one that has no earlier map."""
        if not job.wants(CHANGE):
            return None if plan.previous is None else cls(job, plan)
        if plan.previous is None and plan.survey.samples.knowledge.old_map is None:
            raise CatfieldError(
                "`OUTPUT_CHANGE` compares the map with an earlier one. Give that one's classes as "
                "`PREVIOUS`, or skip this output."
            )
        require_geotiffs({CHANGE: job.staging.outputs[CHANGE]})
        return cls(job, plan)

    @property
    def areas(self) -> list[tuple[str, str, float]]:
        """The old class, the new class and the area, in the tally's unit, from the largest down."""
        labels, count = self._plan.legend.labels, len(self._plan.legend)
        return [
            (self._old.labels[pair // count], labels[pair % count], self._areas[pair])
            for pair in self._pairs
        ]

    def summary(self, total: float) -> str:
        """Return a sentence on how much of a map of this ``total`` area has changed."""
        share = sum(self._areas.values()) / total
        return (
            f"{percent(share, 1)} of the map has changed its class."
            if share
            else "No cell has changed its class."
        )

    @contextmanager
    def watching(self) -> Iterator[Callable[[TileStack, Array], None]]:
        """Yield the function that takes in each stack, with its codes."""
        previous, old = self._plan.previous, self._plan.survey.samples.knowledge.old_map
        if previous is not None:
            with self._reading(previous) as before:
                yield lambda stack, codes: self._take(stack, before(stack), codes)
        elif old is not None:
            yield lambda stack, codes: self._take(stack, self._on_old_map(old, stack), codes)

    def write(self, feedback: Feedback) -> None:
        """Write the raster, if it is wanted: 0 for no change, then the changes by their size."""
        if not self._job.wants(CHANGE):
            return
        plan, legend, job = self._plan, self._legend(), self._job
        name = f"{plan.survey.field_name}, change"
        product, (dtype, nodata) = Product.of_classes("classes", (name,), legend), legend.storage
        about = self._grid, name, legend, {CHANGE: product}, plan.domain.ground
        files, pairs = RasterFiles(job.gis, job.staging, *about), self._pairs
        codes = np.full(len(self._old) * len(plan.legend) + 2, nodata, dtype)
        codes[[_UNCHANGED, *pairs]] = legend.codes
        with files.created(_BLOCK, feedback) as canvas:
            for done, (stack, packed) in enumerate(self._pieces):
                canvas.feedback.step(done / len(self._pieces))
                cells = codes[np.frombuffer(zlib.decompress(packed), np.int32)]
                canvas.write(CHANGE, stack.window, cells, stack.levels.start)
        files.write_sidecars(CHANGE, files.opening_style(product, plan.opening_level), feedback)

    @property
    def _pairs(self) -> list[int]:
        return sorted(self._areas, key=lambda pair: (-self._areas[pair], pair))

    def _legend(self) -> Legend:
        new, colours = self._plan.legend, [_PALE]
        for pair in self._pairs:
            was, now = divmod(pair, len(new))
            both = np.array([channels(self._old.colours[was]), channels(new.colours[now])])
            mixed = np.array([1 - _OF_THE_NEW, _OF_THE_NEW]) @ both
            colours.append("#" + bytes(mixed.round().astype(np.uint8)).hex())
        labels = ("Unchanged", *(f"{was} → {now}" for was, now, _ in self.areas))
        return Legend(labels, tuple(range(len(labels))), tuple(colours))

    def _take(self, stack: TileStack, before: Integers, codes: Array) -> None:
        after, window = positions_of(codes, self._plan.legend), stack.window
        compared = (before >= 0) & (after >= 0)
        changed = compared & (before != self._same[after])
        pairs = np.where(compared, _UNCHANGED, _UNCOMPARED).astype(np.int32)
        pairs[changed] = before[changed].astype(np.int32) * len(self._same) + after[changed]
        if self._job.wants(CHANGE):
            self._pieces.append((stack, zlib.compress(pairs.tobytes(), 1)))
        if not changed.any():
            return
        levels, rows, columns = np.nonzero(changed)
        rows, columns, ground = rows + window.row, columns + window.column, self._plan.domain.ground
        centres = self._grid.centres(rows, columns)
        areas = self._cell_areas.at(centres)
        if ground is not None:
            areas = areas * self._grid.underground(
                ground(centres), levels + stack.levels.start
            ).clip(0.5)
        found, position = np.unique(pairs[changed], return_inverse=True)
        for pair, area in zip(found.tolist(), np.bincount(position, areas).tolist()):
            self._areas[pair] += area
        shown = (rows % self._stride == 0) & (columns % self._stride == 0)
        np.add.at(self.levels, (rows[shown] // self._stride, columns[shown] // self._stride), 1)

    @contextmanager
    def _reading(self, previous: Previous) -> Iterator[Before]:
        """The new grid has the previous cells and levels, and may go on beyond them."""
        old, grid = previous.classes.grid, self._grid
        down = round((grid.top - old.top) / grid.cell_height)
        across = round((old.left - grid.left) / grid.cell_width)
        under = int(grid.nearest_levels(np.array(old.levels[:1]))[0]) if old.levels else 0

        def before(stack: TileStack) -> Integers:
            found, (row, column, rows, columns) = np.full(stack.shape, -1), stack.window
            row, column = row - down, column - across
            top, left = max(row, 0), max(column, 0)
            sizes = min(row + rows, old.rows) - top, min(column + columns, old.columns) - left
            for cells, level in zip(found, stack.levels):
                if min(sizes) > 0 and 0 <= level - under < old.depth:
                    codes = raster.read(level - under, Window(top, left, *sizes))
                    place = cells[top - row :, left - column :][: sizes[0], : sizes[1]]
                    place[:] = positions_of(codes, previous.legend)
            return found

        with open_north_up(self._job.gis, previous.classes.file) as raster:
            yield before

    def _on_old_map(self, old: OldMap, stack: TileStack) -> Integers:
        domain, centres = self._plan.domain, self._grid.window_centres(stack.window)
        places = reproject(domain.gis, centres, self._grid.crs, domain.crs)
        return old.main[old.units_at(*places.T)].reshape(stack.shape)
