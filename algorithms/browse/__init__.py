"""Stepping through the levels and the realisations of a loaded raster, in the desktop."""
