"""The Processing provider, and the list of its algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .assess import AssessAlgorithm
from .auto import AutoAlgorithm
from .base import ICONS
from .compare import CompareAlgorithm
from .feed_forward import FeedForwardAlgorithm
from .indicator_kriging import IndicatorKrigingAlgorithm
from .linear_bayesian import LinearBayesianAlgorithm
from .mann import MANNAlgorithm
from .mcrf import MCRFAlgorithm
from .multiquadric import MultiquadricAlgorithm
from .nearest import NearestAlgorithm
from .neural_kriging import NeuralKrigingAlgorithm
from .polygons import PolygonsAlgorithm
from .quantised_kriging import QuantisedKrigingAlgorithm
from .read_table import ReadTableAlgorithm
from .simulate import SimulateAlgorithm
from .suggest_samples import SuggestSamplesAlgorithm
from .text import tr
from .transiograms import TransiogramsAlgorithm
from .uncertainty import UncertaintyAlgorithm

ALGORITHMS = (
    AutoAlgorithm,
    NearestAlgorithm,
    MultiquadricAlgorithm,
    IndicatorKrigingAlgorithm,
    QuantisedKrigingAlgorithm,
    MCRFAlgorithm,
    LinearBayesianAlgorithm,
    MANNAlgorithm,
    NeuralKrigingAlgorithm,
    FeedForwardAlgorithm,
    TransiogramsAlgorithm,
    ReadTableAlgorithm,
    CompareAlgorithm,
    AssessAlgorithm,
    UncertaintyAlgorithm,
    SimulateAlgorithm,
    PolygonsAlgorithm,
    SuggestSamplesAlgorithm,
)


class CatfieldProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "catfield"

    def name(self) -> str:
        return "Catfield"

    def longName(self) -> str:
        return tr("Catfield: maps from points that carry a class")

    def svgIconPath(self) -> str:
        return str(ICONS / "catfield.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this instead."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
