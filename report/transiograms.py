"""The page of transiograms and indicator variograms, and the plot that simulation shares."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..core.base.arrays import Floats, Integers
from ..core.base.feedback import Feedback
from ..core.base.summary import counted
from ..core.continuity.pairs import Pairs
from ..core.continuity.structure import Curves, semivariances
from ..jobs.mapping.transiograms import Transiograms
from ..jobs.reading.cleaning import Survey
from .figures import BLUE, FAINT, INK, legend, plain
from .page import Page, signature

Panel = Callable[[Any, int, int], None]
"""Draws on an axes the transiogram from one class to another."""

_MOST_IN_MATRIX = 6
_MOST_IN_PANELS = 12
_ACROSS = 3
_CURVE_POINTS = 120
_DIRECTION_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")


def write_transiogram_report(
    result: Transiograms, path: Path, feedback: Feedback, command: str
) -> None:
    """Write the page. ``command`` repeats the run."""
    structure, survey = result.structure, result.survey
    samples, overall = structure.samples, structure.overall
    unit = f" ({survey.unit})" if survey.unit else ""
    counts = counted(len(samples), "sample"), counted(len(samples.classes), "class", "classes")
    page = Page(f"Transiograms of “{survey.field_name}”", signature(*counts))
    page.paragraph(
        "A transiogram gives the chance of meeting a class at a distance from another. It levels "
        "off at the share of the class that is met; the distance at which it does is the range. "
        "A curve that overshoots its level shows two classes that tend to lie side by side."
    )
    if structure.vertical_ratio is not None:
        page.paragraph(
            f"Classes continue {structure.vertical_ratio:.3g} times as far vertically as "
            "horizontally. Except in the vertical curves, heights are stretched to match."
        )
    page.table(structure.ranges.in_unit(survey.unit), colours=survey.legend.colours)

    page.heading("All directions")
    distances = _distances(overall)
    found, fitted = overall.pairs.transitions, overall.model(distances)

    def panel(axes: Any, tail: int, head: int) -> None:
        axes.plot(distances, fitted[:, tail, head], color=BLUE, linewidth=1.3)
        dots(axes, overall.pairs, tail, found[:, tail, head], INK)

    caption = "Dots are counted over pairs of samples, larger for more pairs; lines are fitted."
    add_matrix(page, survey, panel, caption)
    feedback.step(0.5)
    _add_panels(page, survey, [overall], f"Indicator variograms. {caption}", unit, variograms=True)

    flat = [curves for curves in structure.by_direction if curves.direction != "Vertical"]
    upright = [curves for curves in structure.by_direction if curves.direction == "Vertical"]
    for heading, every in (("By direction, clockwise from north", flat), ("Vertical", upright)):
        if every:
            feedback.step()
            page.heading(heading)
            caption = "The chance of meeting the same class again. Along its strike it falls last."
            _add_panels(page, survey, every, caption, unit, variograms=False)
            _add_panels(page, survey, every, "Indicator variograms.", unit, variograms=True)
    page.heading("To run this again")
    page.code(command)
    page.write(path)


def add_matrix(page: Page, survey: Survey, panel: Panel, caption: str) -> None:
    """Add a plot for each pair of the commonest classes."""
    shown, remark = _commonest(survey, _MOST_IN_MATRIX)
    labels, proportions = survey.legend.labels, survey.samples.proportions

    def draw(figure: Any) -> None:
        grid = figure.subplots(len(shown), len(shown), sharex=True, sharey=True, squeeze=False)
        for row, tail in zip(grid, shown):
            row[0].set_ylabel(f"from {plain(labels[tail], 13)}")
            for axes, head in zip(row, shown):
                axes.axhline(proportions[head], color=FAINT, linewidth=0.8, zorder=0)
                panel(axes, tail, head)
                axes.locator_params(nbins=3)
        grid[0, 0].set(xlim=(0, None), ylim=(-0.04, 1.04))
        for top, bottom, head in zip(grid[0], grid[-1], shown):
            top.set_title(f"to {plain(labels[head], 16)}")
            bottom.set_xlabel(f"Distance ({survey.unit})" if survey.unit else "Distance")

    size = min(9.0, 1.0 + 2.4 * len(shown)), min(8.0, 1.0 + 1.3 * len(shown))
    page.figure(draw, f"{caption} The level line is the class's share.{remark}", size)


def dots(axes: Any, pairs: Pairs, tail: int, values: Floats, colour: str) -> None:
    """Draw ``values (L,)`` at the lags, sized by the pairs that the class ``tail`` starts."""
    counts = pairs.counts[:, tail].sum(axis=1)
    sizes = 2 + 12 * np.sqrt(counts / max(counts.max(), 1))
    axes.scatter(pairs.lags, values, s=sizes, color=colour, linewidths=0, zorder=3)


def _add_panels(
    page: Page, survey: Survey, every: list[Curves], caption: str, unit: str, *, variograms: bool
) -> None:
    """Add a plot for each class: its variogram, or its transiogram to itself."""
    shown, remark = _commonest(survey, _MOST_IN_PANELS)
    rows = math.ceil(len(shown) / _ACROSS)

    def draw(figure: Any) -> None:
        panels = [figure.add_subplot(rows, _ACROSS, place + 1) for place in range(len(shown))]
        for number, curves in enumerate(every):
            distances, pairs = _distances(curves), curves.pairs
            if variograms:
                found, fitted = pairs.semivariances, semivariances(curves.model, distances)
            else:
                matrices = pairs.transitions, curves.model(distances)
                found, fitted = (np.einsum("lii->li", matrix) for matrix in matrices)
            dashed, place = divmod(number, len(_DIRECTION_COLOURS))
            colour = _DIRECTION_COLOURS[place]
            for axes, code in zip(panels, shown):
                axes.plot(distances, fitted[:, code], "--" if dashed else "-", color=colour, lw=1.2)
                dots(axes, pairs, code, found[:, code], colour)
        for axes, code in zip(panels, shown):
            axes.set(xlim=(0, None), ylim=(0, None if variograms else 1.04))
            axes.set(title=plain(survey.legend.labels[code], 30), xlabel=f"Distance{unit}")
        for axes in panels[::_ACROSS]:
            axes.set_ylabel("Semivariance" if variograms else "Probability")
        if len(every) > 1:
            legend(panels[0], panels[0].lines, [curves.direction for curves in every], ncol=2)

    page.figure(draw, caption + remark, (9.0, 2.2 * rows))


def _commonest(survey: Survey, most: int) -> tuple[Integers, str]:
    """Return the classes to plot, in the legend's order, and a remark if they are not all."""
    proportions = survey.samples.proportions
    remark = f" Only the {most} commonest of the {len(proportions):,} classes are shown."
    shown = np.sort(np.argsort(-proportions, kind="stable")[:most])
    return shown, remark if len(proportions) > most else ""


def _distances(curves: Curves) -> Floats:
    """Return distances at which to draw a model: up to the last lag that has pairs."""
    last = np.flatnonzero(curves.pairs.counts.any(axis=(1, 2)))[-1]
    return curves.pairs.edges[last + 1] * np.linspace(0, 1, _CURVE_POINTS) ** 2
