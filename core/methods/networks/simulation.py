"""Realisations by neural kriging: each is the map of one network, from its own random start."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.arrays import Integers
from ...base.feedback import Feedback
from ...samples import Samples
from ...simulation.simulator import MAX_REALISATIONS, Continuity, Simulator, Task

if TYPE_CHECKING:
    from .neural_kriging import NeuralKriging

_POINTS_AT_ONCE = 65_536


class NetworkSimulator(Simulator):
    """Trains a network for each realisation. The fitted model is the first of them."""

    usual_options: ClassVar[Mapping[str, Any]] = {"start": "random"}

    def fit(
        self, method: NeuralKriging, samples: Samples, seed: int, feedback: Feedback
    ) -> NeuralKriging:
        return _untrained(method, seed, 0).fit_samples(samples, feedback)

    def draw(self, model: NeuralKriging, task: Task, feedback: Feedback) -> Integers:
        count = task.realisations
        codes = np.empty((count, len(task.points)), task.known_codes.dtype)
        map_of = partial(_map_of, model, task, feedback.part(0, 0, quiet=True))
        for number, row in enumerate(task.workers.map(map_of, range(count), count, feedback)):
            codes[number] = row
        return codes

    def caveat(self, steering: float) -> str:
        return (
            "The networks differ only near the contacts, so the real uncertainty is much greater "
            "than these intervals. The other methods give intervals that can be trusted."
        )

    def continuity(self, model: NeuralKriging, samples: Samples) -> Continuity:
        return Continuity(model.anisotropy_)


def _untrained(method: NeuralKriging, seed: int, number: int) -> NeuralKriging:
    """Return the single network of realisation ``number``, with a seed that no other has."""
    return method.clone().set_params(networks=1, seed=int(seed) * MAX_REALISATIONS + number)


def _map_of(first: NeuralKriging, task: Task, feedback: Feedback, number: int) -> Integers:
    """Return the classes ``(m,)`` that the network of this ``number`` gives."""
    network = first
    if number:
        network = _untrained(first, task.seed, number)
        network.set_params(vertical_ratio=first.anisotropy_.vertical_ratio)
        network.fit_samples(task.samples, feedback)
    codes = np.empty(len(task.points), task.known_codes.dtype)
    for start in range(0, len(codes), _POINTS_AT_ONCE):
        feedback.step()
        part = slice(start, start + _POINTS_AT_ONCE)
        codes[part] = network.predict_proba(task.points[part]).argmax(axis=1)
    return codes
