"""``catfield:indicatorkriging``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame.interpolator import Interpolator
from ..frame.method_options import kriging_options
from ..frame.parameters import Parameter
from ..frame.text import tr


class IndicatorKrigingAlgorithm(Interpolator):
    ID = "indicatorkriging"
    ACCEPTS = ("faults",)

    def displayName(self) -> str:
        return tr("Indicator kriging")

    def keywords(self) -> str:
        return tr("kriging,geostatistics,variogram")

    def shortHelpString(self) -> str:
        return tr(
            "Kriges the presence of each class, and takes the results as probabilities. It is the "
            "standard geostatistical method.\n"
            "The variogram, with its direction of greatest continuity, is fitted by maximum "
            "likelihood and shown in the log. Any of its values can be set under Advanced.\n"
            "The textbook setting is ordinary kriging with a variogram for each class."
        )

    def options(self) -> list[Parameter]:
        return [
            *kriging_options(),
            p.flag(
                "PER_CLASS",
                tr("A variogram for each class"),
                tr("Slower. Classes with under ten samples still take the shared one."),
            ),
        ]
