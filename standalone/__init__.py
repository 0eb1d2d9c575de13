"""The door without QGIS: a function for each job, with geopandas in and rasterio out.

The keywords are the QGIS algorithms' parameters in lower case.
"""

from .boreholes import assign_units, read_boreholes
from .export import export_model, solids
from .interpolation import borehole_model, interpolate
from .models import slice, thickness
from .sections import section
from .simulation import simulate
from .structure import transiograms
from .tables import read_table
from .updating import update_map
from .use import polygons, suggest_samples, uncertainty
from .validation import assess, compare

__all__ = [
    "assess",
    "assign_units",
    "borehole_model",
    "compare",
    "export_model",
    "interpolate",
    "polygons",
    "read_boreholes",
    "read_table",
    "section",
    "simulate",
    "slice",
    "solids",
    "suggest_samples",
    "thickness",
    "transiograms",
    "uncertainty",
    "update_map",
]
