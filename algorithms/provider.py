"""The Processing provider, and the list of its algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .boreholes.assign_units import AssignUnitsAlgorithm
from .boreholes.borehole_model import BoreholeModelAlgorithm
from .boreholes.export_model import ExportModelAlgorithm
from .boreholes.layers import LayersAlgorithm
from .boreholes.read_boreholes import ReadBoreholesAlgorithm
from .boreholes.section import SectionAlgorithm
from .boreholes.slice import SliceAlgorithm
from .boreholes.solids import SolidsAlgorithm
from .boreholes.thickness import ThicknessAlgorithm
from .frame.base import ICONS
from .frame.text import tr
from .interpolate.auto import AutoAlgorithm
from .interpolate.feed_forward import FeedForwardAlgorithm
from .interpolate.indicator_kriging import IndicatorKrigingAlgorithm
from .interpolate.linear_bayesian import LinearBayesianAlgorithm
from .interpolate.mann import MANNAlgorithm
from .interpolate.mcrf import MCRFAlgorithm
from .interpolate.multiquadric import MultiquadricAlgorithm
from .interpolate.nearest import NearestAlgorithm
from .interpolate.neural_kriging import NeuralKrigingAlgorithm
from .interpolate.quantised_kriging import QuantisedKrigingAlgorithm
from .interpolate.update_map import UpdateMapAlgorithm
from .prepare.read_table import ReadTableAlgorithm
from .prepare.transiograms import TransiogramsAlgorithm
from .use.polygons import PolygonsAlgorithm
from .use.print_layout import PrintLayoutAlgorithm
from .use.simulate import SimulateAlgorithm
from .use.suggest_samples import SuggestSamplesAlgorithm
from .use.uncertainty import UncertaintyAlgorithm
from .validate.assess import AssessAlgorithm
from .validate.compare import CompareAlgorithm

ALGORITHMS = (
    AutoAlgorithm,
    UpdateMapAlgorithm,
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
    ReadBoreholesAlgorithm,
    AssignUnitsAlgorithm,
    BoreholeModelAlgorithm,
    LayersAlgorithm,
    SectionAlgorithm,
    SliceAlgorithm,
    ThicknessAlgorithm,
    SolidsAlgorithm,
    ExportModelAlgorithm,
    CompareAlgorithm,
    AssessAlgorithm,
    UncertaintyAlgorithm,
    SimulateAlgorithm,
    PolygonsAlgorithm,
    PrintLayoutAlgorithm,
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
