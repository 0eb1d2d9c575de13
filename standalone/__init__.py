"""The door without QGIS: geopandas and shapely in, rasterio out, and Dask if given."""

from .interpolation import interpolate
from .tables import read_table
from .simulation import simulate

__all__ = ["interpolate", "read_table", "simulate"]
