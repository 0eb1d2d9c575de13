"""How the accuracy falls with distance from the samples, and how far the samples reach.

A test's lead is whether it was right, less whether the commonest class would have been. The leads
are noisy, so a decay with distance is fitted to them. The reach is where that has all but died out,
and where the tests that lie farther agree.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import TINY, Floats
from .cross import Validation
from .scores import effective_count, share_interval

_MOST_BANDS, _BLOCKS_PER_BAND = 5, 5
_NO_LEAD = 0.03  # a lead of less counts as none
_MOST_LEAD_BEYOND = 0.06  # among the tests beyond the reach, which are few
_TRIAL_LENGTHS = 80
_LONGEST_DECAY = 3  # times the distance of the farthest test


class DistanceBand(NamedTuple):
    """The part of the map that is from ``near`` to ``far`` from a sample, and the tests there.

    ``commonest`` is the accuracy there of a map that shows only the commonest class.
    """

    near: float
    far: float
    share: float
    accuracy: float
    interval: tuple[float, float]
    commonest: float


@dataclass(frozen=True)
class AccuracyByDistance:
    """Accuracy by distance from the nearest sample, which is horizontal in 3-D.

    Attributes:
        bands: from the samples out to the farthest test.
        distance: beyond which the map is no better than the commonest class. It is infinite if
            the map is better as far as the tests go.
        beyond: the share of the map that lies farther than that.
        untested: the share that lies farther than any test.
    """

    bands: list[DistanceBand]
    distance: float
    beyond: float
    untested: float


def find_reach(validation: Validation) -> AccuracyByDistance:
    """Measure a validation whose scheme is "matched", as only that knows the distances."""
    trial, label = validation.trial, validation.majority[0]
    commonest = trial.samples.indicators[trial.rows, list(validation.classes).index(label)]
    distance = reach_of(trial.distance, validation.right - commonest, trial.weights)
    beyond, untested = (np.mean(trial.map_distance > d) for d in (distance, trial.distance.max()))
    return AccuracyByDistance(
        _bands(validation, commonest), distance, float(beyond), float(untested)
    )


def reach_of(distance: Floats, lead: Floats, weights: Floats) -> float:
    """Return the distance at which the ``lead (t,)`` of tests at ``distance (t,)`` has gone.

    >>> distance = np.arange(1.0, 101.0)
    >>> reach_of(distance, 0.6 * np.exp(-distance / 10.2), np.ones(100))
    31.0
    >>> reach_of(distance, np.full(100, 0.3), np.ones(100))
    inf
    """
    order = np.argsort(distance, kind="stable")
    distance, lead, weights = distance[order], lead[order], weights[order]
    if not distance[-1]:
        return np.inf
    shortest = max(np.quantile(distance, 0.05), 1e-3 * distance[-1]) / 3
    lengths = np.geomspace(shortest, _LONGEST_DECAY * distance[-1], _TRIAL_LENGTHS)
    decays = np.exp(-distance / lengths[:, None])
    matches = np.maximum(decays @ (weights * lead), 0.0)
    heights = matches / (decays**2 @ weights + TINY)
    best = np.argmax(heights * matches)
    fitted = lengths[best] * np.log(max(heights[best] / _NO_LEAD, 1.0))

    total, weight = (np.cumsum(each[::-1])[::-1] for each in (weights * lead, weights))
    gone = np.flatnonzero((distance >= fitted) & (total <= _MOST_LEAD_BEYOND * weight))
    if not len(gone):
        return np.inf
    return 0.0 if not fitted and not gone[0] else float(distance[gone[0]])


def _bands(validation: Validation, commonest: Floats) -> list[DistanceBand]:
    """Cut the tests into bands of about equal weight, and fewer where there is little evidence."""
    trial = validation.trial
    evidence = effective_count(np.bincount(trial.blocks, trial.weights))
    count = int(np.clip(evidence // _BLOCKS_PER_BAND, 2, _MOST_BANDS))
    order = np.argsort(trial.distance, kind="stable")
    ends = np.searchsorted(np.cumsum(trial.weights[order]), np.arange(1, count) / count)
    edges = np.unique(trial.distance[order[[*ends, -1]]]).tolist()
    tested, mapped = (np.searchsorted(edges, each) for each in (trial.distance, trial.map_distance))
    bands = []
    for number, (near, far) in enumerate(zip([0.0, *edges], edges)):
        rows = tested == number
        right, weights = validation.right[rows], trial.weights[rows]
        accuracy, plain = np.average([right, commonest[rows]], axis=1, weights=weights).tolist()
        interval = share_interval(right, weights, trial.blocks[rows])
        bands.append(
            DistanceBand(near, far, float(np.mean(mapped == number)), accuracy, interval, plain)
        )
    return bands
