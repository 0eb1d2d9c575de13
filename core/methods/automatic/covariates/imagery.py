"""Learning the covariates from the pixels of training areas.

A regression learns from the pixels, and never sees where they are: a polygon is a tight cluster,
which position would set apart for nothing. A large polygon's pixels weigh no more together than a
small one's. The regression's votes are then multiplied by what position says,

    score = a log(votes + floor) + b log((position + floor) / proportions)

and a and b are fitted to held-out polygons, each of which counts once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ....base.arrays import TINY, Floats, Integers
from ....base.feedback import Feedback
from ....learnt import Learnt
from ....pixels import TrainingPixels
from ....samples import Samples
from ....search import Neighbourhood
from ..blend import Blend
from ..calibration import softmax
from ..features import ObliqueFeatures
from ..kernel import transform
from ..partitioned_kriging import PartitionedKriging
from .ramps import Ramps
from .screening import FEWEST_KNOWN
from .selection import Selection

_FEATURES = 96
_FLOOR = 0.02
# Votes lead with this share of the Brier score of the proportions, or with this score in any case.
_SHARE_OF_BLIND, _GOOD_BRIER = 0.8, 0.25
_PRIOR_MEAN, _PRIOR_DEVIATION = np.array([0.9, 0.45]), np.array([0.15, 0.15])  # of a and b
_NEIGHBOURS, _UNINFORMED = 6, 0.25  # their vote, and the share of it that the proportions take


class PixelBlend:
    """Learns from the samples' ``pixels``. ``position`` is the blend of the same ``kriging``.

    Attributes:
        columns: ``(k,)`` the covariates that vary among the pixels.
        leads: whether the votes predict held-out polygons well ahead of the classes' proportions.
            If not, the covariates mean little without position, and this is not to be used.
        powers: ``(2,)`` a and b.
    """

    def __init__(
        self,
        samples: Samples,
        pixels: TrainingPixels,
        position: Blend,
        kriging: PartitionedKriging,
        rng: np.random.Generator,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        owners, seen = _as_samples(samples, pixels)
        self.columns = learnt.learn("columns", lambda: _varying(seen.covariates)).astype(np.intp)
        self.leads, self.powers = False, _PRIOR_MEAN
        if not len(self.columns):
            return
        self._selection = Selection(seen, self.columns, np.ones(len(self.columns)))
        usable = np.isfinite(seen.covariates[:, self.columns]).any(axis=1)
        if not usable.any():
            return
        owners, seen = owners[usable], self._selection.of(seen.take(usable))
        if np.isnan(seen.covariates).any():
            return
        groups = samples.holes[owners]
        sizes = np.bincount(groups)[groups]
        trust = np.ones(len(seen)) if seen.confidence is None else seen.confidence
        self._features = ObliqueFeatures(
            seen, self._selection.weights, kriging.kernel, _FEATURES, rng, learnt, unplaced=1.0
        )
        features = self._features.through(np.asarray, seen.coords, seen.covariates)
        self._ramps = Ramps(features, seen.indicators, groups, trust**2 / sizes, learnt, feedback)

        # Nothing can predict the only polygon of a class, so that one has no say.
        witnesses = np.bincount(np.unique(groups + 1j * seen.codes).imag.astype(np.intp))
        counts = trust**2 / sizes * (witnesses[seen.codes] > 1)
        votes, truth = self._ramps.held_out, seen.indicators.T
        shares = samples.proportions[:, None]
        own, blind = (((each - truth) ** 2).sum(axis=0) @ counts for each in (votes, shares))
        enough = max(_SHARE_OF_BLIND * blind, _GOOD_BRIER * counts.sum())
        self.leads = learnt.keep("leads", bool(own <= enough))
        self._proportions = learnt.keep_by_class("proportions", samples.classes, shares)
        alone = _by_other_polygons(samples, position, kriging)[:, owners]
        self.powers = learnt.keep("powers", _fit(self._terms(votes, alone), truth, counts))

    def improve(self, alone: Floats, points: Floats, covariates: Floats, *_: Floats) -> None:
        """Change position's probabilities, ``alone (K, m)``, in place, by ``covariates (m, c)``."""
        values, known = self._selection.at(points, covariates)
        usable = self._features.usable(values)
        if not usable.any():
            return
        rows = slice(None) if usable.all() else usable
        votes = self._features.through(self._ramps.votes, points[rows], values[rows])
        by_pixel, by_place = self._terms(votes, alone[:, rows])
        found = np.exp(self.powers[0] * by_pixel + self.powers[1] * by_place)
        alone[:, rows] += np.sqrt(known[rows]) * (found / sum(found) - alone[:, rows])

    def _terms(self, votes: Floats, alone: Floats) -> Floats:
        """Return what a and b multiply ``(2, K, m)``."""
        return np.log([votes + _FLOOR, (alone + _FLOOR) / (self._proportions + _FLOOR)])


def _as_samples(samples: Samples, pixels: TrainingPixels) -> tuple[Integers, Samples]:
    """Return the pixels' rising owners, and the pixels as samples. One without any is its own."""
    bare = np.setdiff1d(np.arange(len(samples)), pixels.owners)
    owners = np.append(pixels.owners, bare)
    order = np.argsort(owners, kind="stable")
    covariates = np.vstack([pixels.covariates, samples.covariates[bare]])[order]
    return owners[order], replace(
        replace(samples, pixels=None).take(owners[order]), covariates=covariates
    )


def _varying(covariates: Floats) -> Integers:
    """Return the columns of ``covariates (p, c)`` that are known often enough, and do vary."""
    known = (values[np.isfinite(values)] for values in covariates.T)
    return np.flatnonzero([len(each) >= FEWEST_KNOWN and np.ptp(each) > 0 for each in known])


def _by_other_polygons(samples: Samples, position: Blend, kriging: PartitionedKriging) -> Floats:
    """Return position's probabilities ``(K, n)`` at each sample, without its whole polygon.

    The kriging holds out one sample at a time. Where a polygon has several, the nearest samples
    of others vote instead.
    """
    places, groups = transform(samples.coords, kriging.kernel.axes), samples.holes
    near = Neighbourhood(places, _NEIGHBOURS).of_samples(np.arange(len(samples)), groups)
    weights = (near.index >= 0) / (near.distance + TINY**0.25) ** 2
    votes = np.einsum("kn,knc->cn", weights, samples.indicators[near.index])
    found = votes / (weights.sum(axis=0) + TINY)
    found += _UNINFORMED * (samples.proportions[:, None] - found)
    rows = kriging.rows[position.tested]
    single = np.bincount(groups)[groups[rows]] == 1
    found[:, rows[single]] = position.held_out[:, single]
    return found


def _fit(terms: Floats, truth: Floats, counts: Floats) -> Floats:
    """Return the most probable powers of ``terms (2, K, p)``, given pixels' ``truth (K, p)``."""

    def loss(vector: Floats) -> tuple[float, Floats]:
        found = softmax(np.einsum("t,tkp->kp", _PRIOR_MEAN + _PRIOR_DEVIATION * vector, terms))
        slope = _PRIOR_DEVIATION * np.einsum("tkp,kp->t", terms, (found - truth) * counts)
        return vector @ vector / 2 - (truth * counts * np.log(found + TINY)).sum(), vector + slope

    best = minimize(loss, np.zeros(2), method="L-BFGS-B", jac=True).x
    return np.maximum(_PRIOR_MEAN + _PRIOR_DEVIATION * best, 0)
