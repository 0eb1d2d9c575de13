"""The report of a simulation: its areas, some realisations, and how they match the model."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import counted
from ..core.simulation.reproduction import reproduction
from ..jobs.mapping.simulate import SimulationResult
from ..jobs.space.gis import Window
from ..jobs.space.grid import Tile
from ..jobs.storage.rasters.tiles import preview_stride
from .figures import BLUE, INK, ORANGE
from .page import Page, signature
from .pictures.map_frame import coloured
from .transiograms import add_matrix, dots

_PICTURES = 4


def write_simulation_report(
    result: SimulationResult, path: Path, feedback: Feedback, command: str
) -> None:
    """Write the page. ``command`` repeats the run."""
    survey, drawn = result.plan.survey, result.realisations
    size = f"{counted(len(drawn.codes), 'realisation')} of {counted(drawn.codes.shape[1], 'cell')}"
    facts = counted(len(survey.samples), "sample"), drawn.model.title, size
    page = Page(f"Simulation of “{survey.field_name}”", signature(*facts))
    page.warnings(result.warnings)
    page.table(result.area_table, colours=survey.legend.colours)
    page.heading("Realisations")
    _add_pictures(page, result)
    page.legend(*survey.legend.key)

    page.heading("Do the realisations behave as the model does?")
    measured = reproduction(drawn, survey.samples, result.cells.points, feedback.part(0.0, 0.6))
    sampled = measured.samples.transitions
    curves = [(pairs.lags, pairs.transitions) for pairs in measured.realisations]

    def panel(axes: Any, tail: int, head: int) -> None:
        axes.plot(measured.distances, measured.model[:, tail, head], color=BLUE, linewidth=1.6)
        for lags, transitions in curves:
            axes.plot(lags, transitions[:, tail, head], color=ORANGE, linewidth=0.6, alpha=0.6)
        dots(axes, measured.samples, tail, sampled[:, tail, head], INK)

    caption = (
        "The chance of meeting a class at a distance from another, measured along the strike. "
        f"Orange: {counted(len(curves), 'realisation')}. Blue: the model. Dots: the samples."
    )
    add_matrix(page, survey, panel, caption)
    page.heading("The model")
    for table in drawn.model.describe():
        page.table(table.in_unit(survey.unit))
    page.heading("To run this again")
    page.code(command)
    page.write(path)


def _add_pictures(page: Page, result: SimulationResult) -> None:
    grid, maps = result.plan.domain.grid, result.realisations.codes[:_PICTURES]
    level, stride = result.plan.opening_level, preview_stride(grid)
    whole = Tile(Window(0, 0, grid.rows, grid.columns), level)
    numbers = result.cells.in_tile(whole)[::stride, ::stride]
    colours = result.plan.survey.legend.colours
    rows = math.ceil(len(maps) / 2)

    def draw(figure: Any) -> None:
        for number, codes in enumerate(maps):
            axes = figure.add_subplot(rows, 2, number + 1)
            positions = np.where(numbers < 0, -1, codes[numbers].astype(np.int16))
            axes.imshow(coloured(positions, colours), interpolation="nearest")
            axes.set(title=f"Realisation {number + 1}", xticks=[], yticks=[])

    where = f" They are shown at Z = {grid.levels[level]:g}." if grid.levels else ""
    height = 0.3 + min(4.0, max(0.6, 4.3 * grid.rows / grid.columns))
    caption = f"Each is as likely as any other, and honours the samples.{where}"
    page.figure(draw, caption, (9.0, rows * height))
