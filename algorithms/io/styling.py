"""Having a run's layers load into the project styled, named, and in order in one group."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from uuid import uuid4

import qgis.utils
from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...jobs.storage.files.styles import is_raster_style, style_path
from . import layer_tree
from .symbols import hatched

Style = Callable[[QgsMapLayer], None]

_RUN, _SAMPLES = "catfield/run", "catfield/samples"  # properties of a layer, saved with a project
_UNDER_ALL = 0  # a height in the stack

# QGIS loses a post-processor unless Python holds it too. Each belongs to one layer of one run.
_held: list[_PostProcessor] = []


class RunLayers:
    """The layers of one run. Processing loads them unstyled, and in no useful order.

    Attributes:
        name: that of their group. A single layer gets none.
        samples: the id of the layer that they are to lie under.
    """

    def __init__(self, name: str = "", samples: str = "") -> None:
        self.name, self.samples = name, samples
        self._id = uuid4().hex
        self._count = 0
        self._own: set[str] = set()
        self._heights: dict[str, int] = {}  # by the ids of those that have loaded

    def add(
        self,
        details: QgsProcessingContext.LayerDetails,
        default_name: str,
        title: str,
        style: Style,
        hatch: tuple[Path, str] | None = None,
        *,
        observed: bool = False,
    ) -> None:
        """Have a layer load styled, above those added before, and as ``title`` unless renamed.

        ``hatch`` is the file and the name of polygons that are shown in the place of a raster.
        A layer that is ``observed`` holds samples, and so is not marked as a result.
        """
        if title and details.name in ("", default_name):
            details.name = title
        self._count += 2 if hatch else 1
        place = partial(self._place, height=self._count)
        if hatch:
            place = partial(self._place_hatched, *hatch, height=self._count)
        _held[:] = [each for each in _held if not sip.isdeleted(each)]
        _held.append(_PostProcessor(self._own, style, *[self._mark] * (not observed), place))
        details.setPostProcessor(_held[-1])

    def _mark(self, layer: QgsMapLayer) -> None:
        layer.setCustomProperty(_RUN, self._id)
        layer.setCustomProperty(_SAMPLES, self.samples)

    def _place_hatched(self, path: Path, name: str, raster: QgsMapLayer, height: int) -> None:
        project = QgsProject.instance()
        if project.layerTreeRoot().findLayer(raster.id()) is None:
            return
        self._place(raster, _UNDER_ALL)
        polygons = QgsVectorLayer(f"{path}|geometrytype=Polygon", name, "ogr")
        polygons.setCrs(raster.crs())
        polygons.setRenderer(hatched())
        self._mark(polygons)
        project.addMapLayer(polygons, False)
        project.layerTreeRoot().addLayer(polygons)
        self._place(polygons, height)

    def _place(self, layer: QgsMapLayer, height: int) -> None:
        root = QgsProject.instance().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is None:
            return
        height = height if layer.isSpatial() else _UNDER_ALL - 1
        group, position = self._home(root, node, height)
        self._heights[layer.id()] = height
        layer_tree.tidy_legend(layer_tree.move(node, group, position))
        main = layer_tree.show_from_top(self._nodes(root))
        if qgis.utils.iface is not None:  # the next dialog offers the active layer
            qgis.utils.iface.setActiveLayer(main)

    def _nodes(self, root: QgsLayerTreeGroup) -> list[QgsLayerTreeLayer]:
        """Return the nodes of the layers that have been placed, from the top down."""
        return [node for node in root.findLayers() if node.layerId() in self._heights]

    def _home(
        self, root: QgsLayerTreeGroup, node: QgsLayerTreeLayer, height: int
    ) -> tuple[QgsLayerTreeGroup, int]:
        """Return the group that takes a layer of this height, and its position there."""
        if placed := self._nodes(root):
            group = placed[0].parent()
            above = [each for each in placed if self._heights[each.layerId()] > height]
            return group, group.children().index(above[-1]) + 1 if above else 0
        parent, position = layer_tree.results_root(root), 0
        if layer_tree.covers_ground(node.layer()) or self._count > 1:
            parent, position = layer_tree.place_for_map(parent, self.samples, self._own)
        if self._count == 1:
            return parent, position
        return layer_tree.new_group(parent, position, self.name), 0


def is_result(layer: QgsMapLayer | None) -> bool:
    """Tell whether a run has loaded this layer, and it holds no samples."""
    return layer is not None and bool(layer.customProperty(_RUN))


def run_layers(layer: QgsMapLayer) -> list[QgsMapLayer]:
    """Return the project's layers that were loaded by the same run as this one."""
    run, layers = layer.customProperty(_RUN), QgsProject.instance().mapLayers().values()
    return [each for each in layers if run and each.customProperty(_RUN) == run]


def samples_of(layer: QgsMapLayer) -> QgsMapLayer | None:
    """Return the samples that a run made this layer from, if the project still has them."""
    return QgsProject.instance().mapLayer(layer.customProperty(_SAMPLES) or "")


def style_from_file(layer: QgsMapLayer) -> None:
    """Give a raster the style beside it."""
    style = style_path(Path(layer.source()))
    if is_raster_style(style):
        layer.loadNamedStyle(str(style))


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    """Takes the ``steps``, once it has noted the ids of the run's layers in ``own``."""

    def __init__(self, own: set[str], *steps: Style) -> None:
        super().__init__()
        self._own, self._steps = own, steps

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        loading = context.layersToLoadOnCompletion()
        self._own.add(layer.id())
        for each in QgsProject.instance().mapLayers().values():
            if each.id() in loading or each.source() in loading:
                self._own.add(each.id())
            if each.source() == layer.source() and not isinstance(each, QgsRasterLayer):
                each.reload()  # it still reads the file that was replaced; see also ``replaced``
                each.triggerRepaint()
        for step in self._steps:
            step(layer)
        layer.triggerRepaint()
