"""A 3-D model: packages between surfaces, each shared among its own classes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ....base.arrays import Floats, Integers
from ....base.feedback import Feedback
from ....learnt import Learnt
from ....samples import Samples
from ....strata.reach import Reach
from ....strata.runs import Runs
from ....strata.stack import Stack
from ....strata.succession import Succession
from ..kernel import Kernel
from ..mixture import Mixture
from .lenses import Lenses
from .order import Order

_WIDEST, _NARROWEST = 0.6, 0.15  # of the full width of a lens, for a run within its package
_ROUNDS = 8  # of balancing the classes
_NEGLIGIBLE = 1e-3  # a package's probability, under which its classes just have their shares


class GroundModel:
    """The model of 3-D ``samples`` and their ``runs``, under ground at about this ``level``.

    A run that breaks the order shapes neither surface nor mixture. It is a lens around its hole,
    unless the order is ``strict``. A validation fold is given the model of the ``whole`` survey.

    Attributes:
        mixtures: that of each package, or None for one of a single class.
        cuts: whether each package's base cuts those below.
    """

    def __init__(
        self,
        samples: Samples,
        runs: Runs,
        level: float | None,
        order: Order,
        learnt: Learnt,
        strict: bool,
        seed: int,
        feedback: Feedback,
        whole: GroundModel | None = None,
    ) -> None:
        self.succession = Succession(runs, order.packages, feedback)
        packages, self.reach = self.succession.packages, Reach(runs, learnt)
        cuts = None
        if order.cutting is not None:
            cuts = np.array([np.isin(package, order.cutting).any() for package in packages])
        mixed = [samples.proportions[each].sum() * (len(each) > 1) for each in packages]
        ends = 1 - np.cumsum([0, *mixed[::-1]])[::-1] * (0.7 if len(packages) > 1 else 1)
        surfacing, own = feedback.part(0, max(ends[0], 0)), order.of_surfaces(learnt)
        self.stack = Stack(self.succession, self.reach, level, samples.faults, cuts, own, surfacing)
        self.cuts = tuple(self.stack.cuts.tolist())
        order.record(learnt, [each for each, cut in zip(packages, self.cuts) if cut])

        self._classes, self.mixtures, self._factors = len(samples.classes), [], []
        logged = np.bincount(runs.code, runs.length, self._classes)
        self._shares = [logged * np.isin(np.arange(len(logged)), each) for each in packages]
        in_order = self.succession.kept[runs_of(samples, runs)]
        for package, shares, start, end in zip(packages, self._shares, ends, ends[1:]):
            mixture, factors = None, np.ones((1, 1))
            if len(package) > 1 or (len(packages) == 1 and not strict):
                within = _within(samples, package, in_order) if len(packages) > 1 else samples
                own = order.of_package(learnt, package)
                same = None if whole is None else whole._mixture_of(package)
                mixture = Mixture(within, own, seed, feedback.part(max(start, 0), end), same)
                classes = samples.classes[mixture.present]
                factors = own.keep_by_class("factors", classes, _balanced(mixture, shares))
            self.mixtures.append(mixture)
            self._factors.append(factors)
        self._lenses = [self._lenses_of(number, strict) for number in range(len(packages))]

    @property
    def kernel(self) -> Kernel:
        """That of the first package with several classes, or else one with the surfaces' range."""
        for mixture in filter(None, self.mixtures):
            return mixture.kernel
        if not self.stack.count:
            return Kernel(np.eye(3) / self.reach.radius, 0.0)
        return Kernel(
            block_diag(self.stack.covariance.axes, 1 / self.stack.pile.thickness.mean()), 0.0
        )

    def probabilities(self, points: Floats, covariates: Floats, relief: Floats) -> Floats:
        """Return ``(K, m)`` at ``points (m, 3)``, under ground with the ``relief (m,)``."""
        found = np.zeros((self._classes, len(points)))
        for number, chance in enumerate(self.stack.probabilities(points, relief)):
            package = self.succession.packages[number]
            shares = self._shares[number][package]
            rows = np.empty(0, np.intp)
            if self.mixtures[number] or self._lenses[number]:
                rows = np.flatnonzero(chance > _NEGLIGIBLE)
            if len(rows):
                place = points[rows], covariates[rows], relief[rows]
                found[:, rows] += chance[rows] * self.within(number, *place)
                chance[rows] = 0
            found[package] += (shares / shares.sum())[:, None] * chance
        return found

    def within(self, number: int, points: Floats, covariates: Floats, relief: Floats) -> Floats:
        """Return the classes' probabilities ``(K, m)`` at points that are in this package."""
        shares = np.zeros((self._classes, len(points)))
        if (mixture := self.mixtures[number]) is None:
            shares[self.succession.packages[number]] = 1.0
        else:
            found = mixture.probabilities(points, covariates, relief) * self._factors[number]
            shares[mixture.present] = found / found.sum(axis=0)
        if (lenses := self._lenses[number]) is not None:
            lenses.apply(shares, points, relief)
        return shares

    def _mixture_of(self, classes: Integers) -> Mixture | None:
        pairs = zip(self.succession.packages, self.mixtures)
        return next((mixture for package, mixture in pairs if classes[0] in package), None)

    def _lenses_of(self, number: int, strict: bool) -> Lenses | None:
        succession, mixture = self.succession, self.mixtures[number]
        own = succession.kept & (succession.unit == number) & (mixture is not None)
        if not strict:
            own |= ~succession.kept & (succession.around == number).any(axis=1)
        if not (own := own & (np.ptp(succession.runs.heights, axis=1) > 0)).any():
            return None
        widths = np.ones(own.sum())
        if mixture is None:
            following = np.mean(self.stack.following[max(number - 1, 0) : number + 1])
        else:
            # Where near holes disagree, a log tells little even of the ground beside it.
            kernel, following = mixture.kernel, mixture.kernel.following
            shared = 1 / (1 + kernel.nugget + kernel.hole_variance)
            widths[succession.kept[own]] = max(_WIDEST * shared**2, _NARROWEST)
        runs = succession.runs.take(own)
        return Lenses(runs, self.reach, float(np.clip(following, 0, 1)), widths)


