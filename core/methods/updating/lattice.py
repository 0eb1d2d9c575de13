"""Evaluating what is smooth at the nodes of a square lattice, and interpolating between them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Floats, Integers

_NODES = 2**20  # along a side, with the origin in the middle


def interpolated(
    function: Callable[[Floats, Integers], Floats],
    points: Floats,
    step: float,
    keys: Integers | int = 0,
) -> Floats:
    """Return float32 ``(m, v)`` at ``points (m, 2)``, from ``function(nodes (n, 2), keys (n,))``.

    Each point takes its four nodes with its own of the ``keys (m,)``, so the result can jump where
    they change, as at the boundary of a unit.

    >>> interpolated(lambda at, key: at + key[:, None], np.array([[0.5, 3.0]] * 2), 2, np.arange(2))
    array([[0.5, 3. ],
           [1.5, 4. ]], dtype=float32)
    """
    places = points.T / step + _NODES // 2
    low = places.astype(np.int64)
    cells, cell = np.unique((keys * np.int64(_NODES) + low[0]) * _NODES + low[1], False, True)
    nodes, corners = np.unique(np.add.outer(cells, [0, 1, _NODES, _NODES + 1]), False, True)
    key, x, y = nodes // _NODES**2, nodes // _NODES % _NODES, nodes % _NODES
    values = function((np.column_stack([x, y]) - _NODES // 2) * step, key)
    east, north = (places - low).astype(np.float32)
    weights = [across * up for across in (1 - east, east) for up in (1 - north, north)]
    entries = np.column_stack(weights).ravel(), corners.reshape(-1, 4).take(cell, axis=0).ravel()
    blend = csr_matrix((*entries, np.arange(len(points) + 1) * 4), (len(points), len(nodes)))
    return blend @ values.astype(np.float32)
