"""The door without QGIS: geopandas and shapely in, rasterio out, and Dask if given."""

from .interpolation import interpolate

__all__ = ["interpolate"]
