"""The report on a map against independent points or a reference raster."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import Table, counted
from ..core.validation.stratified import Estimate, SampledStrata
from ..jobs.reporting import percent
from ..jobs.space.grid import Grid
from ..jobs.storage.rasters.opening import ClassMap, ProbabilityMap
from ..jobs.storage.rasters.tiles import preview_stride
from ..jobs.using.assess.assess import AssessResult
from ..jobs.using.assess.assessor import Assessment
from .areas import area_unit
from .figures import ORANGE
from .page import Page, signature
from .pictures.map_frame import coloured, map_axes, map_size, show
from .scores import TWO_ACCURACIES, add_calibration, add_confusion, add_matrix

_WRONG_AND_RIGHT = (ORANGE, "#8fb8d8")
_NOT_ON_THE_MAP = "#ffffff"
_DOUBT = ("95% interval", "Std. error")


def write_assessment(result: AssessResult, path: Path, feedback: Feedback, command: str) -> None:
    """Write the page. ``command`` repeats the run."""
    assessment, subject, reference = result.scores, result.subject, result.reference
    strata, labels = assessment.strata, assessment.classes.tolist()
    spare = len(labels) - len(subject.legend)
    colours = [*subject.legend.colours, *[_NOT_ON_THE_MAP] * spare]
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
            f"are spread over {'each of its classes' if strata else 'it'} at random or evenly."
        )
    if strata:
        page.heading("How much there is of each class")
        page.table(_areas(strata, labels, subject.grid), colours=colours)
    page.heading("Where it is wrong")
    _add_agreement(page, assessment, subject)

    page.heading("Which classes are confused")
    if strata:
        page.table(_accuracies(strata, labels), colours=colours)
    (add_matrix if strata else add_confusion)(page, assessment, colours)
    if not np.isnan(assessment.brier):
        page.heading("Can the probabilities be trusted?")
        add_calibration(page, assessment)
    page.heading("To run this again")
    page.code(command)
    page.write(path)


def _areas(strata: SampledStrata, labels: list[str], grid: Grid) -> Table:
    unit, size = ("%", strata.area / 100) if grid.levels else area_unit(strata.area, grid.crs)
    decimals = max(0, 4 - int(np.floor(np.log10(strata.area / size))))

    def text(share: float) -> str:
        return "–" if np.isnan(share) else f"{share * strata.area / size:,.{decimals}f}"

    header = ("Class", "Points", f"Mapped ({unit})", f"Estimated ({unit})", *_DOUBT)
    points = (f"{tests:,.0f}" for tests in strata.tests)
    mapped = map(text, strata.areas / strata.area)
    note = (
        "The estimate corrects the mapped amount for the errors that the points show. Points: how "
        "many independent ones lie in the mapped class. An interval also allows for errors that "
        "no point happened to show, so it can be lopsided, and wider than ± 1.96 standard errors."
    )
    rows = list(zip(labels, points, mapped, *_columns(strata.shares, text)))
    return Table("Class shares" if grid.levels else "Class areas", header, rows, note)


def _accuracies(strata: SampledStrata, labels: list[str]) -> Table:
    text = partial(percent, decimals=1)
    header = ("Class", "Producer's", *_DOUBT, "User's", *_DOUBT)
    rows = list(zip(labels, *_columns(strata.producers, text), *_columns(strata.users, text)))
    return Table("Accuracy of each class", header, rows, TWO_ACCURACIES)


def _columns(estimate: Estimate, text: Callable[[float], str]) -> list[list[str]]:
    """Return the values as text, and then the columns of ``_DOUBT``."""
    value, error, low, high = (list(map(text, part)) for part in estimate)
    return [value, [a if a == b else f"{a} to {b}" for a, b in zip(low, high)], error]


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
