"""Arrays in, arrays out. The names here are public; all other modules are private."""

from .errors import Cancelled, CatfieldError
from .feedback import Feedback
from .methods.indicator_kriging import IndicatorKriging
from .methods.multiquadric import Multiquadric
from .methods.nearest import NearestNeighbour
from .methods.quantised_kriging import QuantisedKriging

__all__ = [
    "Cancelled",
    "CatfieldError",
    "Feedback",
    "IndicatorKriging",
    "Multiquadric",
    "NearestNeighbour",
    "QuantisedKriging",
]
