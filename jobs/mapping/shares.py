"""Whether a map has lost a class that its samples have."""

from __future__ import annotations

import numpy as np

from ...core.analysis.products import Tally
from ...core.base.feedback import Feedback
from ...core.base.summary import listed
from .plan import Plan

_NEARLY_LOST = 0.1  # of both its share of the samples and its mean probability


def warn_of_lost_classes(
    plan: Plan, tally: Tally, feedback: Feedback, cure: str = "change `DECISION`, or simulate"
) -> None:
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
            f"probabilities still show where it is likely. To keep its share, {cure}. To merge it "
            "with a similar class, give `GROUPS`."
        )


def _percent(share: float) -> str:
    """Return a share as text that is never 0% unless the share is 0.

    >>> _percent(0.2), _percent(0.00042), _percent(5e-7), _percent(0.0)
    ('20%', '0.042%', 'under 0.01%', 'none')
    """
    if 0 < share < 1e-4:
        return "under 0.01%"
    return f"{float(f'{100 * share:.2g}'):g}%" if share else "none"
