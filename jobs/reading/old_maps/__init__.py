"""The old map that a run updates: from a raster or polygons to an ``OldMap`` among the samples."""
