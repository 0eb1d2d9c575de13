"""The methods, in a folder for each family, and the list of them.

A method makes probabilities, and says through ``Estimator`` what more it can do. All that only one
family needs lies in that family's folder, and no code outside it tests for a method's class.
"""

from __future__ import annotations

from ..estimator import Estimator
from .automatic.auto import Auto
from .kriging.indicator_kriging import IndicatorKriging
from .kriging.multiquadric import Multiquadric
from .kriging.quantised_kriging import QuantisedKriging
from .layers import Layers
from .markov.linear_bayesian import LinearBayesian
from .markov.mann import MANN
from .markov.mcrf import MCRF
from .nearest import NearestNeighbour
from .networks.feed_forward import FeedForward
from .networks.neural_kriging import NeuralKriging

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
    Layers,
)

METHODS = {method.name: method for method in _IN_ORDER}
"""Each method by its algorithm's id."""
