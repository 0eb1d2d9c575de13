"""Outcrops and training areas: lines and polygons that carry a class, in place of points."""
