"""What the samples on an old map say of it.

A map errs in three ways. Its boundaries are out of place, its units hold specks of other classes,
and parts of it are plainly wrong. A sample that differs from the map is put down to the first if
its class is mapped close by, and to the last if its neighbours differ from the map too.

Each sample has a ratio: how much likelier its class is if the map is sound there than by chance. A
point shares the state of a sample with some chance, their link, and Bayes' rule does the rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import expit, logit

from ...base.arrays import TINY, Floats, Integers
from ...old_map import OldMap
from ...samples import Samples

_NEIGHBOURS = 12
_REACH = 0.6  # of the map's side: over this a link falls by a factor e
_ACROSS = 0.08  # a link's strength between units of different classes
_APART = 0.12  # and within a class, if other units lie between
_ON_THE_WAY = np.array([0.25, 0.5, 0.75])  # where to look for those
_CROWD = 0.01  # of the map's side: samples within about this distance repeat each other
_MAP_COUNTS_AS = 20  # samples, in the classes' shares of the ground


def normal_shifts(pairs: int) -> Floats:
    """Return ``(2, 2·pairs + 1)`` points that stand for a standard normal distribution; 0 first."""
    steps = np.arange(pairs)
    spiral = np.sqrt(-2 * np.log(1 - (steps + 0.75) / (pairs + 0.5))) * np.exp(1.2j * steps)
    points = np.concatenate([[0], spiral, -spiral])
    return np.array([points.real, points.imag])


SHIFTS = normal_shifts(64)
SHIFTS *= 0.85 + 0.045 * (SHIFTS**2).sum(axis=0)  # real errors have longer tails


class Near(NamedTuple):
    """The k samples nearest to ``points (m, 2)``. The other fields are ``(m, k)``.

    The ``taper`` falls to 0 where a sample leaves the neighbourhood, so that no seam shows.
    """

    points: Floats
    rows: Integers
    distance: Floats
    taper: Floats


class Witnesses:
    """The n samples that lie on an ``old`` map, which has their classes. There may be none.

    Attributes:
        coords, codes: those of the samples. Where several classes were seen, the likeliest.
        mapped: ``(n,)`` the main class of the map's unit at each.
        weights: ``(n,)`` 1 for a lone sample, and less in a crowd.
        chance: ``(K,)`` how often each class would be met at random.
    """

    def __init__(self, samples: Samples, old: OldMap) -> None:
        units = old.units_at(*samples.coords.T)
        on_map, units = samples.take(units >= 0), units[units >= 0]
        self.old, self.coords, self.mapped = old, on_map.coords, old.main[units]
        self.codes = (on_map.indicators * (1 + old.shares[units])).argmax(axis=1)
        self._sureness = np.ones(len(units)) if on_map.confidence is None else on_map.confidence
        self._tree = cKDTree(self.coords, balanced_tree=False)
        apart = self._tree.query(self.coords, _NEIGHBOURS)[0] / (_CROWD * old.side)
        self.weights = 1 / np.exp(-(apart**2)).sum(axis=1)
        counts = self.weights @ on_map.indicators + 0.5 / len(old.classes)
        counts += _MAP_COUNTS_AS * old.areas / old.side**2
        self.chance = counts / counts.sum()

    def __len__(self) -> int:
        return len(self.coords)

    def near(self, points: Floats, *, skipped: int = 0) -> Near:
        """Return the samples near ``points (m, 2)``, leaving out the ``skipped`` nearest."""
        distance, rows = self._tree.query(points, skipped + _NEIGHBOURS + 1)
        kept = slice(skipped, min(skipped + _NEIGHBOURS, len(self)))
        taper = 1 - (distance[:, kept] / (distance[:, -1:] + TINY)) ** 2
        return Near(points, rows[:, kept], distance[:, kept], taper)

    def matches(self, error: float, rows: Integers) -> Floats:
        """Return ``(r, s)`` the map's share of each sample's class, ``error·SHIFTS`` away."""
        units = self.old.units_around(self.coords[rows], error * SHIFTS)
        return self.old.shares[units, self.codes[rows, None]]

    def ratios(self, found: Floats, impurity: Floats | float, rows: Integers) -> Floats:
        """Return the ratios ``(..., r)`` of samples whose mean ``matches`` are ``found (r,)``."""
        pure = (1 - impurity) * self._sureness[rows]
        return pure * found / self.chance[self.codes[rows]] + 1 - pure

    def links(self, mapped: Integers, near: Near) -> tuple[Floats, Floats]:
        """Return the links ``(m, k)`` of points in ``mapped (m,)`` units: all, and within one."""
        links = near.taper * np.exp(-near.distance / (_REACH * self.old.side))
        within = links * (self.mapped[near.rows] == mapped[:, None])
        point, at = np.nonzero(within)
        start = near.points[point].T[..., None]
        way = start + (self.coords[near.rows[point, at]].T[..., None] - start) * _ON_THE_WAY
        inside = self.old.main[self.old.units_at(*way)] == mapped[point, None]
        within[point, at] *= _APART + (1 - _APART) * inside.mean(axis=1) ** 2
        return within + _ACROSS * (links - within), within

    def trust(self, prior: Floats | float, ratios: Floats, near: Near, links: Floats) -> Floats:
        """Return the chance ``(..., m)`` that the map is sound, given all ``ratios (..., n)``."""
        ratios = ratios[..., near.rows]
        apart = (1 - links) * (prior * ratios + 1 - prior)
        evidence = np.log((links * ratios + apart) / (links + apart)) * self.weights[near.rows]
        return expit(logit(prior) + evidence.sum(axis=-1, keepdims=True))[..., 0]

    def unsound(self, prior: float, ratios: Floats, rows: Integers) -> Floats:
        """Return the chance ``(r,)`` that the map is wrong at some samples, counting their own."""
        near = self.near(self.coords[rows], skipped=1)
        trust = self.trust(prior, ratios, near, self.links(self.mapped[rows], near)[0])
        return (1 - trust) / (trust * ratios[rows] + 1 - trust)
