"""Covariates that are not a raster's bands, and where on the map covariates can be relied on.

``columns`` turns all that the user gave into columns: ``polygons`` with a field, the ``relief`` of
a DEM, and the bands that ``survey.covariates`` reads. ``coverage`` finds where the map's values
lie outside those at the samples.
"""
