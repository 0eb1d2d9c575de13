"""Laying a finished map over independent points or another raster, to score it."""
