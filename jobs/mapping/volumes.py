"""The volumes of a 3-D model's classes: as mapped, as expected, and in ground that is unlogged."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.analysis.products import Tally
from ...core.base.arrays import Floats, Integers
from ...core.base.feedback import Feedback
from ...core.base.summary import Table, listed
from ..space.areas import CellAreas
from ..storage.rasters.miniature import Miniature
from ..storage.surfaces.strata import Strata
from .plan import Plan

_SIDE = 32  # of a window, in columns: each has a dozen arrays of all its levels
_FAR_APART = 1.5  # times
_MOST_NAMED = 8


class VolumeScale(NamedTuple):
    """The ``factor`` from a 3-D map's summed areas to volumes in ``unit``, and what it assumes."""

    factor: float
    unit: str
    note: str

    @classmethod
    def of(cls, plan: Plan) -> VolumeScale | None:
        """Return the scale, or None for a map of one level, which has no volume."""
        domain, crs = plan.domain, plan.survey.layer_crs
        if domain.grid.depth == 1:
            return None
        cut = "The top cell of each column ends at the ground."
        if domain.ground is None:
            cut = "No ground is set, so any cells in the air count too."
        if crs is None:
            note = f"The layer has no CRS, and Z is taken to be in the unit of x and y. {cut}"
            return cls(domain.level_step, "cubic map units", note)
        unit = "metres" if plan.survey.z_metres == 1 else f"{crs.unit}, like x and y"
        note = f"Z is taken to be in {unit}. {cut}"
        return cls(domain.level_step * plan.survey.z_metres, "m³", note)

    def texts(self, areas: Floats) -> list[str]:
        """Return ``areas (k,)`` as volumes, to four figures.

        >>> VolumeScale(2.0, "m³", "").texts(np.array([6172839.0, 0.123456, 0.0]))
        ['12,350,000', '0.2469', '0']
        """
        volumes = (float(f"{area * self.factor:.4g}") for area in areas)
        return [f"{volume:,.0f}" if volume >= 1000 else f"{volume:g}" for volume in volumes]


class Volumes(NamedTuple):
    """A model's ``tally``, in which any packages end at their surfaces, and not at cells' faces.

    Attributes:
        unlogged: ``(K,)`` the part of its areas that is far below or beside all logs, if known.
        above: the ground over a first top, in the same measure.
        thin: the classes whose packages are mostly a cell thick or less.
    """

    tally: Tally
    unlogged: Floats | None = None
    above: float = 0.0
    thin: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, plan: Plan, tally: Tally, model: Miniature | None, strata: Strata | None, follow: bool
    ) -> Volumes:
        """Measure the miniature. Unless its classes ``follow`` the surfaces, the tally stays."""
        if model is None or strata is None:
            return cls(tally)
        grid, layering, count = model.grid, strata.layering, len(model.legend)
        areas, levels = CellAreas(grid, plan.domain.gis), np.array(grid.levels)
        cells, bedded, unlogged, above = *np.zeros((3, count)), 0.0
        for window in grid.windows(_SIDE):
            row, column, rows, columns = window
            classes = model.classes[:, row : row + rows, column : column + columns]
            classes, centres = classes.reshape(len(levels), -1), grid.window_centres(window)
            surfaces, weights = strata.at(centres), areas.at(centres) * (classes[-1] >= 0)
            heights = np.ones(classes.shape)
            if plan.domain.ground is not None:
                heights = grid.underground(surfaces.ground, np.arange(len(levels))[:, None])
            cells += _sums(classes, heights.clip(0.5) * weights, count)
            first = levels[(classes >= 0).argmax(axis=0)]
            reaches = surfaces.tops[0] <= first + 1.01 * layering.step
            roof = np.where(reaches, surfaces.tops[0], first + layering.step / 2)
            if follow:
                faces, classes = layering.beds(surfaces, levels, classes, roof)
            else:
                faces = np.vstack([roof, np.minimum(levels[:, None] - layering.step / 2, roof)])
            weights /= layering.step
            bedded += _sums(classes, -np.diff(faces, axis=0) * weights, count)
            faces = np.minimum(faces, surfaces.known_to)
            unlogged += _sums(classes, -np.diff(faces, axis=0) * weights, count)
            above += float((surfaces.ground - surfaces.tops[0]) @ weights)

        scale = tally.total_area / (cells.sum() or 1.0)
        area = (tally.area + scale * (bedded - cells)).clip(0)
        kept = np.divide(area, tally.area, out=np.zeros(count), where=tally.area > 0)
        expected = tally.expected_area * area.sum() / tally.total_area
        tally = replace(tally, area=area, zone_area=tally.zone_area * kept, expected_area=expected)
        return cls(tally, np.minimum(scale * unlogged, area), scale * above, strata.thin_classes)

    def note(self, scale: VolumeScale) -> str:
        """Return what the columns of the table assume, and mean."""
        notes = [scale.note]
        if self.unlogged is not None:
            notes.append("Unlogged is the part that lies far below all holes, or far from them.")
        if self.above:
            (above,) = scale.texts(np.array([self.above]))
            notes.append(f"A further {above} {scale.unit} above the first top is not modelled.")
        return " ".join(notes)

    def gaps(self, labels: tuple[str, ...]) -> str:
        """Say which classes' two volumes differ by half, and why. It is empty if none do."""
        mapped, expected = self.tally.area, self.tally.expected_area
        more, less = expected > _FAR_APART * mapped, mapped > _FAR_APART * expected
        thin = np.isin(np.arange(len(labels)), self.thin)
        reasons = (
            (
                (more | less) & thin,
                "too thin for the cells, whose probabilities miss or overstate it. Use the mapped "
                "volume, or lower `LEVEL_STEP`",
            ),
            (
                more & ~thin,
                "possible in much more ground than it is the likeliest in. The mapped volume "
                "leaves out bodies that no hole met, and the expected one assumes that they are as "
                "common as in the logs",
            ),
            (
                less & ~thin,
                "mapped in ground that is in doubt, some of which will be other classes",
            ),
        )
        return " ".join(
            f"{listed([labels[k] for k in np.flatnonzero(flags)], _MOST_NAMED)}: {reason}."
            for flags, reason in reasons
            if flags.any()
        )

    def log(self, plan: Plan, feedback: Feedback) -> None:
        """Log the volumes of a model with several levels."""
        if (scale := VolumeScale.of(plan)) is None:
            return
        areas = {
            "As mapped": self.tally.area,
            "Expected from the probabilities": self.tally.expected_area,
            **({} if self.unlogged is None else {"Unlogged": self.unlogged}),
        }
        columns = (scale.texts(np.append(each, each.sum())) for each in areas.values())
        rows = list(zip([*plan.legend.labels, "All classes"], *columns))
        table = Table(f"Volumes in {scale.unit}", ("Class", *areas), rows, self.note(scale))
        feedback.info("\n".join(table.lines()))
        if gaps := self.gaps(plan.legend.labels):
            feedback.warn(f"Some expected and mapped volumes differ by more than half. {gaps}")


def _sums(classes: Integers, weights: Floats, count: int) -> Floats:
    return np.bincount(classes.ravel() + 1, weights.ravel(), count + 1)[1:]
