"""Realisations whose frequencies approach the automatic method's probabilities.

The probabilities say where each class is likely, and so bring in covariates, faults and layers. A
``contest`` of random fields decides the rest. The fields take their scale and their overall
anisotropy from the kernel, bend with the ``Grain`` of the probabilities, and break at faults.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...continuity.anisotropy import Anisotropy
from ...samples import Samples
from ...simulation import contest, fields
from ...simulation.grain import Grain
from ...simulation.shares import estimate_shares
from ...simulation.simulator import Continuity, Simulator, Task
from ..ground import Ground
from .kernel import transform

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
        shares = estimate_shares(task.samples, task.points, feedback.part(0.0, 0.05))
        probabilities = _probabilities(model, task, feedback.part(0.05, 0.35))
        known = _places(model, task.samples, task.known, None)
        places = _places(model, task.samples, task.points, task.ground)
        dimensions = task.samples.dimensions
        grain = Grain(places[:, :dimensions], probabilities, rng, feedback)
        texture = fields.Texture(dimensions, _correlation, grain.stretches, _SLACK)
        chance = fields.Fields(known, places, texture, rng, task.workers, feedback.part(0.35, 0.6))

        codes = np.empty((task.realisations, len(places)), task.known_codes.dtype)
        doubt = _DOUBT * shares.deviation
        contest.decide(probabilities, chance, doubt, codes, rng, feedback.part(0.6, 1.0))
        return codes

    def continuity(self, model: Auto, samples: Samples) -> Continuity:
        axes = model.kernel_.axes
        directions, (across, along), _ = np.linalg.svd(axes[:2, :2])
        azimuth = math.degrees(math.atan2(*directions[:, 1]))
        vertical = along / axes[2, 2] if samples.dimensions == 3 else 1.0
        return Continuity(Anisotropy(azimuth, along / across, vertical))


def _probabilities(model: Auto, task: Task, feedback: Feedback) -> Floats:
    """Return ``(K, m)`` at the task's points."""

    def predict(part: slice) -> Floats:
        ground = None if task.ground is None else task.ground[part]
        return model.predict_proba(task.points[part], task.covariates[part], ground=ground)

    found = np.empty((len(model.classes_), len(task.points)), np.float32)
    parts = [slice(at, at + _POINTS_AT_ONCE) for at in range(0, len(task.points), _POINTS_AT_ONCE)]
    for values, part in zip(task.workers.map(predict, parts, len(parts), feedback), parts):
        found[:, part] = values.T
    return found


def _places(model: Auto, samples: Samples, points: Floats, ground: Floats | None) -> Floats:
    """Return ``points (m, d)`` in units of the kernel's range, followed by any faults' offsets."""
    kernel = model.kernel_
    relief = Ground(samples).relief(
        points, np.full(len(points), np.nan) if ground is None else ground
    )
    places = transform(kernel.flattened(points - model.centre_, relief), kernel.axes)
    if samples.faults is None or not kernel.fault_weight:
        return places
    return np.hstack([places, kernel.fault_weight * samples.faults.at(points)])


def _correlation(distance: Floats) -> Floats:
    """Return Matérn's correlation of smoothness 5/2, whose fields have smooth outlines."""
    lengths = _LENGTHS_PER_RANGE * distance
    return (1 + lengths * (1 + lengths / 3)) * np.exp(-lengths)
