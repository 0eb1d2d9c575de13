"""Realisations of the surfaces: drawn together, and stacked so that the packages keep their order.

Each surface is the model's own, plus its stated error times a random field of variance 1. The
fields have the correlation of what the holes leave to chance, along the ground and from one
contact to the next, so that a thin unit stays thin. Where drawn surfaces cross, putting them in
order would fatten the thin units, so they are first moved by as much as makes up for that.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtri

from ....base.arrays import Flags, Floats, Integers
from ....base.engine import Workers
from ....base.feedback import Feedback
from ....simulation import fields
from ....strata.picks import in_sequence
from .model import GroundModel

_BATCH = 25  # fields are scaled to a variance of 1 in batches of this many
_SLACK = 0.01
_TRIALS, _ROUNDS = 32, 4  # draws from which a contact's mean is found, and times that it is mended


def draw_packages(
    model: GroundModel,
    points: Floats,
    known: Floats,
    known_codes: Integers,
    rng: np.random.Generator,
    workers: Workers,
    feedback: Feedback,
) -> Integers:
    """Return the packages ``(R, m)`` at ``points (m, 4)``: x, y, z and the relief of the ground.

    They agree with the ``known_codes (n, R)`` at any ``known (n, 3)`` on the same vertical line.
    """
    stack, count = model.stack, known_codes.shape[1]
    found = np.zeros((count, len(points)), known_codes.dtype)
    if stack.count == stack.capped:
        return found
    keys, first, column = np.unique(points[:, :2] @ [1, 1j], return_index=True, return_inverse=True)
    columns, own = points[first][:, [0, 1, 3]], slice(stack.capped, None)
    heights, errors = stack.at(columns)[:, own]
    lowest, highest = _bounds(model, keys, known, known_codes[:, 0])

    covariance, holes = stack.covariance, np.pad(model.reach.centres, [(0, 0), (0, 1)])
    sites = (covariance.stretched(stack.pile.with_offsets(each)) for each in (holes, columns))
    texture = fields.Texture(2, covariance.correlation, _unstretched, _SLACK)
    chance = fields.Fields(next(sites), next(sites), texture, rng, workers, feedback.part(0, 0.3))
    together = (covariance.relief + covariance.error)[own, own]
    mixing = np.linalg.cholesky(together) / np.sqrt(together.diagonal())[:, None]
    heights = _centred(heights, errors, mixing, stack.pile.cuts[own], feedback)
    for done, batch in enumerate(np.array_split(found, math.ceil(count / _BATCH))):
        part = feedback.part(0.3 + 0.7 * done * _BATCH / count, 1)
        drawn = np.array([_standard(chance, len(columns), rng, part) for _ in heights])
        for packages, values in zip(batch, drawn.transpose(2, 0, 1)):
            part.step()
            contacts = in_sequence(heights + errors * (mixing @ values), stack.pile.cuts[own])
            for contact in np.minimum(np.maximum(contacts, lowest), highest):
                packages += points[:, 2] <= contact[column]
    return found


def _centred(
    heights: Floats, errors: Floats, mixing: Floats, cuts: Flags, feedback: Feedback
) -> Floats:
    """Return surfaces ``(J, c)`` whose draws have the mean contacts of the model's probabilities.

    Those take all the ``errors (J, c)`` to be one draw, and the realisations mix J of them.
    """
    if len(heights) == 1:
        return heights

    def mean(surfaces: Floats, draws: Floats) -> Floats:
        feedback.step()
        found = (in_sequence(surfaces + errors * draw[:, None], cuts) for draw in draws.T)
        return sum(found, np.zeros(heights.shape)) / _TRIALS

    together = np.tile(ndtri((np.arange(_TRIALS) + 0.5) / _TRIALS), (len(heights), 1))
    rng = np.random.default_rng(0)
    mixed = mixing @ np.array([rng.permutation(row) for row in together])
    wanted, moved = mean(heights, together), heights.copy()
    for _ in range(_ROUNDS):
        moved += wanted - mean(moved, mixed)
    return moved


def _standard(
    chance: fields.Fields, count: int, rng: np.random.Generator, feedback: Feedback
) -> Floats:
    """Return a batch of fields ``(count, _BATCH)`` with a variance of 1 at each of their places."""
    found = np.empty((count, _BATCH), np.float32)
    for run, values in chance.draw(_BATCH, rng, feedback):
        found[run] = values / np.sqrt(np.mean(values**2, axis=1, keepdims=True))
    return found


def _bounds(model: GroundModel, keys: np.ndarray, known: Floats, codes: Integers) -> Floats:
    """Return the lowest and highest contacts ``(2, J, c)`` that the known cells allow.

    ``keys (c,)`` are the columns' x + iy, in rising order. Where those cells break the order,
    they bound nothing.
    """
    packages = model.succession.packages
    wanted = known[:, :2] @ [1, 1j]
    column = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    bounds = np.full((2, len(packages), len(keys)), -np.inf)
    for number, package in enumerate(packages):
        rows = (keys[column] == wanted) & np.isin(codes, package)
        np.maximum.at(bounds[0, number], column[rows], known[rows, 2])
        np.maximum.at(bounds[1, number], column[rows], -known[rows, 2])
    tops, bases = bounds[0], -bounds[1]
    lowest = np.maximum.accumulate(tops[::-1])[::-1][1:]
    highest = np.nextafter(np.minimum.accumulate(bases)[:-1], -np.inf)
    clash = (lowest > highest).any(axis=0)
    return np.where(clash, [[[-np.inf]], [[np.inf]]], [lowest, highest])


def _unstretched(places: Floats) -> Floats:
    return np.broadcast_to(np.eye(2), (len(places), 2, 2))
