"""Neural kriging (Rizzo and Dougherty 1994)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import limits
from ...base.arrays import Floats
from ...base.checks import require_choice, require_count, require_number, require_positive
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.summary import Table, counted
from ...estimator import normalised
from ...samples import Samples
from ...search import NearestOfEach
from ..distance import DistanceEstimator
from .counterpropagation import KohonenUnits, Outcome, Training, lifted
from .simulation import NetworkSimulator

STARTS = ("samples", "random")
DISTANCES = ("euclidean", "sphere")

_PAPERS_ALPHA = {"samples": 0.2, "random": 0.7}
_NETWORKS = 15
_NUMBERS_BY_DEFAULT = 2**25  # 270 MB of networks
_NUMBERS_AT_MOST = 2**29
_NUMBERS_TO_FIND_A_UNIT = 10  # what its position and its share of the search's tree take
_SPHERE_MARGIN = 1.01  # keeps the farthest corner off the sphere's rim


class NeuralKriging(DistanceEstimator):
    """The mean of several counterpropagation networks, each of which honours the samples.

    A network gives each point the outputs of its nearest unit. One converged network is one
    conditional realisation, sure everywhere; networks with different starts differ between the
    samples, so their mean is a probability. The paper's comparison with kriging uses
    ``networks=1, units=n + 1, spread=0.01, distance="sphere", keep_dead=True, freeze=False``.

    Args:
        networks: how many to average. None is 15, or fewer past 100,000 samples or so.
        start: where units start: "samples", near them, or "random", anywhere in their extent.
        spread: the standard deviation of a start about its sample, in mean sample spacings.
        units: Kohonen units in a network. None starts with one for each sample, and adds one
            wherever a sample is not honoured.
        distance: "euclidean", or the paper's dot product on the unit "sphere".
        keep_dead: keep units that win no sample, with their random classes, as the paper does.
        freeze: hold the units still after the first pass. If they go on moving, as in the paper,
            they end on the samples, and every network draws nearly the same boundaries.
        alpha: the Kohonen learning rate. None is 0.2 from the samples, 0.7 from a random start.
        beta: the Grossberg learning rate.
        tolerance: the RMS error at which training stops.
        max_passes: passes over the samples after which training gives up, with a warning.

    >>> NeuralKriging().fit([[0, 0], [10, 0]], ["clay", "sand"]).predict([[4, 3], [6, 0]])
    array(['clay', 'sand'], dtype='<U4')
    """

    name = "neuralkriging"
    title = "Neural kriging"
    simulator = NetworkSimulator()

    def __init__(
        self,
        *,
        networks: int | None = None,
        start: str = "samples",
        spread: float = 2.0,
        units: int | None = None,
        distance: str = "euclidean",
        keep_dead: bool = False,
        freeze: bool = True,
        alpha: float | None = None,
        beta: float = 0.1,
        tolerance: float = 1e-6,
        max_passes: int = 1000,
        seed: int = 0,
        azimuth: float = 0.0,
        ratio: float = 1.0,
        vertical_ratio: float | None = None,
    ) -> None:
        self.networks = networks
        self.start = start
        self.spread = spread
        self.units = units
        self.distance = distance
        self.keep_dead = keep_dead
        self.freeze = freeze
        self.alpha = alpha
        self.beta = beta
        self.tolerance = tolerance
        self.max_passes = max_passes
        self.seed = seed
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def resume(self, coords: Any, labels: Any, feedback: Feedback | None = None) -> NeuralKriging:
        """Go on training the fitted networks, with all the samples: the old and the added.

        The map changes only near the added samples, which may bring new classes.
        """
        self._checked(coords, None)
        self._check_options()
        samples = self._centred(self.prepare(coords, labels))
        column = {label: place for place, label in enumerate(samples.classes.tolist())}
        missing = [label for label in self.classes_.tolist() if label not in column]
        if missing:
            raise CatfieldError(
                f"No sample has the class {missing[0]!r} any more. To resume, give the old "
                "samples with the added ones. To start afresh, call fit."
            )
        earlier = []
        for positions, outputs in self.networks_:
            widened = np.zeros((len(outputs), len(column)))
            widened[:, [column[label] for label in self.classes_.tolist()]] = outputs
            flat = positions if self._radius is None else positions[:, :-1] * self._radius
            earlier.append(KohonenUnits(flat, widened))
        stretched = replace(samples, coords=self.anisotropy_.apply(samples.coords))
        self._train(stretched, earlier, feedback or Feedback())
        self.classes_ = samples.classes
        return self

    def describe(self) -> list[Table]:
        names = ("RMS error", "Passes", "Units added", "Dead units", "Samples not honoured")
        columns = [[len(network.outputs) for network in self.networks_], *zip(*self.outcomes_)]
        rows = [
            (name, min(values), max(values)) for name, values in zip(("Units", *names), columns)
        ]
        title = f"Training of {counted(len(self.networks_), 'network')}"
        return [*super().describe(), Table(title, ("Measure", "Least", "Most"), rows)]

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        self._check_options()
        classes = len(samples.classes)
        each = (self.units or len(samples)) * (classes + _NUMBERS_TO_FIND_A_UNIT)
        count = self.networks or min(_NETWORKS, max(1, _NUMBERS_BY_DEFAULT // each))
        if count * each > _NUMBERS_AT_MOST:
            raise CatfieldError(
                f"{counted(count, 'network')} of this size would need {count * each * 8e-9:,.0f} "
                "GB of memory. Ask for fewer networks or fewer units."
            )
        nothing = KohonenUnits(np.empty((0, samples.dimensions)), np.empty((0, classes)))
        self._train(samples, [nothing] * count, feedback)

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        points = _placed(points, self._radius)
        total = np.zeros((len(points), len(self.classes_)))
        for network, winners in zip(self.networks_, self._search.at(points)):
            total += network.outputs.take(winners, axis=0)
        total /= len(self.networks_)
        return normalised(total)

    def _check_options(self) -> None:
        if self.networks is not None:
            require_count("The number of networks", self.networks, 1, 1000)
        require_choice("The start", self.start, STARTS)
        require_number("The spread of the start", self.spread, 0, 1000)
        if self.units is not None:
            require_count("The number of units", self.units, 1, limits.MAX_SAMPLES)
        require_choice("The distance", self.distance, DISTANCES)
        if self.alpha is not None:
            require_positive("The Kohonen learning rate", self.alpha, 1)
        require_number("The Grossberg learning rate", self.beta, 1e-6, 1)
        require_positive("The tolerance", self.tolerance, 1)
        require_count("The number of passes", self.max_passes)
        require_count("The seed", self.seed, 0)

    def _train(self, samples: Samples, earlier: Sequence[KohonenUnits], feedback: Feedback) -> None:
        sphere, resuming = self.distance == "sphere", len(earlier[0].outputs) > 0
        training = Training(
            alpha=self.alpha or _PAPERS_ALPHA[self.start],
            beta=self.beta,
            tolerance=self.tolerance,
            max_passes=self.max_passes,
            grow=self.units is None,
            keep_dead=self.keep_dead,
            sphere=sphere,
            moving_passes=(0 if resuming else 1) if self.freeze else math.inf,
        )
        # The sphere takes in the corners of the samples' extent, and so the default map.
        reach = float(np.linalg.norm(np.abs(samples.coords).max(axis=0)))
        radius = _SPHERE_MARGIN * (reach or 1.0) if sphere else None
        targets = KohonenUnits(_placed(samples.coords, radius), samples.indicators)
        networks, outcomes = [], []
        for number, units in enumerate(earlier):
            feedback.step(number / len(earlier))
            rng = np.random.default_rng([self.seed, number])
            wanted = self.units or len(units.outputs) or len(samples)
            units = units.joined(self._started(samples, max(0, wanted - len(units.outputs)), rng))
            units = KohonenUnits(_placed(units.positions, radius), units.outputs)
            units, outcome = training.run(units, targets, rng, feedback)
            networks.append(units)
            outcomes.append(outcome)
        self.networks_, self.outcomes_ = networks, outcomes
        self._search = NearestOfEach([network.positions for network in networks])
        self._radius = radius
        self._warn_unless_converged(outcomes, len(samples), feedback)

    def _started(self, samples: Samples, count: int, rng: np.random.Generator) -> KohonenUnits:
        """Return untrained units, whose outputs are random over the classes that are present."""
        coords, shape = samples.coords, (count, samples.dimensions)
        if self.start == "random":
            positions = rng.uniform(coords.min(axis=0), coords.max(axis=0), shape)
        else:
            spacing = samples.spacing
            positions = coords[np.resize(rng.permutation(len(coords)), count)]
            positions += rng.normal(0.0, self.spread * spacing, shape)
        outputs = rng.random((count, len(samples.classes))) * (samples.proportions > 0)
        return KohonenUnits(positions, normalised(outputs))

    def _warn_unless_converged(
        self, outcomes: Sequence[Outcome], samples: int, feedback: Feedback
    ) -> None:
        failed = [outcome for outcome in outcomes if outcome.error > self.tolerance]
        if not failed:
            return
        unhonoured = max(outcome.unhonoured for outcome in failed)
        cure = "Allow more passes."
        if self.units is not None and unhonoured:
            cure = "Give more units, or leave their number unset so that they are added as needed."
        feedback.warn(
            f"{len(failed)} of {counted(len(outcomes), 'network')} did not converge in "
            f"{counted(self.max_passes, 'pass', 'passes')}. The worst does not honour "
            f"{unhonoured:,} of the {counted(samples, 'sample')}. {cure}"
        )


def _placed(points: Floats, radius: float | None) -> Floats:
    return points if radius is None else lifted(points, radius)
