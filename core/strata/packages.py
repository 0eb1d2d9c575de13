"""Which classes interbed, and so form a package, and in what order the packages lie."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from .runs import Runs
from .succession import find_order

_MOST_MISFIT = 0.12  # of the length on the lesser side of a boundary
_MOST_AGAINST = 0.3  # of the holes that have both sides
_BETWEEN_TWO = 1.5  # times as much, where only the two packages at the boundary are counted
_WHERE_NAMED = 2.5  # times as much, between fill, soil and rock
_MOSTLY = 0.6  # of the holes with the rarer of two materials must have the other too
_FEWEST_HOLES = 3  # that cross a boundary; one fewer where the whole order is clear


def find_packages(runs: Runs, standings: Integers) -> list[Integers]:
    """Return the classes of each package, from the top down. Ground without an order is one.

    The classes are put in the order of most holes. That list is divided wherever the holes
    seldom have a class from below over one from above. Two neighbours are joined again if they
    interbed with each other, or if so few holes have both that they may lie side by side.

    The classes' names may give them ``standings (K,)`` as fill, soil or rock. A boundary between
    those needs less evidence, so that cobbles in one hole do not join the rock beneath.
    """
    order = find_order(runs, standings)
    position = np.zeros(order.max() + 1, np.intp)
    position[order] = np.arange(len(order))
    unit = position[runs.code]
    named = _named_boundaries(standings[order])
    allowed = np.where(named < 0, 1, _WHERE_NAMED)
    cuts = [cut for cut in range(1, len(order)) if _misfit(runs, unit >= cut) <= allowed[cut]]
    fewest = _FEWEST_HOLES - (len(cuts) == len(order) - 1)
    while cuts:
        package = np.searchsorted(cuts, unit, "right")
        holes = np.zeros((runs.hole[-1] + 1, len(cuts) + 1), bool)
        holes[runs.hole, package] = True
        together = (holes[:, :-1] & holes[:, 1:]).sum(axis=0)
        pairs = ((package == number) | (package == number + 1) for number in range(len(cuts)))
        misfits = [_misfit(runs.take(own), unit[own] >= cut) for own, cut in zip(pairs, cuts)]
        firm = np.array([own >= 0 and (named[cuts] == own).sum() == 1 for own in named[cuts]])
        # Materials may lie side by side, as formations seldom do, and so need more holes.
        seen, material = holes.sum(axis=0), np.bincount(package, standings[runs.code] >= 0) > 0
        apart = together < _MOSTLY * np.minimum(seen[:-1], seen[1:])
        together[apart & material[:-1] & material[1:]] = 0
        together[firm] = fewest
        if (found := np.where(firm | (together == 0), 0, misfits)).max() > _BETWEEN_TWO:
            del cuts[found.argmax()]
        elif together.min() < fewest:
            del cuts[-1 - together[::-1].argmin()]  # of equals the deepest, which fewer holes reach
        else:
            break
    return np.split(order, cuts)


def _named_boundaries(standings: Integers) -> Integers:
    """Return the greatest standing above each class ``(k,)``, if all from it down are greater.

    Otherwise it is -1.

    >>> _named_boundaries(np.array([0, 1, 1, -1, 2])).tolist()
    [-1, 0, -1, 1, 1]
    """
    above = np.maximum.accumulate(np.append(-1, standings[:-1]))
    below = np.minimum.accumulate(np.where(standings < 0, np.inf, standings)[::-1])[::-1]
    return np.where((above < below) & np.isfinite(below), above, -1)


def _misfit(runs: Runs, lower: Flags) -> float:
    """Return how often the ``lower`` runs lie over the others, where 1 is as much as is allowed."""
    new = np.diff(runs.hole, prepend=-1) != 0
    starts, holes = np.flatnonzero(new), np.cumsum(new) - 1
    below, above = (_running(runs.weight * side, holes, starts) for side in (lower, ~lower))
    totals = np.array([np.maximum.reduceat(each, starts) for each in (below, above)])
    # With the boundary under a run, what is lower so far is misplaced, and so is all upper to come.
    misfit = np.minimum(np.minimum.reduceat(below - above, starts), 0) + totals[1]
    lesser = totals.min(axis=0)
    if not (both := lesser > 0).any():
        return np.inf
    by_length = misfit.sum() / totals[:, both].sum(axis=1).min()
    return max(by_length / _MOST_MISFIT, np.mean(misfit[both] / lesser[both]) / _MOST_AGAINST)


def _running(values: Floats, holes: Integers, starts: Integers) -> Floats:
    """Return the sums of ``values (r,)`` from the top of each hole."""
    sums = np.cumsum(values)
    return sums - (sums - values)[starts][holes]
