"""``catfield:linearbayesian``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.method_options import quadrants, transiogram_model, transiogram_range
from ..frame.parameters import Parameter
from ..frame.text import tr


class LinearBayesianAlgorithm(Interpolator):
    ID = "linearbayesian"

    def displayName(self) -> str:
        return tr("Linear Bayesian updating")

    def keywords(self) -> str:
        return tr("markov,bayes,transiogram,transition probability,opinion pool")

    def shortHelpString(self) -> str:
        return tr(
            "Takes what each of the nearest samples says about a cell as an expert's opinion, and "
            "adds the opinions with weights learnt from the samples. The log shows the weights, "
            "and whether they meet the paper's condition for valid probabilities (eq. 7).\n"
            "The defaults are the settings of Huang and others (2016): 10 neighbours and "
            "least-squares weights. The nearest sample in each quadrant, under Advanced, usually "
            "gives a better map."
        )

    def options(self) -> list[Parameter]:
        return [
            p.integer(
                "NEIGHBOURS",
                tr("Nearest samples to use"),
                tr("Each gives one opinion. The paper uses 10."),
                10,
                high=200,
            ),
            quadrants(),
            p.flag(
                "CONSTRAINED",
                tr("Constrain the weights"),
                tr("No weight is negative and eq. 7 holds, so no probability needs clipping."),
            ),
            transiogram_model(),
            transiogram_range(),
            *shared.anisotropy(),
        ]
