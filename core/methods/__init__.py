"""The methods, one to a file, and the list of them."""

from __future__ import annotations

from ..estimator import Estimator
from .indicator_kriging import IndicatorKriging
from .multiquadric import Multiquadric
from .nearest import NearestNeighbour
from .quantised_kriging import QuantisedKriging

_IN_ORDER: tuple[type[Estimator], ...] = (
    NearestNeighbour,
    Multiquadric,
    IndicatorKriging,
    QuantisedKriging,
)

METHODS = {method.name: method for method in _IN_ORDER}
"""Each method by its algorithm's id. Saved models hold positions in this list: add at the end."""
