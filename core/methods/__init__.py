"""The methods, one to a file, and the list of them."""

from __future__ import annotations

from ..estimator import Estimator
from .auto import Auto
from .feed_forward import FeedForward
from .indicator_kriging import IndicatorKriging
from .linear_bayesian import LinearBayesian
from .mann import MANN
from .mcrf import MCRF
from .multiquadric import Multiquadric
from .nearest import NearestNeighbour
from .neural_kriging import NeuralKriging
from .quantised_kriging import QuantisedKriging

_IN_ORDER: tuple[type[Estimator], ...] = (
    Auto,
    NearestNeighbour,
    Multiquadric,
    IndicatorKriging,
    QuantisedKriging,
    MCRF,
    LinearBayesian,
    NeuralKriging,
    FeedForward,
    MANN,
)

METHODS = {method.name: method for method in _IN_ORDER}
"""Each method by its algorithm's id."""
