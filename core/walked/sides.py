"""Choosing the classes beside a contact where the mapper left them blank.

A draft of the map, made without those sides, says what is likely a little way to the left and to
the right. The two must differ, and should stay the same for some way along the line.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..base.arrays import Floats
from .stations import Stations

# The draft is asked at these offsets, in the stations' units, and its answers have these weights.
# The far one lets a boundary that the draft has misplaced come to the line, and not be doubled.
_PROBES = ((0.4, 0.75), (8.0, 0.25))
_STEADY = 16.0  # the length over which its answers are averaged, in those units
_FLOOR = 0.003  # added to a probability before its log is taken
_POWER = 1.5  # the averaged answers count as so many
_LEAD = 0.2  # that the chosen class has over any other


def likely_sides(stations: Stations, draft: Callable[[Floats], Floats]) -> Floats:
    """Return the stations' ``shares`` without blanks, given a ``draft`` of the probabilities."""
    found = np.full(stations.shares.shape, _FLOOR)
    for offset, weight in _PROBES:
        points = stations.pairs(offset * stations.unit)[0]
        found += weight * draft(points.reshape(-1, 2)).reshape(found.shape)
    logs = np.log(found)
    for rows in np.split(np.arange(len(stations)), np.flatnonzero(np.diff(stations.line)) + 1):
        if len(rows) > 1:
            steps = _STEADY * stations.unit / stations.steps[rows[0]]
            logs[:, rows] = gaussian_filter1d(logs[:, rows], steps, axis=1)
    known = stations.known[..., None]
    likely = np.where(known, stations.shares, np.exp(_POWER * logs))
    shares = likely * (likely.sum(axis=2, keepdims=True) - likely)[::-1]  # unlike the other side
    shares /= shares.sum(axis=2, keepdims=True)
    chosen = _likeliest_pair(likely)[..., None] == np.arange(likely.shape[2])
    own, rival = (np.max(shares * flags, axis=2, keepdims=True) for flags in (chosen, ~chosen))
    raised = np.maximum(rival + _LEAD - own, 0) / (1 - _LEAD)
    return (shares + raised * chosen) / (1 + raised)


def _likeliest_pair(likely: Floats) -> Floats:
    """Return the two different classes ``(2, s)`` with the greatest product of ``(2, s, K)``.

    >>> _likeliest_pair(np.array([[[0.6, 0.3, 0.1]], [[0.8, 0.05, 0.15]]])).tolist()
    [[1], [0]]
    """
    order = np.argsort(-likely, axis=2, kind="stable")[..., :2]
    best, second = np.moveaxis(np.take_along_axis(likely, order, axis=2), 2, 0)
    left_yields = second[0] * best[1] > best[0] * second[1]
    yields = np.array([left_yields, ~left_yields]) & (order[0, :, 0] == order[1, :, 0])
    return np.where(yields, order[..., 1], order[..., 0])
