"""Which classes interbed, and so form a package, and in what order the packages lie."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Integers
from .runs import Runs
from .succession import find_order

_MOST_MISFIT = 0.12  # of the length on the lesser side of a boundary
_MOST_AGAINST = 0.3  # of the holes that have both sides
_FEWEST_HOLES = 3  # that cross a boundary; one fewer where the whole order is clear


def find_packages(runs: Runs) -> list[Integers]:
    """Return the classes of each package, from the top down. Ground without an order is one.

    The classes are put in the order of most holes. That list is divided wherever the holes
    seldom have a class from below over one from above. Two packages that too few holes show one
    over the other may as well lie side by side, and are joined again.
    """
    order = find_order(runs)
    position = np.zeros(order.max() + 1, np.intp)
    position[order] = np.arange(len(order))
    unit = position[runs.code]
    cuts = [cut for cut in range(1, len(order)) if _is_clear(runs, unit >= cut)]
    fewest = _FEWEST_HOLES - (len(cuts) == len(order) - 1)
    while cuts:
        package = np.searchsorted(cuts, unit, "right")
        holes = np.zeros((runs.hole[-1] + 1, len(cuts) + 1), bool)
        holes[runs.hole, package] = True
        together = (holes[:, :-1] & holes[:, 1:]).sum(axis=0)
        if together.min() >= fewest:
            break
        del cuts[together.argmin()]
    return np.split(order, cuts)


def _is_clear(runs: Runs, lower: np.ndarray) -> bool:
    """Tell whether the holes have the runs that are flagged as ``lower`` under the others."""
    starts = np.flatnonzero(np.diff(runs.hole, prepend=-1))
    below, above = (_running(runs.weight * side, runs.hole, starts) for side in (lower, ~lower))
    totals = np.array([np.maximum.reduceat(each, starts) for each in (below, above)])
    # With the boundary under a run, what is lower so far is misplaced, and so is all upper to come.
    misfit = np.minimum(np.minimum.reduceat(below - above, starts), 0) + totals[1]
    lesser = totals.min(axis=0)
    if not (both := lesser > 0).any():
        return False
    shares = misfit[both] / lesser[both]
    return bool(
        misfit.sum() <= _MOST_MISFIT * totals[:, both].sum(axis=1).min()
        and shares.mean() <= _MOST_AGAINST
    )


def _running(values: Floats, holes: Integers, starts: Integers) -> Floats:
    """Return the sums of ``values (r,)`` from the top of each hole."""
    sums = np.cumsum(values)
    return sums - (sums - values)[starts][holes]
