"""``catfield:quantisedkriging``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame.interpolator import Interpolator
from ..frame.method_options import kriging_options
from ..frame.parameters import Parameter
from ..frame.text import tr


class QuantisedKrigingAlgorithm(Interpolator):
    ID = "quantisedkriging"
    ACCEPTS = ("faults",)
    CUTS_NUMBERS = True

    def displayName(self) -> str:
        return tr("Quantised kriging (classes from a number)")

    def keywords(self) -> str:
        return tr("kriging,geostatistics,variogram,threshold,quantized")

    def shortHelpString(self) -> str:
        return tr(
            "For a measured number, such as a grade or a conductivity: kriges it, then gives the "
            "probability that it lies between each pair of thresholds. Without thresholds, the "
            "samples are cut into thirds.\n"
            "It takes the errors to be normal, so use the logarithm of a skewed number.\n"
            "Rizzo and Dougherty (1994) use ordinary kriging with an exponential variogram, and "
            "cut the estimate itself, which is written too."
        )

    def options(self) -> list[Parameter]:
        return [
            *kriging_options(),
            p.number(
                "MEAN",
                tr("Known mean, for simple kriging"),
                tr("By default the mean of the samples."),
            ).needing("KIND", "simple"),
        ]

    def more_outputs(self) -> list[Parameter]:
        return [
            p.raster_output(
                "OUTPUT_ESTIMATE",
                tr("Kriged number"),
                tr("Two bands: the estimate, and its kriging variance."),
            )
        ]
