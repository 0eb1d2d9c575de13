"""The section on accuracy against distance from the samples."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import Table
from ..core.validation.reach import AccuracyByDistance
from ..jobs.reporting import between, percent
from .cautions import length
from .figures import BLUE, MUTED, ORANGE
from .page import Page

_WORTH_A_WARNING = 0.1  # of the map
_WORTH_A_WORD = 0.005


def far_parts(reach: AccuracyByDistance, unit: str) -> list[str]:
    """Warn if much of the map, though not all, is beyond the samples' reach."""
    return [_finding(reach, unit)] if reach.distance and reach.beyond >= _WORTH_A_WARNING else []


def add_reach(
    page: Page, reach: AccuracyByDistance, commonest: object, unit: str, feedback: Feedback
) -> None:
    """Add the finding, and the accuracy in each band of distance as a plot and as a table."""
    page.paragraph(feedback.worded(_finding(reach, unit)))
    bands, in_unit = reach.bands, f" ({unit})" if unit else ""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        edges = [0.0, *(band.far for band in bands)]

        def steps(shares: list[float]) -> tuple[Any, Any]:
            return np.repeat(edges, 2)[1:-1], 100 * np.repeat(shares, 2)

        low, high = (steps([band.interval[end] for band in bands]) for end in (0, 1))
        axes.fill_between(*low, high[1], color=BLUE, alpha=0.15, linewidth=0)
        axes.plot(*steps([band.accuracy for band in bands]), color=BLUE, label="This map")
        plain = steps([band.commonest for band in bands])
        axes.plot(*plain, color=MUTED, linestyle="--", linewidth=1, label="The commonest class")
        if 0 < reach.distance < np.inf:
            axes.axvline(reach.distance, color=ORANGE, linewidth=1, label="The samples' reach")
        axes.set(xlim=(0, edges[-1] or 1), ylim=(0, 100), ylabel="Accuracy (%)")
        axes.set_xlabel(f"Distance from the nearest sample{in_unit}")
        axes.legend(frameon=False, fontsize=8)

    rows = [
        (
            f"{length(band.near)} to {length(band.far)}",
            percent(band.share),
            percent(band.accuracy),
            between(band.interval),
            percent(band.commonest),
        )
        for band in bands
    ]
    if reach.untested >= _WORTH_A_WORD:
        rows.append((f"over {length(bands[-1].far)}", percent(reach.untested), "–", "–", "–"))
    header = (f"Distance{in_unit}", "Share of map", "Accuracy", "95% interval", "Commonest class")
    note = f"The last column is the accuracy of calling everything {commonest}."
    page.figure(draw, "The tests by their distance, with the 95% interval shaded.", (6.0, 2.8))
    page.table(Table("Accuracy by distance", header, rows, note))


def _finding(reach: AccuracyByDistance, unit: str) -> str:
    if not reach.distance:
        return (
            "Even beside the samples, the tests find this map no better than the commonest class. "
            "So all of it lies beyond their reach, and no `MAX_DISTANCE` would mend that."
        )
    if reach.distance < np.inf:
        return (
            f"The samples reach about {length(reach.distance, unit)}. Farther from them the map is "
            f"no better than the commonest class, and {percent(reach.beyond)} of it lies there. "
            f"{_setting(reach.distance)}"
        )
    farthest = reach.bands[-1].far
    text = (
        "No part of the map was found beyond the samples' reach: it beats the commonest class as "
        f"far from them as it could be tested, which is {length(farthest, unit)}."
    )
    if reach.untested < _WORTH_A_WORD:
        return text
    return f"{text} {percent(reach.untested)} of it lies farther still. {_setting(farthest)}"


def _setting(distance: float) -> str:
    value = np.format_float_positional(float(f"{distance:.2g}"), trim="-")
    return f"Set `MAX_DISTANCE` to {value} to leave that part unmapped."
