"""How closely boreholes are sampled, and which of their samples the kriging needs.

A finely sampled hole would fill a box of the kriging by itself, and leave no room for its
neighbours. Samples much closer together than the holes are add nothing between the holes.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...continuity.assumptions import holes_of
from ...learnt import Learnt
from ...samples import Samples

_CLOSEST = 0.2  # samples are kept this far apart, as a share of the distance between holes
_FARTHEST = 0.2  # but no farther than this, in ranges


def vertical_step(samples: Samples) -> float:
    """Return the usual difference in height from one sample of a borehole to the next, or 0."""
    holes = holes_of(samples)
    if holes is None:
        return 0.0
    rows = np.lexsort([samples.coords[:, 2], holes])
    return float(np.median(np.diff(samples.coords[rows, 2])[np.diff(holes[rows]) == 0]))


def needed_rows(samples: Samples, places: Floats, learnt: Learnt) -> Integers:
    """Return the rising rows to krige from, given their ``places (n, d)`` in the kernel's space.

    Each hole is cut into short stretches, and each stretch keeps one sample of each class in it.
    """
    holes = holes_of(samples)
    if holes is None or not holes.any():
        return np.arange(len(samples))
    sums = np.column_stack([np.bincount(holes, axis) for axis in places.T[:2]])
    centres = sums / np.bincount(holes)[:, None]
    length = min(_CLOSEST * np.median(cKDTree(centres).query(centres, 2)[0][:, 1]), _FARTHEST)
    if not (length := learnt.keep("stretch", length)):
        return np.arange(len(samples))
    cells = np.floor((places - learnt.keep("origin", places.min(axis=0))) / length)
    keys = np.vstack([cells.T, samples.codes, holes])
    rows = np.lexsort(keys)
    starts = np.flatnonzero(np.diff(keys[:, rows], prepend=-1).any(axis=0))
    return np.sort(rows[(starts + np.append(starts[1:], len(rows))) // 2])
