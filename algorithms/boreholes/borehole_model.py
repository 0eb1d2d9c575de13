"""``catfield:boreholemodel``."""

from __future__ import annotations

from ..frame.borehole_interpolator import BoreholeInterpolator
from ..frame.text import tr


class BoreholeModelAlgorithm(BoreholeInterpolator):
    ID = "boreholemodel"
    METHOD = "auto"
    ACCEPTS = ("covariates", "confidence", "faults", "picks")
    HONOURS_BY_DEFAULT = True

    def displayName(self) -> str:
        return tr("3-D model from boreholes")

    def keywords(self) -> str:
        return tr("automatic,subsurface,geological model,aquifer")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a 3-D model from points down boreholes, with the automatic method. Choose the "
            "points and their class field, and run. “Read borehole logs” makes such points.\n"
            "Classes that interbed form a package, and packages keep their order, such as fill "
            "over soils over rock. Their tops pass through the logged contacts.\n"
            "The model ends at the ground: your elevation raster, or a surface through the holes' "
            "collars. A cell that a hole passes through shows its log.\n"
            "You get the top of each package; the classes, their probabilities and the zone in "
            "doubt, each with a band for every level; and a report with each class's volume and "
            "the accuracy to expect."
        )
