"""How much to make of doubtful samples.

A sample of confidence c is taken to show the true class with the chance c ** power, and otherwise
any class. Users' scales differ, so the power is learnt: from how much less often the doubtful
samples agree with their neighbours than the sure ones do.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import TINY, Floats, Integers
from ...samples import Samples
from ...search import Neighbourhood
from .kernel import hold_out_groups

_NEIGHBOURS, _MOST_SAMPLES = 8, 5_000
_LOG_POWERS = np.linspace(-3.0, 3.0, 25)  # their prior is standard normal
_AGREEMENTS = np.linspace(0.05, 0.95, 19)  # the chance that a sure sample follows its neighbours
_LEAST_WEIGHT = 0.01
_ENOUGH_FOR_A_KERNEL = 100  # samples


def weighed(samples: Samples, power: float) -> Samples:
    """Return the samples with a weight for their confidence: 1 for the surest, and less below."""
    if samples.confidence is None:
        return samples
    weights = (samples.confidence / samples.confidence.max()) ** power
    return replace(samples, confidence=np.maximum(weights, _LEAST_WEIGHT))


def surer_part(samples: Samples, rng: np.random.Generator) -> Samples:
    """Return a random part in which the surer samples prevail, and that still shows the range."""
    if (weights := weighed(samples, 1.0).confidence) is None:
        return samples
    draws = rng.random(len(samples)) / weights**2
    fewest = max(1, min(_ENOUGH_FOR_A_KERNEL, 2 * len(samples) // 3))
    return samples.take((draws < 1) | (draws <= np.sort(draws)[fewest - 1]))


def fit_power(samples: Samples, places: Floats) -> float:
    """Return the power to expect, given the samples' ``places (n, d)`` in the kernel's space."""
    groups = hold_out_groups(samples)
    if samples.confidence is None or len(samples) <= _NEIGHBOURS:
        return 1.0
    relative = samples.confidence / samples.confidence.max()
    rows = np.sort(np.random.default_rng(0).permutation(len(samples))[:_MOST_SAMPLES])
    near = Neighbourhood(places, _NEIGHBOURS).of_samples(rows, groups)
    votes = (near.index >= 0) * relative[near.index] ** 2 / (near.distance + TINY**0.25) ** 2
    codes = samples.codes
    agreeing = (votes * (codes[near.index] == codes[rows])).sum(axis=0) / (votes.sum(axis=0) + TINY)
    by_chance, counts = samples.proportions[codes[rows]], np.bincount(groups)[groups[rows]] ** -0.5
    log_posterior = -(_LOG_POWERS**2) / 2
    for at, power in enumerate(np.exp(_LOG_POWERS)):
        follows = _AGREEMENTS[:, None] * relative[rows] ** power
        log_posterior[at] += (np.log(by_chance + follows * (agreeing - by_chance)) @ counts).max()
    posterior = np.exp(log_posterior - log_posterior.max())
    return float(np.exp(np.average(_LOG_POWERS, weights=posterior)))


def evidence(samples: Samples, rows: Integers, per_borehole: float = 0.5) -> Floats:
    """Return how much ``(h,)`` each of some held-out samples counts in what is learnt from them.

    Those down one borehole are not independent, so its n samples count as n ** ``per_borehole``.
    """
    groups = hold_out_groups(samples)
    counts = np.bincount(groups)[groups[rows]] ** (per_borehole - 1.0)
    return counts if samples.confidence is None else counts * samples.confidence[rows] ** 2
