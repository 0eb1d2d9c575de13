"""``catfield:mcrf``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.method_options import transiogram_model, transiogram_range
from ..frame.parameters import Parameter
from ..frame.text import tr


class MCRFAlgorithm(Interpolator):
    ID = "mcrf"

    def displayName(self) -> str:
        return tr("Markov chain random field (MCRF)")

    def keywords(self) -> str:
        return tr("markov,mcrf,transiogram,transition probability")

    def shortHelpString(self) -> str:
        return tr(
            "Learns how likely each class is at a distance from each other class, and multiplies "
            "what the nearest sample in each quadrant says (Li 2007). The fitted ranges are shown "
            "in the log.\n"
            "Huang and Wang (2016) use the 10 nearest samples instead, which is under Advanced. "
            "That counts the same evidence many times, so the map is less accurate and claims to "
            "be surer."
        )

    def options(self) -> list[Parameter]:
        return [
            p.integer(
                "NEIGHBOURS",
                tr("Nearest samples to use"),
                tr("If not set, the nearest sample in each quadrant. Huang and Wang use 10."),
            ),
            transiogram_model(),
            transiogram_range(),
            *shared.anisotropy(),
        ]
