"""A feed-forward network on the coordinates, the nearest samples and any covariates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.checks import require_count, require_number, require_positive
from ...base.feedback import Feedback
from ...base.summary import Table
from ...samples import Samples
from ...search import Neighbourhood, Neighbours
from ..distance import DistanceEstimator
from .inputs import Encoder
from .perceptron import Batch, Network, cross_entropy, descend, softmax

_NETWORKS = 5
_BATCH = 64
_STEPS_BETWEEN_CHECKS = 20
_PATIENCE = 10  # checks without progress
_MOST_EXAMPLES = 20_000
_MOST_HELD_OUT = 1_000  # by each network
_INPUTS_IN_MEMORY = 2**24
_INPUTS_AT_ONCE = 2**18


class FeedForward(DistanceEstimator):
    """Perceptrons with one hidden layer and a softmax output, which correct the neighbours' vote.

    The inputs are the coordinates, the distance and class of each of the nearest samples, and any
    covariates; in training, a sample is left out of its own neighbourhood. The scores are added
    to the logarithm of an inverse-distance vote, so that weight decay pulls towards a sensible
    map. Five networks each hold out a fifth of the samples, stop together when the error on those
    is least, and are averaged.

    Args:
        neighbours: the nearest samples that are inputs.
        hidden_units: in each network.
        weight_decay: the penalty on half the sum of squared weights, against the summed
            cross-entropy of the samples.
        learning_rate: the size of Adam's steps.
        max_steps: the steps, of 64 samples each, after which training ends at the latest.
        early_stopping: if false, nothing is held out and training takes all its steps.
        from_vote: if false, the scores start from the class proportions: a plain perceptron.

    >>> FeedForward().fit([[0, 0], [10, 0]], ["clay", "sand"]).predict([[1, 3], [9, 0]])
    array(['clay', 'sand'], dtype='<U4')
    """

    name = "feedforward"
    title = "Feed-forward network"
    accepts = frozenset({"covariates"})

    def __init__(
        self,
        *,
        neighbours: int = 10,
        hidden_units: int = 16,
        weight_decay: float = 0.1,
        learning_rate: float = 0.01,
        max_steps: int = 800,
        early_stopping: bool = True,
        from_vote: bool = True,
        seed: int = 0,
        azimuth: float = 0.0,
        ratio: float = 1.0,
        vertical_ratio: float | None = None,
    ) -> None:
        self.neighbours = neighbours
        self.hidden_units = hidden_units
        self.weight_decay = weight_decay
        self.learning_rate = learning_rate
        self.max_steps = max_steps
        self.early_stopping = early_stopping
        self.from_vote = from_vote
        self.seed = seed
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def describe(self) -> list[Table]:
        rows: list[tuple[str, object]] = [
            ("Inputs", self._inputs.count),
            ("Samples trained on", self.examples_),
            ("Steps kept", self.steps_),
        ]
        if self.held_out_errors_:
            rows += [
                ("Held-out cross-entropy before training", self.held_out_errors_[0]),
                ("Held-out cross-entropy after training", min(self.held_out_errors_)),
            ]
        start = "the neighbours' vote" if self._from_vote else "the class proportions"
        note = "" if self.steps_ else f"No training was kept, so the probabilities are {start}."
        return [*super().describe(), Table("Training", ("Measure", "Value"), rows, note)]

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        require_count("The number of neighbours", self.neighbours, 1, 100)
        require_count("The number of hidden units", self.hidden_units, 1, 256)
        require_number("The weight decay", self.weight_decay, 0, 1e6)
        require_positive("The learning rate", self.learning_rate, 1)
        require_count("The number of steps", self.max_steps)
        require_count("The seed", self.seed, 0)
        rng = np.random.default_rng(self.seed)
        count = max(1, min(self.neighbours, len(samples) - 1))
        self._neighbourhood = Neighbourhood(samples.coords, count)
        feedback.step(0.02)
        self._inputs = Encoder(samples, count)
        self._from_vote = self.from_vote
        feedback.step(0.05)
        most = min(_MOST_EXAMPLES, max(_BATCH, _INPUTS_IN_MEMORY // self._inputs.count))
        rows = np.sort(rng.permutation(len(samples))[:most])
        neighbours = self._neighbourhood.of_samples(rows, samples.groups)
        inputs, start = self._encode(samples.coords[rows], neighbours, samples.covariates[rows])
        examples = Batch(inputs, samples.indicators[rows], start)
        groups = rows if samples.groups is None else samples.groups[rows]
        network = Network.untrained(
            _NETWORKS, self._inputs.count, self.hidden_units, len(samples.classes), rng
        )
        self.examples_, self.steps_ = len(rows), 0
        self.held_out_errors_: list[float] = []
        if len(rows) >= 2 * _NETWORKS:
            network = self._train(network, examples, groups, rng, feedback.part(0.1, 1.0))
        self.network_ = network.averaged()

    def _train(
        self,
        network: Network,
        examples: Batch,
        groups: Integers,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> Network:
        folds = _folds(groups, rng) if self.early_stopping else np.full(len(groups), -1)
        pools = [np.flatnonzero(folds != fold) for fold in range(_NETWORKS)]
        held_out = [
            _take(examples, rng.permutation(np.flatnonzero(folds == fold))[None, :_MOST_HELD_OUT])
            for fold in np.unique(folds[folds >= 0])
        ]

        def batches() -> Iterator[tuple[Batch, float]]:
            for step in range(self.max_steps):
                feedback.step(step / self.max_steps)
                rows = np.stack([pool[rng.integers(len(pool), size=_BATCH)] for pool in pools])
                yield _take(examples, rows), self.learning_rate * (1 - step / self.max_steps)

        best, errors = network, self.held_out_errors_
        if held_out:
            errors.append(_held_out_error(network, held_out))
        training = descend(network, batches(), cross_entropy, self.weight_decay / len(groups))
        for step, trained in enumerate(training, start=1):
            if step % _STEPS_BETWEEN_CHECKS and step < self.max_steps:
                continue
            if held_out:
                errors.append(_held_out_error(trained, held_out))
            if not held_out or errors[-1] < min(errors[:-1]):
                best, self.steps_ = trained, step
            elif step - self.steps_ >= _PATIENCE * _STEPS_BETWEEN_CHECKS:
                break
        return best

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        found = self._neighbourhood.around(points)
        scores = np.empty((len(points), len(self.classes_)))
        step = max(1, _INPUTS_AT_ONCE // self._inputs.count)
        for start in range(0, len(points), step):
            part = slice(start, start + step)
            neighbours = Neighbours(found.index[:, part], found.distance[:, part])
            inputs, prior = self._encode(points[part], neighbours, covariates[part])
            np.add(self.network_.scores(inputs[None])[0], prior, out=scores[part])
        return softmax(scores)

    def _encode(
        self, points: Floats, neighbours: Neighbours, covariates: Floats
    ) -> tuple[Floats, Floats]:
        """Return the inputs ``(m, F)``, and the scores ``(m, K)`` that the networks add to."""
        inputs, vote = self._inputs(points, neighbours, covariates)
        if not self._from_vote:
            vote[:] = self._inputs.proportions
        with np.errstate(divide="ignore"):  # a class with no sample has no probability
            return inputs, np.log(vote)


def _folds(groups: Integers, rng: np.random.Generator) -> Integers:
    """Return each example's fold. Groups stay whole, if there are enough to fill the folds."""
    distinct, group = np.unique(groups, return_inverse=True)
    if len(distinct) < _NETWORKS:
        return rng.permutation(len(groups)) % _NETWORKS
    return (rng.permutation(len(distinct)) % _NETWORKS)[group]


def _take(examples: Batch, rows: Integers) -> Batch:
    return Batch(*(np.take(part, rows, axis=0) for part in examples))


def _held_out_error(networks: Network, held_out: list[Batch]) -> float:
    errors = [
        Network(*(part[fold, None] for part in networks)).losses(batch, cross_entropy)[0]
        for fold, batch in enumerate(held_out)
    ]
    return float(np.average(errors, weights=[batch.inputs.shape[1] for batch in held_out]))
