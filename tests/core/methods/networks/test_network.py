"""The perceptron against finite differences, a plain forward pass and a known optimum."""

import itertools

import numpy as np
import pytest
from scipy.special import expit, log_softmax

from catfield.core.methods.networks.perceptron import (
    Batch,
    Network,
    cross_entropy,
    descend,
    softmax,
    squared_error,
)


def random_network(rng, count=2, inputs=3, hidden=4, outputs=3):
    shapes = Network.untrained(count, inputs, hidden, outputs, rng)
    return Network(*(rng.normal(size=part.shape) for part in shapes))


def plain_scores(network, number, inputs):
    first, first_bias, second, second_bias = (part[number] for part in network)
    return (1 / (1 + np.exp(-(inputs @ first + first_bias))) - 0.5) @ second + second_bias


@pytest.mark.parametrize("loss", [cross_entropy, squared_error])
def test_gradients_match_finite_differences(loss):
    rng = np.random.default_rng(0)
    network, decay = random_network(rng), 0.03
    targets = rng.dirichlet(np.ones(3), (2, 7))
    batch = Batch(rng.normal(size=(2, 7, 3)), targets, rng.normal(size=(2, 7, 3)))

    def total():
        squares = (network.hidden_weights**2).sum() + (network.output_weights**2).sum()
        return network.losses(batch, loss).sum() + decay / 2 * squares

    for part, slopes in zip(network, network.gradient(batch, loss, decay)):
        for place in np.ndindex(part.shape):
            part[place] += 1e-6
            above = total()
            part[place] -= 2e-6
            below = total()
            part[place] += 1e-6
            assert slopes[place] == pytest.approx((above - below) / 2e-6, abs=1e-7)


def test_losses_are_the_textbook_ones():
    rng = np.random.default_rng(1)
    scores, targets = rng.normal(size=(2, 5, 3)), rng.dirichlet(np.ones(3), (2, 5))
    expected = -(targets * log_softmax(scores, axis=2)).sum(axis=2)
    np.testing.assert_allclose(cross_entropy(scores, targets)[0], expected)
    expected = ((expit(scores) - targets) ** 2).sum(axis=2)
    np.testing.assert_allclose(squared_error(scores, targets)[0], expected)
    np.testing.assert_array_equal(softmax(np.array([900.0, -np.inf])), [1, 0])


@pytest.mark.parametrize("rows", [5, 128, 333])
def test_blocked_and_averaged_scores_equal_a_plain_pass(rows):
    rng = np.random.default_rng(2)
    network = random_network(rng, count=3, inputs=64, hidden=64)
    inputs = rng.normal(size=(rows, 64))
    plain = np.array([plain_scores(network, number, inputs) for number in range(3)])
    np.testing.assert_allclose(network.scores(np.stack([inputs] * 3)), plain, atol=1e-12)
    np.testing.assert_allclose(network.averaged().scores(inputs[None])[0], plain.mean(axis=0))


def test_descent_learns_exclusive_or():
    corners = np.array([[[-1.0, -1], [-1, 1], [1, -1], [1, 1]]])
    batch = Batch(corners, np.eye(2)[None, [0, 1, 1, 0]])
    start = Network.untrained(1, 2, 6, 2, np.random.default_rng(3))
    *_, trained = descend(start, itertools.repeat((batch, 0.05), 400), cross_entropy)
    np.testing.assert_allclose(softmax(trained.scores(corners)), batch.targets, atol=0.01)
