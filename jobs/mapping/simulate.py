"""Simulation: samples in, realisations out.

Records -> Plan -> cells -> realisations -> their frequencies and areas -> files -> report
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.base.arrays import Array, Floats, Integers
from ...core.base.feedback import Feedback
from ...core.base.summary import Table, counted
from ...core.estimator import Estimator
from ...core.simulation.intervals import FEWEST_FOR_INTERVAL, TOO_FEW, interval
from ...core.simulation.realisations import (
    Drawing,
    Realisations,
    Targets,
    frequencies,
    realise,
    require_drawable,
)
from ...core.simulation.simulator import require_simulator
from ..features import Features
from ..job import Job
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reporting import Reporter, try_report
from ..space.grid import Tile
from ..storage.rasters import layout
from ..storage.rasters.legend import Legend
from ..storage.rasters.writing import MapWriter
from .cells import MappedCells
from .plan import Plan, plan_map
from .set_aside import without_holes
from .shares import warn_of_lost_classes
from .volumes import VolumeScale

REALISATIONS = "OUTPUT_REALISATIONS"

AREA_COLUMNS = {
    "class": str,
    "code": int,
    "area": float,
    "area_5": float,
    "area_95": float,
    "share": float,
    "samples": float,
}

_FEWEST_TO_JUDGE = 100  # pairs of cells
_NEARLY = 0.8
_TRUE = (
    "Expect a class's true area to lie within its interval nine times in ten. That allows for "
    "clustered samples, but not for classes that were sought out on purpose or never sampled."
)
_FOR_VOLUMES = (
    "The intervals are meant to hold the truth nine times in ten. That has been measured for areas "
    "on maps, and not for volumes between boreholes."
)


@dataclass(frozen=True)
class SimulationResult:
    """Finished realisations.

    Attributes:
        areas: ``(R, K)`` in square metres or, without a CRS, in square map units; in 3-D, summed
            over the levels, with the cells at the ground counted in part.
        outputs: the files written, by the names of their parameters.
    """

    plan: Plan
    cells: MappedCells
    drawing: Drawing
    realisations: Realisations
    areas: Floats
    warnings: tuple[str, ...]
    outputs: dict[str, Path]

    @property
    def area_rows(self) -> list[tuple[object, ...]]:
        """A row of ``AREA_COLUMNS`` for each class: its mean area, and the 5–95% interval."""
        survey, mean = self.plan.survey, self.areas.mean(axis=0)
        low, high = interval(self.areas)
        shares = mean / mean.sum(), survey.samples.proportions
        return list(zip(survey.legend.labels, survey.legend.codes, mean, low, high, *shares))

    @property
    def area_features(self) -> Features:
        """The same, for a door to write."""
        return Features(AREA_COLUMNS, self.area_rows)

    @property
    def area_table(self) -> Table:
        """The same, for a reader: in 3-D, as volumes."""
        scale = VolumeScale.of(self.plan)
        title = f"Areas ({'m²' if self.plan.domain.grid.crs else 'square map units'})"
        header = ("Class", "Mean", "5%", "95%", "Share of the map", "Share of the samples")
        rows = [
            (
                label,
                *(scale.texts(np.array(areas)) if scale else areas),
                f"{share:.1%}",
                f"{sampled:.1%}",
            )
            for label, _, *areas, share, sampled in self.area_rows
        ]
        if scale is None:
            return Table(title, header, rows, self.trust)
        return Table(f"Volumes ({scale.unit})", header, rows, f"{self.trust} {scale.note}")

    @property
    def trust(self) -> str:
        """How far the intervals can be trusted."""
        if len(self.areas) < FEWEST_FOR_INTERVAL:
            return TOO_FEW
        caveat = require_simulator(self.realisations.model).caveat(self.drawing.steering)
        return caveat or (_FOR_VOLUMES if VolumeScale.of(self.plan) else _TRUE)


def make_simulation(
    job: Job,
    records: Records,
    method: Estimator,
    drawing: Drawing,
    options: MapOptions,
    reporter: Reporter[SimulationResult, None],
) -> SimulationResult:
    """Draw realisations of the records with a copy of the method, and write their rasters."""
    require_drawable(method, **options.offered(records))
    feedback, workers = job.feedback, job.workers

    records, _ = without_holes(records, options.set_aside, feedback)
    plan = plan_map(records, options, job.gis, feedback.part(0.0, 0.05))
    plan.log_grid(feedback)
    survey, grid = plan.survey, plan.domain.grid
    drawing.require_memory(method, survey.samples, grid.rows * grid.columns * grid.depth, feedback)
    writer = _writer(job, plan, drawing, options)

    cells = MappedCells.of(plan.domain, feedback.part(0.05, 0.08))
    homes = cells.homes(survey.samples.coords)
    targets = Targets(cells.points, cells.covariates, cells.ground, homes)
    part = feedback.part(0.08, 0.7)
    drawn = realise(method, survey.samples, targets, drawing, workers, part, survey.unit)
    cells.impose_cover(drawn.codes)
    areas = drawn.areas(cells.areas, feedback)
    _warn_of_noise(cells, drawn.codes[0], plan.opening_level, feedback)
    tiles = _Tiles(cells, drawn.codes, survey.legend)
    tally, _ = writer.write(tiles, workers, feedback.part(0.7, 0.85))
    warn_of_lost_classes(plan, tally, feedback, cure="use `OUTPUT_REALISATIONS`, and not `OUTPUT`")

    result = SimulationResult(
        plan=plan,
        cells=cells,
        drawing=drawing,
        realisations=drawn,
        areas=areas,
        warnings=job.warnings,
        outputs=job.staging.outputs,
    )
    scale = VolumeScale.of(plan)
    feedback.info("\n".join(replace(result.area_table, note=scale.note if scale else "").lines()))
    feedback.conclude(
        made=f"Drew {counted(drawing.realisations, 'realisation')}.",
        quality=f"Realisations are not tested against samples that were left out. {result.trust}",
    )
    try_report(job, reporter, result, feedback.part(0.85, 1.0))
    feedback.step(1.0)
    return result


def _writer(job: Job, plan: Plan, drawing: Drawing, options: MapOptions) -> MapWriter:
    """Return the writer of the usual rasters, and of one with a band for each realisation."""
    bands = tuple(f"Realisation {number + 1}" for number in range(drawing.realisations))
    product = layout.Product.of_classes("realisations", bands, plan.survey.legend)
    return plan.writer(job, options.zone, {REALISATIONS: product})


def _warn_of_noise(cells: MappedCells, codes: Integers, level: int, feedback: Feedback) -> None:
    """Warn if neighbours on a level differ almost as often as any two cells of ``codes (m,)``."""
    numbers = cells.numbers[level, cells.columns]
    west, east = numbers[:, :-1], numbers[:, 1:]
    both = (west >= 0) & (east >= 0)
    west, east = codes[west[both]], codes[east[both]]
    if len(west) < _FEWEST_TO_JUDGE:
        return
    by_chance = 1 - ((np.bincount(west) / len(west)) ** 2).sum()
    if np.mean(west != east) > _NEARLY * by_chance:
        feedback.warn(
            "The realisations are close to noise, because the model's range is shorter than a "
            "cell. If you know that the classes continue farther, use MCRF or indicator "
            "simulation and set `RANGE` (and, in 3-D, `VERTICAL_RATIO`)."
        )


@dataclass(frozen=True)
class _Tiles:
    """Gives each tile's realisations and their frequencies."""

    cells: MappedCells
    codes: Integers
    legend: Legend

    def __call__(self, tile: Tile) -> dict[str, Array]:
        numbers = self.cells.in_tile(tile)
        codes, empty = self.codes[:, numbers.ravel()], numbers.ravel() < 0
        dtype, nodata = self.legend.storage
        shares = frequencies(codes, len(self.legend)).astype(np.float32)
        values = np.array(self.legend.codes, dtype)[codes]
        shares[:, empty], values[:, empty] = np.nan, nodata
        return {
            layout.PROBABILITY: shares.reshape(-1, *numbers.shape),
            REALISATIONS: values.reshape(-1, *numbers.shape),
        }
