"""Arrays in, arrays out. The names here are public; all other modules are private."""

from .errors import Cancelled, CatfieldError
from .feedback import Feedback
from .methods.auto import Auto
from .methods.feed_forward import FeedForward
from .methods.indicator_kriging import IndicatorKriging
from .methods.linear_bayesian import LinearBayesian
from .methods.mann import MANN
from .methods.mcrf import MCRF
from .methods.multiquadric import Multiquadric
from .methods.nearest import NearestNeighbour
from .methods.neural_kriging import NeuralKriging
from .methods.quantised_kriging import QuantisedKriging
from .patches import find_patches
from .simulation.realisations import simulate
from .suggestion import suggest_samples
from .validation.assessment import assess
from .validation.comparison import compare
from .validation.cross import cross_validate

__all__ = [
    "MANN",
    "MCRF",
    "Auto",
    "Cancelled",
    "CatfieldError",
    "FeedForward",
    "Feedback",
    "IndicatorKriging",
    "LinearBayesian",
    "Multiquadric",
    "NearestNeighbour",
    "NeuralKriging",
    "QuantisedKriging",
    "assess",
    "compare",
    "cross_validate",
    "find_patches",
    "simulate",
    "suggest_samples",
]
