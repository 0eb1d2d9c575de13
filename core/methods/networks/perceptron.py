"""Small perceptrons with one layer of sigmoid units, several at a time.

N independent networks of one shape lie along the first axis of every array, so that they train
in the same array operations. Training is a fixed number of Adam steps (Kingma and Ba 2015) on a
smooth loss. A line search would magnify rounding error, and moving the origin would move the map.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...base.arrays import TINY, Floats

_MOMENTUM = 0.9  # Adam's β₁
_SQUARES_DECAY = 0.99  # Adam's β₂
_LEAST_SLOPE = 1e-6  # far above rounding error, which Adam would otherwise scale up to a step
_PRODUCTS_ON_ONE_THREAD = 2**18  # past this, OpenBLAS starts threads that fight those of the tiles

Loss = Callable[[Floats, Floats], "tuple[Floats, Floats]"]
"""From scores and targets ``(N, m, O)`` to each row's loss ``(N, m)`` and its slope by score."""


class Batch(NamedTuple):
    """``inputs (N, m, F)``, ``targets (N, m, O)``, and ``offsets`` to add to the scores."""

    inputs: Floats
    targets: Floats
    offsets: Floats | float = 0.0


class Network(NamedTuple):
    """N networks of F inputs, H hidden units and O outputs.

    The shapes are ``(N, F, H)``, ``(N, 1, H)``, ``(N, H, O)`` and ``(N, 1, O)``. A hidden unit is
    the logistic function less a half, so that the output biases alone set the level.
    """

    hidden_weights: Floats
    hidden_biases: Floats
    output_weights: Floats
    output_biases: Floats

    @classmethod
    def untrained(
        cls, count: int, inputs: int, hidden: int, outputs: int, rng: np.random.Generator
    ) -> Network:
        """Return networks with random hidden units, whose scores are all 0."""
        return cls(
            rng.normal(0.0, inputs**-0.5, (count, inputs, hidden)),
            rng.normal(0.0, 1.0, (count, 1, hidden)),
            np.zeros((count, hidden, outputs)),
            np.zeros((count, 1, outputs)),
        )

    def scores(self, inputs: Floats) -> Floats:
        """Return the outputs ``(N, m, O)``, before any softmax or sigmoid, for ``(N, m, F)``."""
        return _product(self._hidden(inputs), self.output_weights) + self.output_biases

    def losses(self, batch: Batch, loss: Loss) -> Floats:
        """Return each network's mean loss ``(N,)``."""
        return loss(self.scores(batch.inputs) + batch.offsets, batch.targets)[0].mean(axis=1)

    def gradient(self, batch: Batch, loss: Loss, decay: float) -> Network:
        """Return the slopes of the mean loss plus ``decay`` / 2 times the squared weights."""
        hidden = self._hidden(batch.inputs)
        scores = _product(hidden, self.output_weights) + self.output_biases + batch.offsets
        at_output = loss(scores, batch.targets)[1] / scores.shape[1]
        at_hidden = _product(at_output, self.output_weights.swapaxes(1, 2)) * (0.25 - hidden**2)
        return Network(
            _product(batch.inputs.swapaxes(1, 2), at_hidden) + decay * self.hidden_weights,
            at_hidden.sum(axis=1, keepdims=True),
            _product(hidden.swapaxes(1, 2), at_output) + decay * self.output_weights,
            at_output.sum(axis=1, keepdims=True),
        )

    def averaged(self) -> Network:
        """Return one wide network whose scores are the mean of these networks' scores."""
        return Network(
            np.hstack(list(self.hidden_weights))[None],
            np.hstack(list(self.hidden_biases))[None],
            np.vstack(list(self.output_weights))[None] / len(self.output_weights),
            self.output_biases.mean(axis=0, keepdims=True),
        )

    def _hidden(self, inputs: Floats) -> Floats:
        hidden = _product(inputs, self.hidden_weights)
        hidden += self.hidden_biases
        hidden *= 0.5
        np.tanh(hidden, out=hidden)  # several times as fast as the logistic function itself
        hidden *= 0.5
        return hidden


def descend(
    network: Network, batches: Iterable[tuple[Batch, float]], loss: Loss, decay: float = 0.0
) -> Iterator[Network]:
    """Yield the network after an Adam step on each batch, which comes with its learning rate."""
    means = [np.zeros_like(part) for part in network]
    squares = [np.zeros_like(part) for part in network]
    for step, (batch, rate) in enumerate(batches, start=1):
        size = rate * (1 - _SQUARES_DECAY**step) ** 0.5 / (1 - _MOMENTUM**step)
        moved = []
        for part, slope, mean, square in zip(
            network, network.gradient(batch, loss, decay), means, squares
        ):
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += (1 - _SQUARES_DECAY) * (slope * slope - square)
            moved.append(part - size * mean / (np.sqrt(square) + _LEAST_SLOPE))
        network = Network(*moved)
        yield network


def softmax(scores: Floats) -> Floats:
    """Return probabilities along the last axis; a score of −∞ has none.

    >>> softmax(np.log([1.0, 3.0]))
    array([0.25, 0.75])
    """
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    weights /= np.einsum("...k->...", weights)[..., None]
    return weights


def cross_entropy(scores: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The ``Loss`` of a softmax output, for targets that sum to 1."""
    probabilities = softmax(scores)
    logs = np.log(np.maximum(probabilities, TINY))
    return -np.einsum("nmk,nmk->nm", targets, logs), probabilities - targets


def squared_error(scores: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The ``Loss`` of a sigmoid output."""
    outputs = expit(scores)
    errors = outputs - targets
    return (errors**2).sum(axis=2), 2 * errors * outputs * (1 - outputs)


def _product(left: Floats, right: Floats) -> Floats:
    """Return ``left (N, m, a) @ right (N, a, b)``, as one call over blocks of rows."""
    count, rows, inner = left.shape
    block = max(4, _PRODUCTS_ON_ONE_THREAD // right[0].size // 4 * 4)
    if rows <= block:
        return left @ right
    whole = rows // block * block
    result = np.empty((len(right), rows, right.shape[2]))
    blocks = left[:, :whole].reshape(count, -1, block, inner) @ right[:, None]
    result[:, :whole] = blocks.reshape(len(right), whole, -1)
    result[:, whole:] = left[:, whole:] @ right
    return result
