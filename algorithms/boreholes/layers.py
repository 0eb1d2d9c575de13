"""``catfield:layers``."""

from __future__ import annotations

from ..frame.borehole_interpolator import BoreholeInterpolator
from ..frame.text import tr


class LayersAlgorithm(BoreholeInterpolator):
    ID = "layers"

    def displayName(self) -> str:
        return tr("3-D model of layers in order")

    def keywords(self) -> str:
        return tr("stratigraphy,formation,strata,contact,horizon,unconformity,geological model")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a 3-D model of units that lie in stratigraphic order, such as formations. "
            "Contacts never cross, and units pinch out. A hole that ends in a unit, or misses "
            "one, still bounds the contacts that it did not meet.\n"
            "The order is found from the holes unless you give it, and the log names the holes "
            "that break it. For lithologies that repeat down a hole, or form lenses, use “3-D "
            "model from boreholes”.\n"
            "You get the top of each unit; the units, their probabilities and the zone in doubt, "
            "each with a band for every level; and a report with each unit's volume and the "
            "accuracy to expect."
        )
