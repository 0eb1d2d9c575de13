"""The new map: the old one, with its boundaries moved and its unsound parts replaced.

First the map is warped, so that a boundary moves to take in a sample that lies just beyond it.
Then, with T the chance that the map is sound at a point, the probabilities are in proportion to

    T · q · g + (1 - T) · r

q is the warped map, blurred by its boundaries' error. g is below 1 for a class that the samples
around find less of than the map shows. r is what the samples alone give, with a little of the
surrounding units, and the votes of the samples that proved this unit wrong.

The blur would wipe out thin units on no evidence. So the class is chosen with half of q sharp, and
is then given just the highest probability.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_matrix

from ...base.arrays import TINY, Flags, Floats, Integers
from ...learnt import Learnt
from .lattice import interpolated
from .quality import Quality
from .witnesses import SHIFTS, Witnesses, normal_shifts

_BLUR = normal_shifts(18)
_CARRY = 14.0  # a boundary's move fades over so many times its error
_FIRMNESS, _MOST_FIRM = 0.6, 0.9  # how far a sample fixes the move, for each error that it needs
_AROUND = 0.5  # of the samples' spacing: the blur of the map that their estimate is set against
_SURROUNDINGS = 0.4  # the weight of the surrounding units, where the samples' estimate has 1
_LEAST_DOUBT, _DOUBT = 0.005, 0.1  # added to both sides of g; the second where the samples split
_POWER = 0.7  # of g
_SHARP = 0.1  # the part of q that is not blurred
_BENEFIT = 1.25  # of the doubt: by this factor the old map's class is favoured in the choice
_LEAD = 1.02  # of the chosen class over the next, at least
_STEPS_IN_SIDE, _STEPS_IN_SPACING = 160, 4  # of the lattice
_MOST_COARSE_CELLS = 128  # along the side of the blurred map
_SAMPLES_AT_ONCE = 8192


class Revision:
    """Revises the map under the ``witnesses``. ``sampled (K,)`` flags the classes with a sample."""

    def __init__(
        self, witnesses: Witnesses, quality: Quality, sampled: Flags, learnt: Learnt
    ) -> None:
        self.quality, self._witnesses, self._sampled = quality, witnesses, sampled
        self._old, rows = witnesses.old, np.arange(len(witnesses))
        parts = np.array_split(rows, len(rows) // _SAMPLES_AT_ONCE + 1)
        found, moves = map(np.concatenate, zip(*map(self._best_moves, parts)))
        self._ratios = witnesses.ratios(found, quality.impurity, rows)
        unsound = witnesses.unsound(quality.trust, self._ratios, rows)
        self._votes = quality.vote * quality.trust * unsound * witnesses.weights
        impure = witnesses.ratios(0 * found, quality.impurity, rows) / self._ratios
        self._moves = moves * ((1 - unsound) * (1 - impure))[:, None]
        self._firmness = np.minimum(_FIRMNESS * np.hypot(*self._moves.T), _MOST_FIRM)

        side = self._old.side
        spacing = learnt.keep("spacing", side / np.sqrt(1 + witnesses.weights.sum()))
        self._step = min(side / _STEPS_IN_SIDE, spacing / _STEPS_IN_SPACING)
        self._coarse_step = max(_AROUND * spacing / 3, side / _MOST_COARSE_CELLS)
        self._coarse = self._blurred(_AROUND * spacing)

    def probabilities(self, points: Floats, alone: Floats) -> Floats:
        """Return ``(K, m)`` at ``points (m, 2)``, from what the samples ``alone (K, m)`` give."""
        units = self._old.units_at(*points.T)
        if (on_map := units >= 0).all():
            return self._revised(points, units, alone)
        if on_map.any():
            alone[:, on_map] = self._revised(points[on_map], units[on_map], alone[:, on_map])
        return alone

    def _revised(self, points: Floats, units: Integers, alone: Floats) -> Floats:
        old = self._old
        moved = points + interpolated(self._warp, points, self._step)
        units = np.where((there := old.units_at(*moved.T)) < 0, units, there)
        fields = np.ascontiguousarray(
            interpolated(self._fields, moved, self._step, old.main[units]).T
        )
        trust, (blurred, around, others) = fields[0], np.split(fields[1:], 3)
        alone, sharp = (
            np.array(alone, np.float32, order="C"),
            old.shares.T.astype(np.float32).take(units, axis=1),
        )

        doubt = _LEAST_DOUBT + _DOUBT * (1 - sum(alone * alone))
        support = ((alone + doubt) / (around + doubt)) ** _POWER
        support[~self._sampled] = 1
        others += alone
        others *= (1 - trust) / sum(others)
        sharp *= support
        choice = (others + _BENEFIT * trust / 2 * (sharp + blurred * sum(sharp))).argmax(axis=0)
        found = others + trust * ((1 - _SHARP) * blurred * support + _SHARP * sharp)
        chosen = choice, np.arange(len(choice))
        own, found[chosen] = found[chosen], 0
        found[chosen] = np.maximum(own, _LEAD * found.max(axis=0))
        found = found.astype(np.float64)
        return found / sum(found)

    def _best_moves(self, rows: Integers) -> tuple[Floats, Floats]:
        """Return the mean ``matches (r,)``, and the shifts ``(r, 2)`` to the samples' classes."""
        matches = self._witnesses.matches(self.quality.boundary_error, rows)
        total = matches.sum(axis=1, keepdims=True)
        return total[:, 0] / SHIFTS.shape[1], np.einsum("rs,ds->rd", matches, SHIFTS) / (
            total + TINY
        )

    def _warp(self, nodes: Floats, _: Integers) -> Floats:
        """Return how far ``(n, 2)`` from each node to look at the old map."""
        near, error = self._witnesses.near(nodes), self.quality.boundary_error
        shared = near.taper * np.exp(-((near.distance / (_CARRY * error)) ** 1.5))
        firmness = self._firmness[near.rows]
        say = shared / (1 - shared * firmness)
        moves = (say[..., None] * self._moves[near.rows]).sum(axis=1)
        return error * moves / (1 + (say * firmness).sum(axis=1, keepdims=True))

    def _fields(self, nodes: Floats, mapped: Integers) -> Floats:
        """Return ``(n, 1 + 3K)`` as if the map showed ``mapped (n,)``: T, q, the map around, r."""
        witnesses, quality, old = self._witnesses, self.quality, self._old
        near = witnesses.near(nodes)
        links, within = witnesses.links(mapped, near)
        trust = witnesses.trust(quality.trust, self._ratios, near, links) * (1 - quality.impurity)
        units = old.units_around(nodes, quality.boundary_error * _BLUR) % len(old.shares)
        blurred = _sums(np.ones(units.shape), units, len(old.shares)) @ old.shares
        blurred[np.arange(len(nodes)), mapped] += TINY**0.5  # for a node off the map
        blurred /= blurred.sum(axis=1, keepdims=True)
        around = interpolated(self._coarse_at, nodes - old.corner, self._coarse_step)
        others = around * (np.arange(len(old.classes)) != mapped[:, None])
        others *= _SURROUNDINGS * quality.trust / (others.sum(axis=1, keepdims=True) + 0.1)
        votes = within * self._votes[near.rows]
        others = others + _sums(votes, witnesses.codes[near.rows], len(old.classes)).toarray()
        return np.column_stack([trust, blurred, around, others])

    def _blurred(self, deviation: float) -> Floats:
        """Return the map's shares ``(rows, columns, K)`` at coarse nodes, from its corner on."""
        old, step = self._old, self._coarse_step
        down, across = (
            np.arange(0, n * size, step) for n, size in zip(old.cells.shape, old.cell_size[::-1])
        )
        shares = old.shares[old.units_at(old.corner[0] + across, old.corner[1] - down[:, None])]
        shares = gaussian_filter(shares, [deviation / step] * 2 + [0], mode="constant", truncate=3)
        return shares / (shares.sum(axis=2, keepdims=True) + TINY)

    def _coarse_at(self, nodes: Floats, _: Integers) -> Floats:
        places = np.rint(nodes[:, ::-1] * [-1, 1] / self._coarse_step).astype(np.intp)
        rows, columns = places.clip(0, np.subtract(self._coarse.shape[:2], 1)).T
        return self._coarse[rows, columns]


def _sums(values: Floats, columns: Integers, count: int) -> csr_matrix:
    """Return ``(n, count)``, in which each row's ``values (n, k)`` add up in its ``columns``."""
    starts = np.arange(len(values) + 1) * values.shape[1]
    return csr_matrix((values.ravel(), columns.ravel(), starts), (len(values), count))
