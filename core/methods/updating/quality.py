"""How good an old map is: a few values, averaged by how well they foretell the samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ...base.arrays import TINY, Floats, Integers
from ...base.feedback import Feedback
from .witnesses import Witnesses

# The values that are weighed, over their prior weights. Errors are shares of the map's side.
_ERRORS = np.array([[0.001, 0.003, 0.006, 0.01, 0.018], [1, 2, 3, 2, 1]])
_IMPURITIES = np.array([[0.003, 0.05, 0.2, 0.45], [8, 2, 1, 1]])
_TRUSTS = np.array(
    [[0.0005, 0.15, 0.35, 0.55, 0.7, 0.82, 0.92, 0.997], [6, 0.5, 1, 1.5, 2, 2, 1.5, 6]]
)
_VOTES = np.array([[0, 0.3, 1, 3], [8, 1, 1, 1]])
_BY_CHANCE = 0.15  # the part of a plain guess at a sample's class that ignores its neighbours
_MOST_WEIGHED = 1000  # samples


class Quality(NamedTuple):
    """All that is learnt of an old map: plain numbers, which can be stored as JSON.

    Attributes:
        trust: the share of the map that is sound, apart from the next two errors.
        impurity: the share of the samples on sound ground that differ for no mappable reason.
        boundary_error: the standard deviation of a boundary's place, in the samples' unit.
        vote: how far a sample that proves a unit wrong also says what the rest of it is. It is
            high where the polygons are well drawn and only their labels are wrong.
    """

    trust: float
    impurity: float
    boundary_error: float
    vote: float


def fit_quality(witnesses: Witnesses, feedback: Feedback) -> Quality:
    """Return the posterior means. Without any sample, they are those of the priors."""
    side, codes = witnesses.old.side, witnesses.codes
    # A class that the map lacks shows one fault of its legend, however often it is met.
    met = np.bincount(codes)[codes]
    weights = witnesses.weights / np.where(witnesses.old.areas[codes] > 0, 1, met)
    tested = np.arange(len(witnesses))[:: len(witnesses) // _MOST_WEIGHED + 1]
    near = witnesses.near(witnesses.coords[tested], skipped=1)
    links, used = witnesses.links(witnesses.mapped[tested], near)[0], np.union1d(near.rows, tested)
    scores = np.log(np.einsum("e,i,t->eit", _ERRORS[1], _IMPURITIES[1], _TRUSTS[1]))
    ratios, priors = np.ones((_IMPURITIES.shape[1], 1, len(witnesses))), _TRUSTS[0, :, None]
    for score, error in zip(scores, _ERRORS[0] * side):
        feedback.step()
        found = witnesses.matches(error, used).mean(axis=1)
        ratios[:, 0, used] = witnesses.ratios(found, _IMPURITIES[0, :, None], used)
        # Samples judged by their neighbours tell wrong patches from specks. Judged alone, they show
        # up a useless map, which is right in patches too. Each view counts half.
        for trust in witnesses.trust(priors[..., None], ratios, near, links), priors:
            score += np.log(trust * ratios[..., tested] + 1 - trust) @ weights[tested] / 2
    posterior = softmax(scores)
    quality = Quality(
        float(posterior.sum(axis=(0, 1)) @ _TRUSTS[0]),
        float(np.exp(posterior.sum(axis=(0, 2)) @ np.log(_IMPURITIES[0]))),
        float(np.exp(posterior.sum(axis=(1, 2)) @ np.log(_ERRORS[0])) * side),
        0.0,
    )
    return quality._replace(vote=_fit_vote(witnesses, quality, tested, used))


def _fit_vote(witnesses: Witnesses, quality: Quality, tested: Integers, used: Integers) -> float:
    """Return the vote that best foretells the classes of the samples on unsound ground."""
    ratios = np.ones(len(witnesses))
    found = witnesses.matches(quality.boundary_error, used).mean(axis=1)
    ratios[used] = witnesses.ratios(found, quality.impurity, used)
    unsound: Floats = np.zeros(len(witnesses))
    unsound[used] = witnesses.unsound(quality.trust, ratios, used) * witnesses.weights[used]
    near, codes = witnesses.near(witnesses.coords[tested], skipped=1), witnesses.codes[tested]
    votes = witnesses.links(witnesses.mapped[tested], near)[1] * unsound[near.rows]
    agree = witnesses.codes[near.rows] == codes[:, None]
    nearness = near.taper / (near.distance**2 + TINY**0.5)
    guess = (nearness * agree).sum(axis=1) / (nearness.sum(axis=1) + TINY)
    guess += _BY_CHANCE * (witnesses.chance[codes] - guess)
    tried = _VOTES[0, :, None]
    likelihood = (guess + tried * (votes * agree).sum(axis=1)) / (1 + tried * votes.sum(axis=1))
    return float(softmax(np.log(likelihood) @ unsound[tested] + np.log(_VOTES[1])) @ _VOTES[0])
