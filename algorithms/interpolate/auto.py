"""``catfield:auto``."""

from __future__ import annotations

from ..frame.interpolator import Interpolator
from ..frame.text import tr


class AutoAlgorithm(Interpolator):
    ID = "auto"
    ACCEPTS = ("covariates", "confidence", "faults", "bedding", "contacts")
    TAKES_CORRECTIONS = True
    TAKES_PREVIOUS = True
    REPORT_BY_DEFAULT = True

    def displayName(self) -> str:
        return tr("Automatic (start here)")

    def keywords(self) -> str:
        return tr("kriging,best,covariates,machine learning,fault,barrier,bedding,strike,dip")

    def shortHelpString(self) -> str:
        return tr(
            "Makes the most accurate map that Catfield can, with nothing to tune. Choose the "
            "samples and their class field, and run.\n"
            "It learns how far and in which direction the classes continue, also where that "
            "direction changes across the map. Rasters such as elevation or imagery help if "
            "they are related to the classes. Faults, bedding, walked contacts, corrections, "
            "doubtful samples and the previous edition go under Advanced.\n"
            "You get the classes, each class's probability, the zone where the map is in doubt, "
            "and a report that says how accurate the map is likely to be."
        )
