"""Exact neighbour search: the nearest n samples, or the nearest n in each quadrant or octant.

Neighbouring cells have nearly the same neighbours. So points are taken in runs of 64, a tree is
asked once per run for the samples that could matter anywhere in the run's bounding box, and only
those are ranked for each point. Any order of points gives the same answer; the tile engine's
order, in which a run is a block of 8 × 8 cells, gives it fastest.
"""

from .neighbourhood import Neighbourhood, Neighbours
from .sets import NeighbourSets

__all__ = ["NeighbourSets", "Neighbourhood", "Neighbours"]
