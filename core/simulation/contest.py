"""Realisations whose frequencies are given probabilities: a contest of random fields.

Each class has a field of its own, which is turned into an exponential waiting time. The class with
the greatest probability over waiting time takes the cell, and that is class k with just the
probability p_k (the Gumbel-max rule). As the fields are smooth, the winners form bodies.

The realisations are drawn in batches. At each cell a batch's fields are centred and scaled alike,
so that chance favours no class there, and the frequencies settle sooner than independent draws'.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betainc, ndtri

from ..base.arrays import TINY, Floats, Integers
from ..base.feedback import Feedback
from .fields import Fields

BYTES_PER_POINT = 250
"""What a batch holds: the fields of one class, and the best scores and their classes so far."""

_LARGEST_BATCH = 25
_SMALLEST_BATCH = 12  # fields; those beyond the realisations that are wanted are dropped
_STEPS = 2**14  # of the table from a field's value to its waiting time
_MOST_IN_COMMON = 0.8
_CELLS_FOR_SENSITIVITY = 20_000


def decide(
    probabilities: Floats,
    fields: Fields,
    doubt: Floats,
    codes: Integers,
    rng: np.random.Generator,
    feedback: Feedback,
) -> None:
    """Fill ``codes (R, m)`` with classes that have the ``probabilities (K, m)``.

    Each class's share is to vary by a standard deviation of about ``doubt (K,)``. On a map of many
    small bodies the fields even out, and move it by much less. So a trial batch measures what they
    give by themselves, and the rest comes from a part of each field that is the same all over.
    """
    batches = np.array_split(codes, math.ceil(len(codes) / _LARGEST_BATCH))
    classes, each = len(probabilities), 1 / (len(batches) + 1)
    trial = np.empty((_SMALLEST_BATCH, codes.shape[1]), codes.dtype)
    _contest(probabilities, fields, np.zeros(classes), trial, rng, feedback.part(0.0, each))
    shares = np.array([np.bincount(row, minlength=classes) for row in trial]) / codes.shape[1]
    own = shares.var(axis=0, ddof=1)
    # A common part of weight w gives a variance of (1 − w²) own + w² sensitivity².
    room = np.maximum(_sensitivity(probabilities) ** 2 - own, TINY)
    common = np.sqrt(np.clip((doubt**2 - own) / room, 0.0, _MOST_IN_COMMON**2))
    for number, batch in enumerate(batches, 1):
        part = feedback.part(number * each, (number + 1) * each)
        _contest(probabilities, fields, common, batch, rng, part)


def _contest(
    probabilities: Floats,
    fields: Fields,
    common: Floats,
    batch: Integers,
    rng: np.random.Generator,
    feedback: Feedback,
) -> None:
    """Fill ``batch (r, m)`` from fields whose common parts have the weights ``common (K,)``."""
    size = max(len(batch), _SMALLEST_BATCH)
    speeds = _speeds(size)
    best = np.zeros(batch.T.shape, np.float32)
    winners = np.zeros(best.shape, batch.dtype)
    for code, (chances, weight) in enumerate(zip(probabilities, common.tolist())):
        feedback.step(code / len(probabilities))
        shift = weight * _balanced(rng.standard_normal((1, size), np.float32))
        for run, own in fields.draw(size, rng, feedback):
            values = _balanced(math.sqrt(1 - weight**2) * _balanced(own) + shift)
            steps = (values[:, : len(batch)] + 1) * (_STEPS / 2)
            scores = speeds.take(steps.astype(np.intp), mode="clip") * chances[run, None]
            np.putmask(winners[run], scores > best[run], code)
            np.maximum(best[run], scores, out=best[run])
    batch[:] = winners.T


def _balanced(values: Floats) -> Floats:
    """Give each row of ``values (m, N)`` a mean of 0 and a length of 1, in place."""
    values -= np.einsum("mn->m", values)[:, None] / values.shape[1]
    values /= np.sqrt(np.einsum("mn,mn->m", values, values))[:, None] + np.finfo(np.float32).tiny
    return values


def _speeds(size: int) -> Floats:
    """Return 1 / waiting time for values from −1 to 1 in rows of ``size`` that are ``_balanced``.

    Such a row points in a random direction, so each of its values has a beta distribution.
    """
    values = (np.arange(_STEPS) + 0.5) * (2 / _STEPS) - 1
    above = np.clip((1 - values * math.sqrt(size / (size - 1))) / 2, 0.0, 1.0)
    chance = np.clip(betainc(size / 2 - 1, size / 2 - 1, above), 1e-12, 1 - 1e-12)
    return (-1 / np.log1p(-chance)).astype(np.float32)


def _sensitivity(probabilities: Floats) -> Floats:
    """Return about how far each class's share ``(K,)`` moves when its field rises by 1."""
    some = probabilities[:, :: -(-probabilities.shape[1] // _CELLS_FOR_SENSITIVITY)]
    thresholds = ndtri(np.clip(some, 0.0, 1.0, dtype=np.float64))
    return np.exp(-(thresholds**2) / 2).mean(axis=1) / math.sqrt(2 * math.pi) + TINY
