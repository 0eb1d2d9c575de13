"""Finished 3-D models, read down their columns: the raster, its ground and its voxels."""
