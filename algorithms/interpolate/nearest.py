"""``catfield:nearest``."""

from __future__ import annotations

from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.parameters import Parameter
from ..frame.text import tr


class NearestAlgorithm(Interpolator):
    ID = "nearest"
    ACCEPTS = ("faults",)

    def displayName(self) -> str:
        return tr("Nearest neighbour")

    def keywords(self) -> str:
        return tr("voronoi,thiessen")

    def shortHelpString(self) -> str:
        return tr(
            "Gives each cell the class of the nearest sample: Voronoi cells as a raster. It is "
            "the baseline that other methods should beat.\n"
            "It claims certainty everywhere, so its probabilities are 0 or 1, and its uncertainty "
            "zone is empty except where samples at one location disagree."
        )

    def options(self) -> list[Parameter]:
        return shared.anisotropy()
