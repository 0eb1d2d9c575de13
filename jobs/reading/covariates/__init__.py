"""Covariates: what is known all over the map, and may help to predict.

``columns`` turns all that the user gave into columns: the ``bands`` of rasters, ``polygons`` with a
field, and the ``relief`` of a DEM. ``kinds`` tells codes and directions from amounts.
"""
