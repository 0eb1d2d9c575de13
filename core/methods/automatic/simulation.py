"""Realisations whose frequencies approach the automatic method's probabilities.

The probabilities say where each class is likely, and so bring in covariates, faults and layers. A
``contest`` of random fields decides the rest. The fields take their scale and their overall
anisotropy from the kernel, bend with the ``Grain`` of the probabilities, and break at faults.
Packages in order have their surfaces drawn first, and then a contest each.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...continuity.anisotropy import Anisotropy
from ...samples import Samples
from ...simulation import contest, fields
from ...simulation.grain import Grain
from ...simulation.shares import estimate_shares
from ...simulation.simulator import Continuity, Simulator, Task
from ...structures.cover import exempt_classes
from ..ground import Ground
from .ground.model import GroundModel
from .ground.realisations import draw_packages
from .kernel import Kernel, transform

if TYPE_CHECKING:
    from .auto import Auto

# These two give realisations as much boundary as real maps have.
_LENGTHS_PER_RANGE, _SLACK = 4.0, 0.1
# A share's standard deviation over the kriged one: the contest falls short of what it is asked for.
_DOUBT = 1.1
_POINTS_AT_ONCE = 16_384
_BYTES_FOR_FAULTS = 200  # a cell's offsets, and their copies


class AutoSimulator(Simulator):
    """Draws from the automatic method."""

    follows_faults = True

    def bytes_per_cell(self, samples: Samples) -> int:
        given = 4 * len(samples.classes) + 16 * samples.covariates.shape[1]
        faults = 0 if samples.faults is None else _BYTES_FOR_FAULTS
        return fields.BYTES_PER_POINT + contest.BYTES_PER_POINT + given + faults

    def draw(self, model: Auto, task: Task, feedback: Feedback) -> Integers:
        rng = np.random.default_rng([task.seed, 1])
        if len(model.decision_.packages) < 2:
            return _contest(model, model.kernel_, partial(_anywhere, model), task, rng, feedback)
        if (cover := model._unfaulted) is None:
            return _in_order(model, task, rng, feedback)
        above = _in_order(cast("Auto", cover), task, rng, feedback.part(0, 0.5))
        beneath = _in_order(model, task, rng, feedback.part(0.5, 1))
        return np.where(exempt_classes(task.samples)[above], above, beneath)

    def continuity(self, model: Auto, samples: Samples) -> Continuity:
        axes = model.kernel_.axes
        directions, (across, along), _ = np.linalg.svd(axes[:2, :2])
        azimuth = math.degrees(math.atan2(*directions[:, 1]))
        vertical = along / axes[2, 2] if samples.dimensions == 3 else 1.0
        return Continuity(Anisotropy(azimuth, along / across, vertical))


def _in_order(model: Auto, task: Task, rng: np.random.Generator, feedback: Feedback) -> Integers:
    """Draw the surfaces, and then the classes of each package wherever it may lie."""
    ground, samples = cast(GroundModel, model.model_), task.samples
    points = np.column_stack([task.points - model.centre_, _relief(task, task.points, task.ground)])
    known = task.known - model.centre_, task.known_codes
    numbers = draw_packages(ground, points, *known, rng, task.workers, feedback.part(0, 0.1))
    packages = ground.succession.packages
    codes = np.array([package[0] for package in packages], numbers.dtype)[numbers]
    mixed = [(number, mixture) for number, mixture in enumerate(ground.mixtures) if mixture]
    for done, (number, mixture) in enumerate(mixed):
        inside = numbers == number
        if not len(rows := np.flatnonzero(inside.any(axis=0))):
            continue
        own = np.isin(task.known_codes[:, 0], packages[number])
        part = replace(
            task,
            samples=samples.take(np.isin(samples.codes, packages[number])),
            points=task.points[rows],
            covariates=task.covariates[rows],
            ground=None if task.ground is None else task.ground[rows],
            known=task.known[own],
            known_codes=task.known_codes[own],
        )
        predict = partial(_within, model, number, points[rows])
        progress = feedback.part(*(0.1 + 0.9 * at / len(mixed) for at in (done, done + 1)))
        drawn = _contest(model, mixture.kernel, predict, part, rng, progress, task)
        codes[:, rows] = np.where(inside[:, rows], drawn, codes[:, rows])
    return codes


def _contest(
    model: Auto,
    kernel: Kernel,
    predict: Callable[[Task, slice], Floats],
    task: Task,
    rng: np.random.Generator,
    feedback: Feedback,
    whole: Task | None = None,
) -> Integers:
    """Draw the classes whose probabilities ``(m, K)`` at a run of points ``predict`` gives.

    The task may be one package's part of the ``whole``.
    """
    shares = estimate_shares(task.samples, task.points, feedback.part(0.0, 0.05))
    probabilities = np.empty((len(model.classes_), len(task.points)), np.float32)
    runs = [slice(at, at + _POINTS_AT_ONCE) for at in range(0, len(task.points), _POINTS_AT_ONCE)]
    found = task.workers.map(partial(predict, task), runs, len(runs), feedback.part(0.05, 0.35))
    for values, run in zip(found, runs):
        probabilities[:, run] = values.T
    present = np.flatnonzero(probabilities.any(axis=1))
    probabilities = probabilities if len(present) == len(probabilities) else probabilities[present]

    known = _places(model, kernel, whole or task, task.known, None)
    places = _places(model, kernel, whole or task, task.points, task.ground)
    dimensions = task.samples.dimensions
    grain = Grain(places[:, :dimensions], probabilities, rng, feedback)
    texture = fields.Texture(dimensions, _correlation, grain.stretches, _SLACK)
    chance = fields.Fields(known, places, texture, rng, task.workers, feedback.part(0.35, 0.6))

    codes = np.empty((task.realisations, len(places)), task.known_codes.dtype)
    doubt = _DOUBT * shares.deviation[present]
    contest.decide(probabilities, chance, doubt, codes, rng, feedback.part(0.6, 1.0))
    return present.astype(codes.dtype)[codes]


def _anywhere(model: Auto, task: Task, run: slice) -> Floats:
    ground = None if task.ground is None else task.ground[run]
    return model.predict_proba(task.points[run], task.covariates[run], ground=ground)


def _within(model: Auto, number: int, points: Floats, task: Task, run: slice) -> Floats:
    """Return ``(m, K)`` within one package, at centred ``points (m, 4)`` with their relief."""
    ground = cast(GroundModel, model.model_)
    found = ground.within(number, points[run, :3], task.covariates[run], points[run, 3]).T
    found = found * np.isin(np.arange(found.shape[1]), ground.succession.packages[number])
    return found / found.sum(axis=1, keepdims=True)


def _relief(task: Task, points: Floats, ground: Floats | None) -> Floats:
    heights = np.full(len(points), np.nan) if ground is None else ground
    return Ground(task.samples).relief(points, heights)


def _places(
    model: Auto, kernel: Kernel, task: Task, points: Floats, ground: Floats | None
) -> Floats:
    """Return ``points (m, d)`` in units of the kernel's range, followed by any faults' offsets."""
    flat = kernel.flattened(points - model.centre_, _relief(task, points, ground))
    places = transform(flat, kernel.axes)
    if task.samples.faults is None or not kernel.fault_weight:
        return places
    return np.hstack([places, kernel.fault_weight * task.samples.faults.at(points)])


def _correlation(distance: Floats) -> Floats:
    """Return Matérn's correlation of smoothness 5/2, whose fields have smooth outlines."""
    lengths = _LENGTHS_PER_RANGE * distance
    return (1 + lengths * (1 + lengths / 3)) * np.exp(-lengths)
