"""``catfield:neuralkriging``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.parameters import Parameter
from ..frame.text import tr


class NeuralKrigingAlgorithm(Interpolator):
    ID = "neuralkriging"

    def displayName(self) -> str:
        return tr("Neural kriging")

    def keywords(self) -> str:
        return tr("neural network,counterpropagation,kohonen,grossberg,rizzo,dougherty,sureness")

    def shortHelpString(self) -> str:
        return tr(
            "Trains small networks until each honours every sample, and averages their maps. It "
            "needs no variogram. The map is much like nearest neighbour's, with doubt along "
            "the boundaries, and its probabilities are too sure.\n"
            "The learning rates and the tolerance are those of Rizzo and Dougherty (1994). For "
            "their comparison with kriging, also set one network, one more unit than there are "
            "samples, a spread of 0.01 and the unit sphere, keep the dead units, and do not hold "
            "the units still. Their sureness is a band of the measures of uncertainty."
        )

    def options(self) -> list[Parameter]:
        return [*_networks(), *_training(), *shared.anisotropy()]

    def method_subjects(self) -> list[p.Subject]:
        networks, direction = shared.method([*_networks(), *shared.anisotropy()])
        return [networks, p.Subject(tr("Training"), _training()), direction]


def _networks() -> list[Parameter]:
    return [
        p.integer(
            "NETWORKS",
            tr("Networks to average"),
            tr(
                "By default 15, or fewer with over 100,000 samples or so. One network, as in the "
                "paper, is one possible map, and is sure everywhere."
            ),
            high=1000,
        ),
        p.choice(
            "START",
            tr("Where the units start"),
            tr("The paper tries both. A random start needs more units to honour the samples."),
            {"samples": tr("Near the samples"), "random": tr("At random")},
        ),
        p.number(
            "SPREAD",
            tr("Spread of the start (sample spacings)"),
            tr("How far from its sample a unit starts. 0 gives the nearest-neighbour map."),
            2.0,
            low=0,
            high=1000,
        ),
        p.integer(
            "UNITS",
            tr("Units in each network"),
            tr(
                "By default one for each sample, with more added where a sample is not honoured. "
                "If you set too few, the log says how many samples are not honoured."
            ),
        ),
        p.choice(
            "DISTANCE",
            tr("Measure of distance"),
            tr("The paper lifts the map onto a sphere, which stretches it towards the edges."),
            {"euclidean": tr("Straight line"), "sphere": tr("On the unit sphere")},
        ),
        p.flag(
            "KEEP_DEAD",
            tr("Keep dead units"),
            tr("Units that win no sample put patches of a random class on the map."),
        ),
        p.flag(
            "FREEZE",
            tr("Hold the units still after the first pass"),
            tr(
                "If they go on moving, as in the paper, they end on the samples, and every "
                "network draws nearly the same boundaries."
            ),
            True,
        ),
    ]


def _training() -> list[Parameter]:
    return [
        p.number(
            "ALPHA",
            tr("Learning rate of the positions, α"),
            tr("By default the paper's: 0.2 from near the samples, and 0.7 from a random start."),
            low=0,
            high=1,
        ),
        p.number(
            "BETA",
            tr("Learning rate of the classes, β"),
            tr("The share of the way that a unit's outputs move to the class of a sample it wins."),
            0.1,
            low=0,
            high=1,
        ),
        p.number(
            "TOLERANCE",
            tr("Error at which training stops"),
            tr("The root mean square difference between the outputs and the samples' classes."),
            1e-6,
            low=0,
            high=1,
        ),
        p.integer(
            "MAX_PASSES",
            tr("Most passes over the samples"),
            tr("Training gives up here, with a warning. About 120 are usual."),
            1000,
        ),
    ]
