"""Contacts that a mapper has walked: lines at which the class changes.

1. ``contacts`` holds the lines and their sides as they were given.
2. ``paths`` is their geometry: places along them, the nearest line to a point, and crossings.
3. ``stations`` stand at even steps along the lines. A method learns from a made-up pair of samples
   at each, which carries the contact on from its ends.
4. ``sides`` chooses the classes that the mapper left blank.
5. ``hold`` draws any method's probabilities to the sides' classes, so the boundary is the line.
"""
