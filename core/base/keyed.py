"""Random numbers that follow from keys, and not from how many were drawn before them."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Array, Floats

# The constants of SplitMix64.
_STEP = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = np.array([[30, 0xBF58476D1CE4E5B9], [27, 0x94D049BB133111EB], [31, 1]], np.uint64)


def keyed(*keys: Any) -> Array:
    """Return 64 random bits for each combination of whole ``keys``, which are broadcast."""
    bits = np.zeros(1, np.uint64)
    for key in keys:
        bits = (bits ^ np.asarray(key).astype(np.uint64, copy=False)) + _STEP
        for shift, factor in _ROUNDS:
            bits = (bits ^ (bits >> shift)) * factor
    return bits


def uniform(*keys: Any) -> Floats:
    """Return such draws from 0 up to 1.

    >>> bool(uniform(7, [1, 2, 3])[2] == uniform(7, 3)[0])
    True
    """
    return (keyed(*keys) >> np.uint64(11)) * 2.0**-53
