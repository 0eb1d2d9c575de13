"""Streaming a map's tiles from the workers into its rasters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ....core.analysis.decision import MOST_PROBABLE, Decision
from ....core.analysis.products import Tally, ZoneRule
from ....core.base.arrays import Array
from ....core.base.engine import Workers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.areas import CellAreas
from ...space.gis import Gis
from ...space.grid import Grid, TileStack, tile_side
from ..staging import Staging
from .files import RasterFiles, level_in_the_ground
from .ground import GroundGrid
from .layout import CLASSES, PROBABILITY, Product, standard_products
from .legend import Legend
from .tiles import Preview, Renderer, Source

_SIDE_IN_3D = 64  # small, so that a stack holds many levels of each column
_WIDE_GAP = 1.0  # percentage points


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
    so its styles open on another ``level``. If corrections are laid over the method's map,
    ``uncorrected`` is its legend without their new classes, which have no effect on other cells.
    The probabilities carry the metadata of ``surfaces``, and so do classes that follow them.
    Every raster carries the items of ``metadata``, and those in ``memory`` under its output.
    """

    gis: Gis
    staging: Staging
    grid: Grid
    field_name: str
    legend: Legend
    rule: ZoneRule
    extras: Mapping[str, Product] = field(default_factory=dict)
    ground: GroundGrid | None = None
    level: int | None = None
    uncorrected: Legend | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)
    surfaces: Mapping[str, str] = field(default_factory=dict)
    memory: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Refuse what cannot be written, while no time has been spent."""
        self._files()

    def decide(self, choice: int, source: Source, workers: Workers, feedback: Feedback) -> Decision:
        """Return the rule for a value of ``DECISION``. To keep shares takes a pass over the map."""
        if choice == MOST_PROBABLE:
            return self.legend.decision
        grid, legend = self.grid, self.uncorrected or self.legend
        areas, bands = CellAreas(grid, self.gis), len(legend)
        render = Renderer(source, grid, legend, self.rule, (), areas, self.ground)
        stacks = grid.stacks(_SIDE_IN_3D if grid.depth > 1 else tile_side(bands), bands)
        found = zip(*workers.map(render.scattered, *stacks, feedback.part(0.0, 0.9)))
        numbers, weights, probabilities = (np.concatenate(each, axis=-1) for each in found)
        if not len(numbers):
            return Decision()
        order = np.argsort(numbers)
        reached = np.cumsum(weights[order]) * len(order) / weights.sum()
        by_area = order[np.searchsorted(reached, np.arange(len(order)) + 0.5)]
        return Decision.keeping_shares(probabilities[:, by_area], feedback.part(0.9, 1.0))

    def write(
        self,
        source: Source,
        workers: Workers,
        feedback: Feedback,
        tile_size: int | None = None,
        decision: Decision | None = None,
        watcher: Callable[[TileStack, Array], None] | None = None,
    ) -> Written:
        """Make every tile from ``source``. The result does not depend on ``tile_size``.

        The ``watcher`` is shown each stack with its codes, whether or not they are written.
        """
        decision = decision or self.legend.decision
        files = self._files([PROBABILITY] if decision.bonus else [PROBABILITY, CLASSES])
        grid, products, rule = self.grid, files.products, self.rule
        if rule.probability > rule.ceiling + 1e-9:
            feedback.warn(
                f"`ZONE_VARIANCE` ends the zone at a probability of {rule.ceiling:.2f}. To take it "
                f"up to {rule.probability:g}, set `ZONE_VARIANCE` to 0."
            )
        bands = max([len(self.legend), *(len(product.bands) for product in products.values())])
        block = _SIDE_IN_3D if grid.depth > 1 else tile_side(bands)
        size = tile_size or block
        areas = CellAreas(grid, self.gis)
        estimated = len(self.uncorrected or self.legend)
        if decision.bonus:
            added = (0.0,) * (len(self.legend) - estimated)
            decision = replace(decision, bonus=decision.bonus + added)
        render = Renderer(
            source,
            grid,
            self.legend,
            self.rule,
            {*products, CLASSES} if watcher else tuple(products),
            areas,
            self.ground,
            decision,
            estimated,
        )
        preview, tally = Preview.blank(grid, self.legend, self._level), None
        with files.created(block, feedback) as canvas:
            stacks = workers.map(render, *grid.stacks(size, bands), canvas.feedback)
            with closing(stacks):
                for rendered in stacks:
                    window, levels = rendered.stack
                    for name in products:
                        canvas.write(name, window, rendered.bands[name], levels.start)
                    if watcher is not None:
                        watcher(rendered.stack, rendered.bands[CLASSES])
                    tally = rendered.tally if tally is None else tally + rendered.tally
                    preview.paste(rendered)
            if tally is None or not tally.cells.any():
                raise CatfieldError(
                    "Every cell of the map is nodata. Check that the extent, mask, convex hull and "
                    "maximum distance overlap, and that the cells are small enough to fit inside. "
                    "For samples in degrees, the distance is in metres."
                )
        if decision.bonus and self.uncorrected is None:
            _log_shares(tally, feedback)
        for name, product in products.items():
            files.write_sidecars(name, files.opening_style(product, self._level), feedback)
        return Written(tally, preview)

    def _files(self, carriers: Sequence[str] = ()) -> RasterFiles:
        known = {**standard_products(self.field_name, self.legend), **self.extras}
        for name, product in known.items():
            carried = self.surfaces if name in carriers else product.metadata
            own = self.memory.get(name, {})
            known[name] = replace(product, metadata={**carried, **self.metadata, **own})
        products = {name: each for name, each in known.items() if name in self.staging.outputs}
        about = self.grid, self.field_name, self.legend, products, self.ground
        return RasterFiles(self.gis, self.staging, *about)

    @property
    def _level(self) -> int:
        if self.level is not None:
            return self.level
        grid = self.grid
        return grid.depth // 2 if self.ground is None else level_in_the_ground(grid, self.ground)


def _log_shares(tally: Tally, feedback: Feedback) -> None:
    """Say how well a map has kept the classes' expected shares."""
    gap = 100 * np.abs(tally.area / tally.total_area - tally.proportions).max()
    message = f"Each class's share of the map is within {gap:.2f} points of its expected share."
    if gap > _WIDE_GAP:
        feedback.warn(f"{message} Many cells have the same probabilities, and cannot be divided.")
    else:
        feedback.info(message)
