"""The door without QGIS: a function for each job, with geopandas in and rasterio out.

The keywords are the QGIS algorithms' parameters in lower case.
"""

from .interpolation import borehole_model, interpolate
from .models import slice, thickness
from .simulation import simulate
from .structure import transiograms
from .tables import read_table
from .use import polygons, suggest_samples, uncertainty
from .validation import assess, compare

__all__ = [
    "assess",
    "borehole_model",
    "compare",
    "interpolate",
    "polygons",
    "read_table",
    "simulate",
    "slice",
    "suggest_samples",
    "thickness",
    "transiograms",
    "uncertainty",
]
