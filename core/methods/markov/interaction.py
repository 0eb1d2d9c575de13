"""MANN's networks: which factor each is fed, and the curve that it learns.

A factor is P(D_g | A): the probability of the g-th neighbour's class D_g, given that the sample's
own class is A. Factors here are ``(g, m)``, for m samples, and NaN where a sample has no such
neighbour. The nearest neighbour has no network, so there are g − 1 networks.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ..networks.perceptron import Batch, Network, descend, squared_error

_STEPS = 1_000
_BATCH = 64
_LEARNING_RATE = 0.1
_GAIN = 6.0  # spreads a probability over the bend of a sigmoid
_ENTRIES = 2**14  # in the table of a curve, which is then true to about a ten-thousandth
_LEAST_PROBABILITY = 1e-12
_STARTING_OUTPUTS = (1e-6, 0.99)  # an untrained network gives its mean target, within these


class Noise(NamedTuple):
    """The normal distribution of ε, the logarithm of what the interaction does to a factor."""

    mean: float
    deviation: float


class CurveNetworks:
    """Networks ``(N)`` of one input and one sigmoid output, with their RMS ``errors (N,)``."""

    def __init__(self, network: Network, errors: Floats) -> None:
        self.network = network
        self.errors = errors
        middles = (np.arange(_ENTRIES + 1) + 0.5) / _ENTRIES
        self._table = np.log(np.maximum(self(middles[None]), _LEAST_PROBABILITY))

    def __call__(self, factors: Floats) -> Floats:
        """Return the outputs ``(N, m)`` for inputs ``(N, m)``, or ``(1, m)`` for all alike."""
        return expit(self.network.scores(_as_inputs(factors))[:, :, 0])

    def logarithm(self, number: int, factors: Floats) -> Floats:
        """Return the logarithm of one network's output for ``factors`` of any shape, by table."""
        return self._table[number].take((factors * _ENTRIES).astype(np.intp), mode="clip")


def correlations(factors: Floats) -> Floats:
    """Return Spearman's coefficients ``(g, g)`` below the diagonal, and 0 where there is none."""
    factors = factors.round(7)  # equal factors tie, whatever the origin has done to them
    found = np.zeros((len(factors), len(factors)))
    counts = np.count_nonzero(~np.isnan(factors), axis=1)
    for count in np.unique(counts[counts > 1]):
        # A sample with a g-th neighbour has all nearer ones, so equal counts mean equal samples.
        rows = np.flatnonzero(counts == count)
        known = factors[: rows[-1] + 1, ~np.isnan(factors[rows[-1]])]
        ranks = np.array([_standard_ranks(row) for row in known])
        found[rows, : len(ranks)] = np.einsum("gm,hm->gh", ranks[rows], ranks)
    return np.tril(found, -1).round(9)


def choose_inputs(correlations: Floats, threshold: float) -> Integers:
    """Return each network's input ``(g − 1,)``: the closest earlier neighbour, or else its own.

    >>> choose_inputs(np.array([[0, 0, 0], [0.7, 0, 0], [0.2, 0.4, 0]]), 0.5)
    array([0, 2])
    """
    own = np.arange(1, len(correlations))
    best = np.array([correlations[rank, :rank].argmax() for rank in own], dtype=np.intp)
    return np.where(correlations[own, best] > threshold, best, own)


def train(
    factors: Floats,
    inputs: Integers,
    noises: Sequence[Noise],
    hidden_units: int,
    seed: int,
    feedback: Feedback,
) -> Iterator[CurveNetworks]:
    """Yield the curves for each noise. All learn from the same draws, so they compare fairly."""
    rng = np.random.default_rng(seed)
    count, known = len(inputs), ~np.isnan(factors[1:])
    start = Network.untrained(count, 1, hidden_units, 1, rng)
    given = _as_inputs(np.nan_to_num(factors[inputs]))
    draws = rng.standard_normal(known.shape)
    own = np.nan_to_num(factors[1:])
    targets = np.clip(
        [own * np.exp(mean + sd * draws) for mean, sd in noises], _LEAST_PROBABILITY, 1.0
    )
    sizes = np.maximum(known.sum(axis=1), 1)
    levels = logit(np.clip((targets * known).sum(axis=2) / sizes, *_STARTING_OUTPUTS))
    network = Network(*(np.tile(part, (len(noises), 1, 1)) for part in start))
    network = network._replace(output_biases=levels.reshape(-1, 1, 1))
    pools, numbers = np.argsort(~known, axis=1, kind="stable"), np.arange(count)[:, None]

    def batches() -> Iterator[tuple[Batch, float]]:
        for step in range(_STEPS):
            feedback.step(step / _STEPS)
            rows = pools[numbers, (rng.random((count, _BATCH)) * sizes[:, None]).astype(np.intp)]
            fed = np.tile(given[numbers, rows], (len(noises), 1, 1))
            batch = Batch(fed, targets[:, numbers, rows].reshape(fed.shape))
            yield batch, _LEARNING_RATE * (1 - step / _STEPS)

    network = deque(descend(network, batches(), squared_error), maxlen=1).pop()
    for place, wanted in enumerate(targets):
        feedback.step()
        trained = Network(*(part[place * count : (place + 1) * count] for part in network))
        squares = squared_error(trained.scores(given), wanted[:, :, None])[0]
        yield CurveNetworks(trained, np.sqrt((squares * known).sum(axis=1) / sizes))


def _as_inputs(factors: Floats) -> Floats:
    return (factors[:, :, None] - 0.5) * _GAIN


def _standard_ranks(values: Floats) -> Floats:
    """Return the mid-ranks less their mean, with a length of 1; zeros if all values are equal."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts + len(values)) / 2)[place]
    return ranks / (np.sqrt((ranks * ranks).sum()) or 1.0)
