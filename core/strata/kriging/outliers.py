"""Picks that the holes around make hard to believe, such as a shaft or a wrong level.

Kriging such a pick would bend its surface for a long way, and would spoil the fit of the
covariance. So it gets a further variance, its doubt, which grows faster than its misfit does.
The ``ties`` then take the surface through it, around its own hole alone.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ...base.arrays import Floats, Integers
from ..picks import Picks

_CREDIBLE = 2.5  # standard deviations
_POWER = 3.0
_AT_FIRST = 4.0  # the same, against the median of the neighbours
_NEIGHBOURS, _FEWEST = 7, 4
_CROWD = 0.05  # holes in a square of this share of the survey's radius speak as one
_FEW_WRONG, _SHARE_WRONG = 2, 0.08  # of the holes, at most: the greater of the two
_MAD = 1.4826  # a normal distribution's standard deviation, in median absolute deviations


def doubt_of(misfits: Floats, variances: Floats, credible: float = _CREDIBLE) -> Floats:
    """Return the doubt of picks that miss by ``misfits``, where such ``variances`` are expected."""
    excess = np.maximum(np.abs(misfits) / np.sqrt(variances) / credible, 1.0)
    return variances * (np.minimum(excess, 100.0) ** _POWER - 1)


def first_doubts(picks: Picks, radius: float, least: float) -> Floats:
    """Return a doubt ``(p,)`` from medians alone, which a crowd of wrong picks cannot sway.

    No contact is taken to vary by less than ``least``.
    """
    doubts = np.zeros(len(picks.hole))
    for contact in np.unique(picks.contact):
        rows = np.flatnonzero((picks.contact == contact) & picks.crossed)
        own = picks.take(rows)
        cells = np.floor(own.place[:, :2] / (_CROWD * radius)) @ [1, 1j]
        crowd = np.unique(cells, return_inverse=True)[1]
        if not len(rows) or (count := crowd.max() + 1) <= _FEWEST:
            continue
        centres = np.column_stack([_medians(axis, crowd) for axis in own.place.T[:2]])
        near = cKDTree(centres).query(centres, min(_NEIGHBOURS + 1, count))[1][:, 1:]
        tried = []
        for values in own.height, own.height - own.place[:, 2]:
            usual = _medians(values, crowd)
            around = np.median(usual[near], axis=1)
            tried.append((_spread(usual - around), values - around[crowd]))
        spread, misfits = min(tried, key=lambda each: each[0])
        doubts[rows] = doubt_of(misfits, np.full(len(rows), max(spread, least) ** 2), _AT_FIRST)
    return doubts


def _spread(misfits: Floats) -> float:
    """Return the standard deviation of ``misfits (n,)``, of which a few may be mistakes.

    Mistakes are rare. Where more holes differ, they show something real, such as a channel.
    """
    sizes = np.sort(np.abs(misfits))
    wrong = max(_FEW_WRONG, round(_SHARE_WRONG * len(sizes)))
    usual = ndtri(1 - (wrong + 1) / (len(sizes) + 1) / 2)  # the size of the next, if all is normal
    return max(_MAD * float(np.median(sizes)), sizes[-1 - wrong] / usual)


def _medians(values: Floats, groups: Integers) -> Floats:
    ordered, sizes = values[np.lexsort([values, groups])], np.bincount(groups)
    starts = np.cumsum(sizes) - sizes
    return (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2
