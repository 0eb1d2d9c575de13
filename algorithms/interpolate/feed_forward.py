"""``catfield:feedforward``."""

from __future__ import annotations

from ..frame import parameters as p
from ..frame import shared
from ..frame.interpolator import Interpolator
from ..frame.parameters import Parameter
from ..frame.text import tr


class FeedForwardAlgorithm(Interpolator):
    ID = "feedforward"
    ACCEPTS = ("covariates",)

    def displayName(self) -> str:
        return tr("Feed-forward network")

    def keywords(self) -> str:
        return tr("neural network,multilayer perceptron,mlp,covariates,machine learning")

    def shortHelpString(self) -> str:
        return tr(
            "Starts from a vote of the nearest samples, and trains a neural network to correct it "
            "from a cell's position, its neighbours' distances and classes, and any rasters that "
            "you give. Pick it when rasters such as elevation say much about the classes; without "
            "them it gains little on the vote.\n"
            "No paper gives settings for it, so the defaults are Catfield's. For the plain "
            "textbook network, untick “Start from the neighbours' vote”."
        )

    def options(self) -> list[Parameter]:
        return [
            p.integer(
                "NEIGHBOURS",
                tr("Nearest samples to use"),
                tr("The network is told the distance and class of each."),
                10,
                high=100,
            ),
            p.flag(
                "FROM_VOTE",
                tr("Start from the neighbours' vote"),
                tr("If not, the network must learn all from nothing, which takes more samples."),
                True,
            ),
            p.integer(
                "HIDDEN_UNITS",
                tr("Hidden units"),
                tr("In each of the five networks that are averaged. More can learn finer rules."),
                16,
                high=256,
            ),
            p.number(
                "WEIGHT_DECAY",
                tr("Weight decay"),
                tr("A penalty on large weights. More gives simpler rules."),
                0.1,
                low=0,
            ),
            p.flag(
                "EARLY_STOPPING",
                tr("Stop training early"),
                tr("Stop when the networks do best on samples that they are not trained on."),
                True,
            ),
            p.number(
                "LEARNING_RATE",
                tr("Learning rate"),
                tr("The size of the first steps of training. It falls to 0 by the last."),
                0.01,
                low=0,
                high=1,
            ),
            p.integer(
                "MAX_STEPS",
                tr("Most steps of training"),
                tr("Each learns from 64 samples. Raise it if the log shows that all were kept."),
                800,
            ),
            *shared.anisotropy(),
        ]
