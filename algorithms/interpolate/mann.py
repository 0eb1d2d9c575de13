"""``catfield:mann``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.method_options import quadrants, transiogram_model, transiogram_range
from ..frame.parameters import Parameter
from ..frame.text import tr


class MANNAlgorithm(Interpolator):
    ID = "mann"

    def displayName(self) -> str:
        return tr("Multiple neural networks (MANN)")

    def keywords(self) -> str:
        return tr("neural network,mann,markov,transiogram,interaction noise,huang,wang")

    def shortHelpString(self) -> str:
        return tr(
            "A Markov chain random field in which a small network replaces what each neighbour "
            "after the nearest says, to allow for neighbours that repeat one another. The log "
            "shows each network's input and error. The probabilities are too sure.\n"
            "The defaults are the settings of Huang and Wang (2016): ten neighbours, exponential "
            "transiograms, three hidden units, a correlation threshold of 0.5, and noise with "
            "μ = 0 and σ = 0.1. They chose the noise on their validation map; here it can be "
            "chosen by cross-validation."
        )

    def method_subjects(self) -> list[p.Subject]:
        own, direction = super().method_subjects()
        names = ("NOISE_MEAN", "NOISE_DEVIATION", "SEARCH_NOISE", "HIDDEN_UNITS", "THRESHOLD")
        networks = p.Subject(tr("Networks"), own.only(*names).parameters)
        return [own.without(*names), networks, direction]

    def options(self) -> list[Parameter]:
        return [
            p.integer(
                "NEIGHBOURS",
                tr("Nearest samples to use"),
                tr("Each but the nearest has a network of its own."),
                10,
                high=50,
            ),
            quadrants(),
            p.number(
                "NOISE_MEAN",
                tr("Mean of the interaction noise, μ"),
                tr("A network learns its neighbour's probability times exp(ε), for a normal ε."),
                0.0,
                low=-5,
                high=5,
            ),
            p.number(
                "NOISE_DEVIATION",
                tr("Standard deviation of the interaction noise, σ"),
                tr("With 0, the networks learn the probabilities as they are."),
                0.1,
                low=0,
                high=5,
            ),
            p.flag(
                "SEARCH_NOISE",
                tr("Choose the noise by cross-validation"),
                tr("Tries twelve pairs of μ and σ beside yours. It adds some seconds to each fit."),
            ),
            p.integer(
                "HIDDEN_UNITS",
                tr("Hidden units"),
                tr("In each network. More let its curve bend more."),
                3,
                high=32,
            ),
            p.number(
                "THRESHOLD",
                tr("Correlation threshold"),
                tr(
                    "A network is fed the nearer neighbour that is most like its own, if their "
                    "Spearman correlation exceeds this. With 1 the map is nearly MCRF's."
                ),
                0.5,
                low=-1,
                high=1,
            ),
            transiogram_model(),
            transiogram_range(),
            *shared.anisotropy(),
        ]
