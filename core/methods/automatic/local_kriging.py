"""Kriging within one box, under several anisotropies that are weighted by their local errors.

The survey's kernel is stretched in several directions, and the box is kriged under each stretch.
Each sample is also predicted from the others, which shows how well each stretch does at that place.
A point then takes a weighted mean of the krigings, favouring the stretches that did well at the
samples near it. So the direction of continuity can turn with a fold or a channel.

Boreholes are too few to choose among stretches, so in 3-D the kernel is used as it is.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.fixed_shape import in_batches
from .box_system import BoxSystem, monomials
from .calibration import as_shares, softmax
from .kernel import correlation

_SHARPNESS = 1.2  # how fast a stretch loses weight with its errors
_PROBABILITY_FLOOR = 0.05  # added to a probability before its log is taken as a score
_MOST_REACHES = 30  # distances are capped here, as arithmetic on still smaller floats is slow


class Guidance(NamedTuple):
    """What faults and bedding add to m points. Without them, D is 0 and there are no scores.

    Attributes:
        offsets: ``(D, m)`` further coordinates, which no stretch changes.
        scores: ``(S, m)`` added to those that the stretches earn from the samples.
    """

    offsets: Floats
    scores: Floats

    def take(self, rows: Integers) -> Guidance:
        """Return that of some of the points."""
        return Guidance(self.offsets.take(rows, axis=1), self.scores.take(rows, axis=1))


class LocalKriging:
    """Kriges ``indicators (n, K)``. It asks for its ``equations`` only if the samples differ.

    ``owned (n,)`` flags the samples that lie in the box itself, ``steered (S, n)`` holds the scores
    of their ``Guidance``, and ``confidence (n,)`` is theirs.

    Attributes:
        classes: ``(k,)`` the columns of the classes that occur here.
        held_out: ``(k, o)`` the estimates at each owned sample, made without its group.
    """

    def __init__(
        self,
        equations: Callable[[], BoxSystem],
        indicators: Floats,
        owned: Flags,
        steered: Floats,
        confidence: Floats | None = None,
    ) -> None:
        self.classes = np.flatnonzero(indicators.any(axis=0))
        values = indicators[:, self.classes].T
        self.held_out = values[:, owned]
        self._uniform = None if np.ptp(values, axis=1).any() else values[:, :1]
        if self._uniform is not None:
            return
        system = equations()
        self._centre, self._middle, self._expansion = system.centre, system.middle, system.expansion
        tested = system.groups[owned] if system.influence is None else system.groups
        duals, means, held_out = system.solve(values, tested)
        self._duals, self._means = (np.ascontiguousarray(a, np.float32) for a in (duals, means))
        if system.influence is None:
            self.held_out = held_out[0][:, owned]
            return

        right = (as_shares(held_out) * values).sum(axis=1)
        scores = _SHARPNESS * np.log(right + _PROBABILITY_FLOOR)
        scores -= scores.mean(axis=0)
        if confidence is not None:
            scores *= confidence**2
        earned = scores @ system.influence
        stretch_weights = softmax(earned + steered if len(steered) else earned)
        self.held_out = (held_out * stretch_weights[:, None]).sum(axis=0)[:, owned]
        self._scores = np.ascontiguousarray(scores, np.float32)

    def estimate(self, places: Floats, steering: Guidance) -> Floats:
        """Return the kriged indicators ``(k, m)`` at ``places (m, d)``."""
        if self._uniform is not None:
            return self._uniform.repeat(len(places), axis=1)
        columns = monomials((places - self._centre).T, steering.offsets - self._middle)
        if len(steering.scores):
            columns = np.vstack([columns, steering.scores])
        return in_batches(self._weighted_mean, columns, self._expansion[..., 0].size)

    def _weighted_mean(self, columns: Floats) -> Floats:
        terms, steered = np.split(columns, [self._expansion.shape[2]], axis=1)
        # Distances are (batches, metrics, samples, points). There is a metric for each stretch, and
        # a last one, in reaches, for the influence of the samples' scores.
        distance = (self._expansion @ terms[:, None]).astype(np.float32)
        np.sqrt(np.abs(distance, out=distance), out=distance)
        if len(self._duals) == 1:
            return self._duals @ correlation(distance[:, 0]) + self._means
        nearness = np.exp(-np.minimum(distance[:, -1], _MOST_REACHES))
        scores = self._scores @ nearness
        if steered.size:
            scores += steered
        stretch_weights = softmax(scores)
        estimates = self._duals @ correlation(distance[:, :-1]) + self._means
        return (estimates * stretch_weights[:, :, None]).sum(axis=1)
