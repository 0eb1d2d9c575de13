"""The report on a map against independent points or a reference raster."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import counted
from ..jobs.storage.rasters.opening import ClassMap, ProbabilityMap
from ..jobs.storage.rasters.tiles import preview_stride
from ..jobs.using.assess.assess import AssessResult
from ..jobs.using.assess.assessor import Assessment
from .figures import ORANGE
from .map_frame import coloured, map_axes, map_size, show
from .page import Page, signature
from .scores import add_calibration, add_confusion

_WRONG_AND_RIGHT = (ORANGE, "#8fb8d8")
_NOT_ON_THE_MAP = "#ffffff"


def write_assessment(result: AssessResult, path: Path, feedback: Feedback, command: str) -> None:
    """Write the page. ``command`` repeats the run."""
    assessment, subject, reference = result.scores, result.subject, result.reference
    count = counted(assessment.count, "point" if assessment.of_points else "cell")
    if assessment.features:
        count = counted(assessment.features, "feature")
    page = Page(f"Accuracy of “{subject.file.name}”", signature(f"Against {reference}", count))
    page.lead(result.verdict)
    page.warnings(result.warnings)
    if assessment.of_points or assessment.features:
        page.note(
            f"This is the accuracy of the whole map only if the "
            f"{'features' if assessment.features else 'points'} played no part in making it, and "
            "are spread over it at random or evenly."
        )
    page.heading("Where it is wrong")
    _add_agreement(page, assessment, subject)

    page.heading("Which classes are confused")
    spare = len(assessment.classes) - len(subject.legend)
    add_confusion(page, assessment, [*subject.legend.colours, *[_NOT_ON_THE_MAP] * spare])
    if not np.isnan(assessment.brier):
        page.heading("Can the probabilities be trusted?")
        add_calibration(page, assessment)
    page.heading("To run this again")
    page.code(command)
    page.write(path)


def _add_agreement(page: Page, assessment: Assessment, subject: ClassMap | ProbabilityMap) -> None:
    grid, agreement = subject.grid, assessment.agreement
    stride = preview_stride(grid)

    def draw(figure: Any) -> None:
        axes = map_axes(figure, grid)
        if not assessment.of_points:
            show(axes, coloured(agreement, _WRONG_AND_RIGHT), grid, stride)
            return
        size = float(np.clip(60_000 / assessment.count, 4, 30))
        for value, marker in ((1, "o"), (0, "X")):
            places = grid.centres(*np.array(np.nonzero(agreement == value)) * stride)
            axes.scatter(*places.T, size, _WRONG_AND_RIGHT[value], marker=marker, linewidths=0)

    levels = " A place is wrong if it is so on any level." if grid.levels else ""
    page.figure(draw, f"The map against the reference.{levels}", map_size(grid))
    page.legend(("Wrong", "Right"), _WRONG_AND_RIGHT)
