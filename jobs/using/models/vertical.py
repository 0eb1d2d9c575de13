"""Where a model's levels lie: heights or depths, their step, and the ground over them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....core.analysis.columns import Descent
from ....core.base.arrays import Floats
from ....core.base.checks import require_number, require_positive
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.strata.surfaces import Surfaces
from ...space.gis import MapFile
from ...storage.rasters.ground import GroundGrid, Surface, open_ground
from ...storage.surfaces.strata import Strata
from .raster import ModelRaster


@dataclass(frozen=True)
class Vertical:
    """Where a model's levels lie. Within a column, heights are those of ``levels``.

    The levels of a model in depths rise. Their heights are the depths with a minus sign, under a
    ground at 0, and each column's datum is the surface that the user gave, if any.

    Attributes:
        levels: the heights of the cells' centres, from the top down.
        ground_at, datum_at: give heights ``(n,)`` at points ``(n, 2)``.
        rough: the ground was stored on fewer cells than the model has.
        has_ground: the ground is the real one, and not merely the top of the model's cells.
        from_collars: the ground is known to be interpolated between the holes.
        strata: the surfaces of a ground model.
    """

    levels: tuple[float, ...]
    step: float
    in_depths: bool
    ground_at: Callable[[Floats], Floats] | None = None
    datum_at: Callable[[Floats], Floats] | None = None
    rough: bool = False
    has_ground: bool = False
    from_collars: bool = False
    strata: Strata | None = None

    @classmethod
    def of_levels(cls, levels: tuple[float, ...], step: float | None = None) -> Vertical:
        """Place a grid's levels, without a ground. One level is ``step`` thick, or else 1."""
        if len(levels) > 1:
            step = abs(levels[-1] - levels[0]) / (len(levels) - 1)
        in_depths = levels[-1] > levels[0]
        heights = tuple(0.0 - z for z in levels) if in_depths else levels
        return cls(heights, step or 1.0, in_depths, has_ground=in_depths)

    @classmethod
    def of(
        cls, model: ModelRaster, surface: MapFile | None, step: float | None, feedback: Feedback
    ) -> Vertical:
        """Find the ground. ``step`` is for a model of one level, which does not store its own."""
        grid, levels = model.grid, model.grid.levels
        if step is not None:
            require_positive("LEVEL_STEP", step)
            if len(levels) > 1:
                feedback.warn("`LEVEL_STEP` is only for a model of one level, and is not used.")
        strata = None if model.surfaces is None else model.surfaces.strata(model.legend)
        bare = replace(cls.of_levels(levels, step), strata=strata)
        if bare.in_depths:
            feedback.info("The levels rise, so they are depths under the ground.")
            datum = None if surface is None else _datum(model, surface, feedback)
            return replace(bare, datum_at=datum)
        if len(levels) == 1 and surface is None and model.ground is None:
            return bare
        exact = None  # at the holes
        if strata is not None and (model.ground is not None or model.is_tops):
            exact = partial(_ground_of, strata)
        ground = open_ground(model.gis, model.file, grid, surface, feedback, exact)
        own = model.ground if surface is None and not (strata and strata.record.buried) else None
        rough = own is not None and own.grid.cell_width > grid.cell_width * (1 + 1e-9)
        guessed = surface is None and model.ground is not None and model.ground.from_collars
        return replace(
            bare, ground_at=ground.at, rough=rough, has_ground=ground.known, from_collars=guessed
        )

    @property
    def has_heights(self) -> bool:
        """Whether the user's Z is a height. In a model of depths that takes a surface."""
        return not self.in_depths or self.datum_at is not None

    @property
    def upwards(self) -> int:
        """The sign of a step upwards in the user's Z."""
        return 1 if self.has_heights else -1

    @property
    def faces(self) -> tuple[float, float]:
        """The upper face of the top level, and the lower face of the bottom one."""
        return self.levels[0] + self.step / 2, self.levels[-1] - self.step / 2

    def descent(self, centres: Floats) -> Descent:
        """Start down the columns at ``centres (n, 2)``."""
        roof = self.roof(centres) if self.strata and self.strata.record.buried else None
        return Descent(self.ground(centres), self.step, rough=self.rough, roof=roof)

    def surfaces(self, places: Floats) -> Surfaces:
        """Return the surfaces of the ``strata`` at ``places (n, 2)``, ending at this ground."""
        if self.strata is None:
            raise ValueError("The model has no surfaces.")
        found, ground = self.strata.at(places), self.ground(places)
        ground = np.where(np.isnan(ground), found.ground, ground)
        tops = np.minimum(found.tops, ground)
        if not self.strata.record.buried:
            tops[0] = ground
        return replace(found, ground=ground, tops=tops)

    def roof(self, places: Floats) -> Floats:
        """Return the height ``(n,)`` up to which the columns have classes, if the levels allow."""
        buried = self.strata is not None and self.strata.record.buried
        return self.surfaces(places).tops[0] if buried else self.ground(places)

    def ground(self, centres: Floats) -> Floats:
        """Return the ground's height ``(n,)`` within the columns, and NaN where it is unknown."""
        if self.ground_at is None:
            return np.full(len(centres), 0.0 if self.in_depths else np.nan)
        return self.ground_at(centres)

    def datum(self, centres: Floats) -> Floats:
        """Return what to add ``(n,)`` to the heights within columns, to get true heights."""
        return np.zeros(len(centres)) if self.datum_at is None else self.datum_at(centres)

    def within_columns(self, z: float, datum: Floats) -> Floats:
        """Return the user's ``z`` as a height ``(n,)`` within each column."""
        return z * self.upwards - datum

    def check_limits(self, upper: float | None, lower: float | None) -> None:
        """Refuse an ``UPPER_LIMIT`` that is not above the ``LOWER_LIMIT``."""
        for name, limit in (("UPPER_LIMIT", upper), ("LOWER_LIMIT", lower)):
            if limit is not None:
                require_number(name, limit)
        if upper is not None and lower is not None and (upper - lower) * self.upwards <= 0:
            raise CatfieldError(
                f"`UPPER_LIMIT`, {upper:g}, is not above `LOWER_LIMIT`, {lower:g}. Give two "
                f"{'heights' if self.has_heights else 'depths'}, the upper one first."
            )

    def span(self) -> str:
        """Return the end of the sentence "Its levels run …"."""
        first, last = (0.0 - z if self.in_depths else z for z in (self.levels[0], self.levels[-1]))
        return f"from a {'depth' if self.in_depths else 'height'} of {first:g} to {last:g}"


def _ground_of(strata: Strata, places: Floats) -> Floats:
    return strata.at(places).ground


def _datum(model: ModelRaster, file: MapFile, feedback: Feedback) -> Surface:
    surface = Surface.of(model.gis, file, model.grid.crs, feedback)
    gaps = np.isnan(GroundGrid.sampled(model.grid, surface).heights)
    if gaps.all():
        raise CatfieldError(
            f"The surface {file.name} has no height on the model. Check its CRS and extent, or "
            "leave `SURFACE` out to work in depths."
        )
    if gaps.any():
        feedback.warn(
            f"The surface {file.name} has no height on {max(gaps.mean(), 0.01):.0%} of the model's "
            "extent. Whatever needs a height is nodata there."
        )
    feedback.info(f"Heights are those of the surface {file.name}, less the depths.")
    return surface
