"""Arrays in, arrays out. The names here are public; all other modules are private."""

from .analysis.patches import find_patches
from .analysis.suggestion import suggest_samples
from .base.errors import Cancelled, CatfieldError
from .base.feedback import Feedback
from .interpretation import Interpretation
from .learnt import Learnt
from .methods.automatic.auto import Auto
from .methods.kriging.indicator_kriging import IndicatorKriging
from .methods.kriging.multiquadric import Multiquadric
from .methods.kriging.quantised_kriging import QuantisedKriging
from .methods.layers import Layers
from .methods.markov.linear_bayesian import LinearBayesian
from .methods.markov.mann import MANN
from .methods.markov.mcrf import MCRF
from .methods.nearest import NearestNeighbour
from .methods.networks.feed_forward import FeedForward
from .methods.networks.neural_kriging import NeuralKriging
from .methods.updating.update_map import UpdateMap
from .old_map import OldMap
from .simulation.realisations import simulate
from .strata.surfaces import Surfaces
from .structures.faults import Faults
from .validation.assessment import assess
from .validation.comparison import compare
from .validation.cross import cross_validate
from .walked.contacts import WalkedContacts

__all__ = [
    "MANN",
    "MCRF",
    "Auto",
    "Cancelled",
    "CatfieldError",
    "Faults",
    "FeedForward",
    "Feedback",
    "IndicatorKriging",
    "Interpretation",
    "Layers",
    "Learnt",
    "LinearBayesian",
    "Multiquadric",
    "NearestNeighbour",
    "NeuralKriging",
    "OldMap",
    "QuantisedKriging",
    "Surfaces",
    "UpdateMap",
    "WalkedContacts",
    "assess",
    "compare",
    "cross_validate",
    "find_patches",
    "simulate",
    "suggest_samples",
]
