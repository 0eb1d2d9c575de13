"""Exact neighbour search: the nearest n samples, or the nearest n in each quadrant or octant.

Neighbouring cells have nearly the same neighbours. So points are taken in ``runs``, and a tree is
asked once per run for a ``shortlist`` of the samples that could matter anywhere in its bounding
box. The list is narrowed for each part of the run, and only what is still contested goes to
``ranking`` for each point. Any order of points gives the same answer; the tile engine's order, in
which a run is a square of cells, gives it fastest.
"""

from .each import NearestOfEach
from .neighbourhood import Neighbourhood, Neighbours
from .sets import NeighbourSets

__all__ = ["NearestOfEach", "NeighbourSets", "Neighbourhood", "Neighbours"]