def runs_of(samples: Samples, runs: Runs) -> Integers:
    """Return the run ``(n,)`` that each sample lies in."""
    keys = samples.holes - 1j * samples.coords[:, 2]
    first = np.searchsorted(runs.hole, samples.holes)
    return np.maximum(
        np.searchsorted(runs.hole - 1j * runs.heights[:, 0], keys, "right") - 1, first
    )


def _balanced(mixture: Mixture, logged: Floats) -> Floats:
    """Return factors ``(k, 1)`` on a mixture's classes, given their ``logged (K,)`` lengths.

    With them, held-out holes expect as much of each class as was logged. Kriging and calibration
    alone give each a floor everywhere, which makes much of a class that is rare.
    """
    found, wanted = mixture.held_out, logged[mixture.present, None] / logged.sum()
    factors = np.ones(wanted.shape)
    for _ in range(_ROUNDS if found.size else 0):
        expected = (found * factors / (factors * found).sum(axis=0)).mean(axis=1, keepdims=True)
        factors *= wanted / expected
    return factors


def _within(samples: Samples, package: Integers, in_order: np.ndarray) -> Samples:
    """Return the samples of a package's classes: those ``in_order (n,)``, if a class has any."""
    codes = samples.codes
    placed = np.bincount(codes, in_order)[codes] > 0
    own = samples.take(np.isin(codes, package) & (in_order | ~placed))
    indicators = own.indicators * np.isin(np.arange(len(own.classes)), package)
    return replace(own, indicators=indicators / indicators.sum(axis=1, keepdims=True))
