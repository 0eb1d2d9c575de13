"""``catfield:layers``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame.borehole_interpolator import BoreholeInterpolator
from ..frame.parameters import Parameter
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
            "You get the units, their probabilities and the zone in doubt, each with a band for "
            "every level, and a report with each unit's volume and the accuracy to expect."
        )

    def options(self) -> list[Parameter]:
        return [
            p.text(
                "ORDER",
                tr("Units from the top down (else from the holes)"),
                tr(
                    "Every class once, with semicolons between them: Fill; Clay; Chalk. The log "
                    "of a run without it gives the order that was found, ready to paste."
                ),
                advanced=False,
            ),
            p.text(
                "CUTTING",
                tr("Units whose base cuts those below"),
                tr(
                    "Units that lie on an erosion surface, such as a channel's fill, with "
                    "semicolons between them. Any other unit rests against older ones that rise "
                    "through it. By default they are found from the holes; type “none” for none."
                ),
            ),
        ]
