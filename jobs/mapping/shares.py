"""How much of a map each class takes: its volume in 3-D, and whether the map has lost it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.analysis.products import Tally
from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from ...core.base.summary import Table, listed
from .plan import Plan

_NEARLY_LOST = 0.1  # of both its share of the samples and its mean probability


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


def log_volumes(plan: Plan, tally: Tally, feedback: Feedback) -> None:
    """Log each class's volume in a 3-D map: as mapped, and as its probabilities expect."""
    scale = VolumeScale.of(plan)
    if scale is not None:
        labels = [*plan.survey.legend.labels, "All classes"]
        columns = (scale.texts(np.append(a, a.sum())) for a in (tally.area, tally.expected_area))
        header = ("Class", "As mapped", "Expected from the probabilities")
        table = Table(f"Volumes in {scale.unit}", header, list(zip(labels, *columns)), scale.note)
        feedback.info("\n".join(table.lines()))


def warn_of_lost_classes(plan: Plan, tally: Tally, feedback: Feedback) -> None:
    """Warn of classes that were sampled on the grid, and that the map shows nowhere or hardly."""
    samples, own = plan.survey.samples, slice(len(plan.survey.legend))
    mapped = tally.area[own] / tally.total_area
    lost = mapped <= _NEARLY_LOST * tally.proportions[own]
    if not lost.any():
        return
    on_grid = plan.domain.cells_at(samples.coords)[0] >= 0
    sampled = on_grid @ samples.indicators / max(1, on_grid.sum())
    lost = np.flatnonzero(lost & (mapped < _NEARLY_LOST * sampled))
    named = [
        f"{samples.classes[code]} ({_percent(sampled[code])} of the samples, "
        f"{_percent(mapped[code])} of the map)"
        for code in lost[np.argsort(-sampled[lost], kind="stable")]
    ]
    if named:
        feedback.warn(
            f"The map loses, or nearly loses: {listed(named, 8)}. A class that comes in bodies "
            "smaller than the gaps between samples is seldom the most probable one, though its "
            "probabilities still show where it is likely. To keep its share, change `DECISION`, "
            "or simulate. To merge it with a similar class, give `GROUPS`."
        )


def _percent(share: float) -> str:
    """Return a share as text that is never 0% unless the share is 0.

    >>> _percent(0.2), _percent(0.00042), _percent(5e-7), _percent(0.0)
    ('20%', '0.042%', 'under 0.01%', 'none')
    """
    if 0 < share < 1e-4:
        return "under 0.01%"
    return f"{float(f'{100 * share:.2g}'):g}%" if share else "none"
