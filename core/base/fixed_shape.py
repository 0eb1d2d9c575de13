"""Matrix products whose result at a point does not depend on the other points.

BLAS rounds a column differently according to the shape of the matrix that it stands in. Here every
product has one shape, which is also small enough to stay in the cache and on one thread.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Floats

_WIDTH = 64
_VALUES_AT_ONCE = 2**19  # with fewer, threads spend their time handing Python's lock back and forth


def in_batches(function: Callable[[Floats], Floats], columns: Floats, depth: int) -> Floats:
    """Apply ``function`` to ``columns (f, m)``, m > 0, in batches of 64, and return ``(g, m)``.

    The function maps b batches ``(b, f, 64)`` to ``(b, g, 64)``. ``depth`` is about how many values
    it holds for each column, which decides how many batches it gets at once.

    >>> in_batches(lambda batches: np.ones((1, 2)) @ batches, np.array([[1, 2, 3], [4, 5, 6]]), 2)
    array([[5., 7., 9.]])
    """
    rows, count = columns.shape
    padded = np.concatenate([columns, columns[:, :1].repeat(-count % _WIDTH, axis=1)], axis=1)
    batches = np.ascontiguousarray(padded.reshape(rows, -1, _WIDTH).swapaxes(0, 1))
    step = max(1, _VALUES_AT_ONCE // (depth * _WIDTH))
    parts = [function(batches[start : start + step]) for start in range(0, len(batches), step)]
    result = np.concatenate(parts).swapaxes(0, 1)
    return result.reshape(len(result), -1)[:, :count]
