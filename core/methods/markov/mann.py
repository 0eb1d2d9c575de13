"""Multiple artificial neural networks with interaction noise (Huang and Wang 2016)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.checks import require_count, require_number
from ...base.feedback import Feedback
from ...base.summary import Table
from ...samples import Samples
from ...search import Neighbours
from . import interaction
from .base import MarkovEstimator
from .evidence import logarithms, posterior
from .interaction import CurveNetworks, Noise

MAX_NEIGHBOURS = 50
NOISES = tuple(Noise(mean, sd) for mean in (0.0, -1.0, -3.0, 1.0) for sd in (0.1, 0.5, 1.2))
"""What the search tries. The paper chose (0, 0.1) for Jura and (−3, 1.2) for its synthetic map."""

_MOST_EXAMPLES = 10_000
_FOLDS = 5


class MANN(MarkovEstimator):
    """MCRF, with each factor after the nearest neighbour's replaced by the output of a network.

    Network g learns P(D_g | A)·exp(ε), with ε ~ N(μ, σ²), on the samples, each left out of its own
    neighbourhood. Its one input is the factor of the earlier neighbour that correlates best with
    P(D_g | A), or that factor itself if none correlates well. The defaults are the paper's.

    Args:
        neighbours: how many of the nearest samples to use.
        quadrants: use the nearest sample in each quadrant (octant, in 3-D) instead.
        noise_mean, noise_deviation: μ and σ.
        search_noise: choose between these and ``NOISES`` by five-fold cross-validation.
        hidden_units: in each network.
        threshold: the Spearman correlation that an earlier neighbour must exceed to be the input.
        model, range: see ``MCRF``.

    Attributes:
        correlations_: ``(g, g)`` between the neighbours' factors, below the diagonal.
        inputs_: ``(g − 1,)`` the neighbour, counted from 0, that feeds each network.
        noise_: the μ and σ in use.
        accuracies_: the cross-validated accuracy of each noise that was tried.

    >>> line = [[x, 0] for x in range(20)]
    >>> MANN(neighbours=3).fit(line, list(10 * "a" + 10 * "b")).predict([[3.5, 0], [15, 1]])
    array(['a', 'b'], dtype='<U1')
    """

    name = "mann"
    title = "Multiple neural networks (MANN)"

    def __init__(
        self,
        *,
        neighbours: int = 10,
        quadrants: bool = False,
        noise_mean: float = 0.0,
        noise_deviation: float = 0.1,
        search_noise: bool = False,
        hidden_units: int = 3,
        threshold: float = 0.5,
        model: str = "exponential",
        range: float | None = None,
        seed: int = 0,
        azimuth: float = 0.0,
        ratio: float = 1.0,
        vertical_ratio: float | None = None,
    ) -> None:
        self.neighbours = neighbours
        self.quadrants = quadrants
        self.noise_mean = noise_mean
        self.noise_deviation = noise_deviation
        self.search_noise = search_noise
        self.hidden_units = hidden_units
        self.threshold = threshold
        self.model = model
        self.range = range
        self.seed = seed
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def describe(self) -> list[Table]:
        tables = super().describe()
        if self.accuracies_:
            trials = [(*noise, 100 * accuracy) for noise, accuracy in self.accuracies_.items()]
            note = "These rank the noises. They are not the accuracy of the map."
            tables.append(Table("Search of the noise", ("μ", "σ", "Accuracy (%)"), trials, note))
        if self.curves_ is not None:
            rows = []
            for rank, (fed, error) in enumerate(zip(self.inputs_, self.curves_.errors), start=1):
                best = self.correlations_[rank, :rank].argmax()
                rows.append((rank + 1, best + 1, self.correlations_[rank, best], fed + 1, error))
            header = ("Neighbour", "Most like", "Spearman correlation", "Input", "RMS error")
            title = "Networks, with noise μ = {:g} and σ = {:g}".format(*self.noise_)
            tables.append(Table(title, header, rows))
        return tables

    def _train(self, samples: Samples, feedback: Feedback) -> None:
        if self.neighbours is not None:
            require_count("The number of neighbours", self.neighbours, 1, MAX_NEIGHBOURS)
        require_number("The mean of the noise", self.noise_mean, -5, 5)
        require_number("The standard deviation of the noise", self.noise_deviation, 0, 5)
        require_count("The number of hidden units", self.hidden_units, 1, 32)
        require_number("The correlation threshold", self.threshold, -1, 1)
        require_count("The seed", self.seed, 0)
        rng = np.random.default_rng(self.seed)
        rows = np.sort(rng.permutation(len(samples))[:_MOST_EXAMPLES])
        neighbours = self.neighbourhood_.of_samples(rows, samples.groups)
        # A rank that no sample has once it is left out has nothing to learn from.
        ranks = np.flatnonzero((neighbours.index >= 0).any(axis=1))
        neighbours = _ranked(neighbours, ranks)
        factors = self._own_factors(neighbours, samples.codes[rows], feedback)
        self.correlations_ = interaction.correlations(factors)
        self.inputs_ = interaction.choose_inputs(self.correlations_, self.threshold)
        self.noise_ = Noise(float(self.noise_mean), float(self.noise_deviation))
        self.accuracies_: dict[Noise, float] = {}
        self.curves_: CurveNetworks | None = None
        if len(ranks) < 2:
            return
        if self.search_noise:
            self.accuracies_ = self._search(
                factors, neighbours, samples.take(rows), rng, feedback.part(0.0, 0.95)
            )
            self.noise_ = max(self.accuracies_, key=self.accuracies_.__getitem__)
            feedback = feedback.part(0.95, 1.0)
        (self.curves_,) = interaction.train(
            factors, self.inputs_, [self.noise_], self.hidden_units, self.seed, feedback
        )

    def _own_factors(self, neighbours: Neighbours, codes: Integers, feedback: Feedback) -> Floats:
        """Return P(D_g | A) ``(g, m)`` for the samples' own classes; NaN for no neighbour."""
        factors = np.empty(neighbours.index.shape)
        if factors.size:
            twice = _ranked(neighbours, [0, *range(len(factors))])  # the first is P(A | D_1)
            for part, some in self.evidence_.parts(twice):
                feedback.step()
                own = codes[part]
                factors[:, part] = self.evidence_.factors(some)[1:, own, np.arange(len(own))]
        return np.where(neighbours.index < 0, np.nan, factors)

    def _search(
        self,
        factors: Floats,
        neighbours: Neighbours,
        samples: Samples,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> dict[Noise, float]:
        """Return each noise's accuracy on samples, or boreholes, that its networks did not see."""
        right = dict.fromkeys([self.noise_, *NOISES], 0.0)
        group = samples.holes if samples.holes.any() else np.arange(len(samples))
        folds = (rng.permutation(group.max() + 1) % _FOLDS)[group]
        for fold in np.unique(folds):
            part = feedback.part(fold / _FOLDS, (fold + 1) / _FOLDS)
            tested = np.flatnonzero(folds == fold)
            around = Neighbours(neighbours.index[:, tested], neighbours.distance[:, tested])
            trained = interaction.train(
                factors[:, folds != fold],
                self.inputs_,
                [*right],
                self.hidden_units,
                self.seed,
                part,
            )
            for noise, curves in zip([*right], trained):
                for span, some in self.evidence_.parts(around):
                    feedback.step()
                    mapped = self._posterior(some, curves).astype(np.float32).argmax(axis=0)
                    right[noise] += samples.indicators[tested[span], mapped].sum()
        return {noise: float(count / len(samples)) for noise, count in right.items()}

    def _combine(self, neighbours: Neighbours) -> Floats:
        return self._posterior(neighbours, self.curves_)

    def _posterior(self, neighbours: Neighbours, curves: CurveNetworks | None) -> Floats:
        fed, place = np.unique(self.inputs_, return_inverse=True)
        factors = self.evidence_.factors(_ranked(neighbours, [0, *fed]))
        scores = logarithms(factors[0])
        if curves is not None:
            for number, row in enumerate(place):
                output = curves.logarithm(number, factors[1 + row])
                output[:, neighbours.index[number + 1] < 0] = 0.0
                scores += output
        return posterior(scores)


def _ranked(neighbours: Neighbours, ranks: Sequence[int] | Integers) -> Neighbours:
    return Neighbours(neighbours.index[ranks], neighbours.distance[ranks])
