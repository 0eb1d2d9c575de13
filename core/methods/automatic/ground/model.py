"""A 3-D model: packages between surfaces, each shared among its own classes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ....base.arrays import Floats, Integers
from ....base.feedback import Feedback
from ....samples import Samples
from ....strata.reach import Reach
from ....strata.runs import Runs
from ....strata.stack import Stack, Structure
from ....strata.succession import Succession
from ..kernel import Kernel
from ..mixture import Mixture
from .lenses import Lenses

_ROUNDS = 8  # of balancing the classes
_NEGLIGIBLE = 1e-3  # a package's probability, under which its classes just have their shares


class Learnt(NamedTuple):
    """What a validation fold keeps from the fit to all holes. Before that fit, what is given.

    Attributes:
        packages: the classes of each, from the top down.
        cutting: the classes whose package's base cuts those below; None if they are to be found.
        parameters: those of the surfaces' covariance.
        kernels: that of each package of several classes, by one of its classes.
    """

    packages: Sequence[Integers]
    cutting: Integers | None = None
    parameters: Floats | None = None
    kernels: Mapping[int, Kernel] = {}


class GroundModel:
    """The model of 3-D ``samples`` and their ``runs``, under ground at about this ``level``.

    A run that breaks the order shapes neither surface nor mixture. It is a lens around its hole,
    unless the order is ``strict``.

    Attributes:
        mixtures: that of each package, or None for one of a single class.
        cuts: whether each package's base cuts those below.
    """

    def __init__(
        self,
        samples: Samples,
        runs: Runs,
        level: float | None,
        known: Learnt,
        strict: bool,
        seed: int,
        feedback: Feedback,
    ) -> None:
        self.succession = Succession(runs, known.packages, feedback)
        packages, self.reach = self.succession.packages, Reach(runs)
        cuts = None
        if known.cutting is not None:
            cuts = np.array([np.isin(package, known.cutting).any() for package in packages])
        mixed = [samples.proportions[each].sum() * (len(each) > 1) for each in packages]
        ends = 1 - np.cumsum([0, *mixed[::-1]])[::-1] * (0.7 if len(packages) > 1 else 1)
        structure, surfacing = Structure(known.parameters, cuts), feedback.part(0, max(ends[0], 0))
        self.stack = Stack(self.succession, self.reach, level, samples.faults, structure, surfacing)

        self._classes, self.mixtures = len(samples.classes), []
        logged = np.bincount(runs.code, runs.length, self._classes)
        self._shares = [logged * np.isin(np.arange(len(logged)), each) for each in packages]
        kernels, in_order = dict(known.kernels), self.succession.kept[runs_of(samples, runs)]
        for package, start, end in zip(packages, ends, ends[1:]):
            mixture = None
            if len(package) > 1 or (len(packages) == 1 and not strict):
                own = _within(samples, package, in_order) if len(packages) > 1 else samples
                kernel = kernels.get(package[0])
                mixture = Mixture(own, kernel, seed, feedback.part(max(start, 0), end))
                kernels |= dict.fromkeys(package.tolist(), mixture.kernel)
            self.mixtures.append(mixture)
        self._factors = [_balanced(*each) for each in zip(self.mixtures, self._shares)]
        self._lenses = [self._lenses_of(number, strict) for number in range(len(packages))]

        parameters, cuts = self.stack.structure
        self.cuts = (False,) * len(packages) if cuts is None else tuple(cuts.tolist())
        cutting = [each for each, cut in zip(packages, self.cuts) if cut]
        cutting_codes = np.concatenate([np.empty(0, np.intp), *cutting])
        self.learnt = Learnt(packages, cutting_codes, parameters, kernels)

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

    def _lenses_of(self, number: int, strict: bool) -> Lenses | None:
        succession, mixture = self.succession, self.mixtures[number]
        own = succession.kept & (succession.unit == number) & (mixture is not None)
        if not strict:
            own |= ~succession.kept & (succession.around == number).any(axis=1)
        if not (own := own & (np.ptp(succession.runs.heights, axis=1) > 0)).any():
            return None
        if mixture is None:
            following = np.mean(self.stack.following[max(number - 1, 0) : number + 1])
        else:
            following = mixture.kernel.following
        return Lenses(succession.runs.take(own), self.reach, float(np.clip(following, 0, 1)))


def runs_of(samples: Samples, runs: Runs) -> Integers:
    """Return the run ``(n,)`` that each sample lies in."""
    keys = samples.holes - 1j * samples.coords[:, 2]
    first = np.searchsorted(runs.hole, samples.holes)
    return np.maximum(
        np.searchsorted(runs.hole - 1j * runs.heights[:, 0], keys, "right") - 1, first
    )


def _balanced(mixture: Mixture | None, logged: Floats) -> Floats:
    """Return factors ``(k, 1)`` on a mixture's classes, given their ``logged (K,)`` lengths.

    With them, held-out holes expect as much of each class as was logged. Kriging and calibration
    alone give each a floor everywhere, which makes much of a class that is rare.
    """
    if mixture is None:
        return np.ones((1, 1))
    found, wanted = mixture.held_out, logged[mixture.present, None] / logged.sum()
    factors = np.ones(wanted.shape)
    for _ in range(_ROUNDS if found.size else 0):
        expected = (found * factors / (factors.T @ found)).mean(axis=1, keepdims=True)
        factors *= wanted / expected
    return factors


def _within(samples: Samples, package: Integers, in_order: np.ndarray) -> Samples:
    """Return the samples of a package's classes: those ``in_order (n,)``, if a class has any."""
    codes = samples.codes
    placed = np.bincount(codes, in_order)[codes] > 0
    own = samples.take(np.isin(codes, package) & (in_order | ~placed))
    indicators = own.indicators * np.isin(np.arange(len(own.classes)), package)
    return replace(own, indicators=indicators / indicators.sum(axis=1, keepdims=True))
