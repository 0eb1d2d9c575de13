"""Rasters through GDAL: layers as the jobs' files, GeoTIFF, NetCDF and tracing."""
