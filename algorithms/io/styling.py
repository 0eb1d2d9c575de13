"""Having a run's layers load into the project styled, named and in order."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip

from ...jobs.rasters.staging import is_raster_style, style_path

Style = Callable[[QgsMapLayer], None]

# QGIS loses a post-processor unless Python holds it too. Each belongs to one layer of one run.
_held: list[_PostProcessor] = []


class Stack:
    """The layers of one run. Processing loads them unstyled, and in no useful order."""

    def __init__(self) -> None:
        self._count = 0
        self._heights: dict[str, int] = {}  # by the ids of those that have loaded

    def add(
        self,
        details: QgsProcessingContext.LayerDetails,
        default_name: str,
        title: str,
        style: Style,
    ) -> None:
        """Have a layer load styled, above those added before, and as ``title`` unless renamed."""
        if title and details.name in ("", default_name):
            details.name = title
        self._count += 1
        _held[:] = [each for each in _held if not sip.isdeleted(each)]
        _held.append(_PostProcessor(style, partial(self._place, height=self._count)))
        details.setPostProcessor(_held[-1])

    def _place(self, layer: QgsMapLayer, height: int) -> None:
        self._heights[layer.id()] = height
        node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
        if node is None:
            return
        node.setExpanded(True)
        group = node.parent()
        heights = {
            place: self._heights[sibling.layerId()]
            for place, sibling in enumerate(group.children())
            if hasattr(sibling, "layerId") and sibling.layerId() in self._heights
        }
        places = sorted(heights, key=heights.__getitem__, reverse=True)
        if places != list(heights):
            nodes = [group.children()[place] for place in places]
            group.insertChildNodes(min(places), [each.clone() for each in nodes])
            for each in nodes:
                group.removeChildNode(each)
        if qgis.utils.iface is not None:  # the next results load above the active layer
            qgis.utils.iface.setActiveLayer(group.children()[min(places)].layer())


def style_from_file(layer: QgsMapLayer) -> None:
    """Give a raster the style beside it."""
    style = style_path(Path(layer.source()))
    if is_raster_style(style):
        layer.loadNamedStyle(str(style))


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, *steps: Style) -> None:
        super().__init__()
        self._steps = steps

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        for each in QgsProject.instance().mapLayers().values():
            if each.source() == layer.source() and not isinstance(each, QgsRasterLayer):
                each.reload()  # it still reads the file that was replaced; see also ``replaced``
                each.triggerRepaint()
        for step in self._steps:
            step(layer)
        layer.triggerRepaint()
