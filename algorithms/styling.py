"""Having a run's rasters load into the project styled, named and in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip

from ..core.mapping.staging import style_path

# QGIS loses a post-processor unless Python holds it too. Each belongs to one layer of one run.
_held: list[_Styler] = []


def style_on_loading(context: QgsProcessingContext, layers: Mapping[Path, tuple[str, str]]) -> None:
    """Prepare the layers that will be loaded, given from the top of the legend down.

    Each has QGIS's default name for it, and a better one. A name that the user chose stays.
    """
    _held[:] = [styler for styler in _held if not sip.isdeleted(styler)]
    order = list(layers)
    for source in context.layersToLoadOnCompletion():
        path = Path(source)
        if path not in layers:
            continue
        details = context.layerToLoadOnCompletionDetails(source)
        default, title = layers[path]
        if details.name in ("", default):
            details.name = title
        if hasattr(details, "layerSortKey"):
            details.layerSortKey = len(order) - order.index(path)
        _held.append(_Styler(path, order))
        details.setPostProcessor(_held[-1])


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing loads results without the style file beside them, so this applies it."""

    def __init__(self, path: Path, order: Sequence[Path]) -> None:
        super().__init__()
        self._path = path
        self._order = order

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        if style_path(self._path).is_file():
            layer.loadNamedStyle(str(style_path(self._path)))
            layer.triggerRepaint()
        if context.project() is not None:
            self._sink_below_betters(layer, context.project())

    def _sink_below_betters(self, layer: QgsMapLayer, project: QgsProject) -> None:
        """Order the legend on QGIS before 3.32, which puts each layer on top as it comes."""
        node = project.layerTreeRoot().findLayer(layer.id())
        if node is None or hasattr(QgsProcessingContext.LayerDetails(), "layerSortKey"):
            return
        node.setExpanded(True)
        group = node.parent()
        siblings = group.children()
        above = self._order[: self._order.index(self._path)]
        place = own = siblings.index(node)
        for sibling in siblings[own + 1 : own + 1 + len(above)]:
            other = sibling.layer() if hasattr(sibling, "layer") else None
            if other is None or Path(other.source()) not in above:
                break
            place += 1
        if place > own:
            group.insertChildNode(place + 1, node.clone())
            group.removeChildNode(node)
