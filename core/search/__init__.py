"""Exact neighbour search: the nearest n samples, or the nearest n in each quadrant or octant.

Methods use ``Neighbourhood`` or ``NearestOfEach``. The other modules make them fast, by using the
fact that neighbouring cells have nearly the same neighbours.

1. Consecutive points are taken together, in ``runs``.
2. A tree is asked once for each run, for the samples that could be a neighbour anywhere in the
   run's bounding box. ``nearest`` and ``sectors`` do that.
3. That ``shortlist`` is narrowed for each part of the run. Most samples turn out to be a neighbour
   of all its points or of none.
4. Only the samples that are still undecided go through ``ranking`` for each point.

Any order of the points gives the same answer. The order of ``blocks``, in which each run is a
square of cells, gives it fastest.
"""

from .nearest_of_each import NearestOfEach
from .neighbourhood import Neighbourhood, Neighbours, Search
from .sets import NeighbourSets

__all__ = ["NearestOfEach", "NeighbourSets", "Neighbourhood", "Neighbours", "Search"]
