"""The interval that realisations put on a quantity: an area, a volume, a thickness or a height."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats

INTERVAL = (0.05, 0.95)
FEWEST_FOR_INTERVAL = 19
TOO_FEW = f"The intervals are too narrow: they need {FEWEST_FOR_INTERVAL} realisations."


def interval(values: Floats) -> Floats:
    """Return ``(2, n)`` the 5–95% interval of what ``values (R, n)`` are draws from.

    >>> interval(np.arange(1.0, 40.0)[:, None]).ravel().round(6).tolist()
    [2.0, 38.0]
    """
    return quantiles(values, INTERVAL)


def quantiles(values: Floats, fractions: tuple[float, ...]) -> Floats:
    """Return ``(q, n)`` what a further draw like ``values (R, n)`` falls below so often.

    It falls below the i-th smallest of R once in (R + 1) / i times. So the 5–95% interval of 19
    draws is their least and greatest, and fewer cannot make it wide enough. The usual percentiles
    of 20 draws would hold only 81% of further ones.

    Values that are NaN are left out, and the result is NaN where over half of them are.

    >>> quantiles(np.array([[1.0, 5], [3, np.nan], [np.nan, np.nan]]), (0.5, 0.75))
    array([[ 2., nan],
           [ 3., nan]])
    """
    ordered, counts = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    places = (np.multiply.outer(fractions, counts + 1) - 1).clip(0, (counts - 1).clip(0))
    below, above = (
        np.take_along_axis(ordered, rounded(places).astype(np.intp), axis=0)
        for rounded in (np.floor, np.ceil)
    )
    return np.where(2 * counts >= len(values), below + (above - below) * (places % 1), np.nan)
