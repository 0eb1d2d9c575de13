"""The door without QGIS: geopandas and shapely in, rasterio out, and Dask if given."""

from .interpolation import interpolate
from .simulation import simulate
from .tables import read_table

__all__ = ["interpolate", "read_table", "simulate"]
