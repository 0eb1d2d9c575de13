"""``catfield:multiquadric``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.parameters import Parameter
from ..frame.text import tr


class MultiquadricAlgorithm(Interpolator):
    ID = "multiquadric"

    def displayName(self) -> str:
        return tr("Multiquadric")

    def keywords(self) -> str:
        return tr("radial basis function,rbf,yamamoto,uncertainty zone")

    def shortHelpString(self) -> str:
        return tr(
            "Weighs the nearest samples on each side of a cell; a class's probability is its "
            "share of the weight. It is quick, fits nothing, and honours every sample.\n"
            "The defaults are the settings of Yamamoto and others (2012): the linear basis "
            "function, three samples in each quadrant, and their thresholds for the uncertainty "
            "zone. They map only inside the samples' outline, which is under Advanced."
        )

    def options(self) -> list[Parameter]:
        return [
            p.integer(
                "PER_QUADRANT",
                tr("Samples in each quadrant"),
                tr("The nearest so many to the north-east, south-east, south-west and north-west."),
                3,
                high=50,
            ),
            p.integer(
                "NEIGHBOURS",
                tr("Or this many nearest samples"),
                tr("If set, the nearest samples are used, whatever their direction."),
            ),
            p.choice(
                "KERNEL",
                tr("Basis function"),
                tr("How influence changes with the distance r, in units of the samples' spacing."),
                {
                    "linear": tr("Linear: r"),
                    "cubic": tr("Cubic: r³"),
                    "multiquadric": tr("Generalised multiquadric: (c + r²)^(k + ½)"),
                    "thinplate": tr("Thin plate: r² ln r"),
                    "gaussian": tr("Gaussian: exp(−c r²)"),
                },
            ),
            p.number(
                "CONSTANT",
                tr("Basis function's constant, c"),
                tr("For the generalised multiquadric and the Gaussian."),
                1.0,
                low=0,
            ).needing("KERNEL", "multiquadric", "gaussian"),
            p.integer(
                "EXPONENT",
                tr("Basis function's exponent, k"),
                tr("For the generalised multiquadric; −1 gives the inverse multiquadric."),
                0,
                low=-1,
                high=3,
            ).needing("KERNEL", "multiquadric"),
            *shared.anisotropy(),
        ]
