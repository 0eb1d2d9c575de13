"""Having a run's layers load into the project styled, named and in order."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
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

from ..core.mapping.staging import style_path

# QGIS loses a post-processor unless Python holds it too. Each belongs to one layer of one run.
_held: list[_PostProcessor] = []


def on_loading(
    details: QgsProcessingContext.LayerDetails,
    default_name: str,
    title: str,
    style: Callable[[QgsMapLayer], None],
) -> None:
    """Have a layer styled when it loads, and called ``title`` unless the user has named it."""
    if title and details.name in ("", default_name):
        details.name = title
    _held[:] = [each for each in _held if not sip.isdeleted(each)]
    _held.append(_PostProcessor(style))
    details.setPostProcessor(_held[-1])


def style_rasters(context: QgsProcessingContext, layers: Mapping[Path, tuple[str, str]]) -> None:
    """Prepare rasters, each with its default name and its title, from the legend's top down."""
    for source in context.layersToLoadOnCompletion():
        if Path(source) in layers:
            style = partial(_style_raster, order=list(layers))
            on_loading(context.layerToLoadOnCompletionDetails(source), *layers[Path(source)], style)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        for each in QgsProject.instance().mapLayers().values():
            if each.source() == layer.source():
                _read_again(each)
        self._style(layer)
        layer.triggerRepaint()


def _read_again(layer: QgsMapLayer) -> None:
    """A layer that was loaded before its file was replaced still reads the old one."""
    if isinstance(layer, QgsRasterLayer):
        layer.setDataSource(layer.source(), layer.name(), layer.providerType())
    else:
        layer.reload()
    layer.triggerRepaint()


def _style_raster(layer: QgsMapLayer, order: Sequence[Path]) -> None:
    """Processing loads results without the style file beside them, and in no useful order."""
    style = style_path(Path(layer.source()))
    if style.is_file() and b"<rasterrenderer" in style.read_bytes():
        layer.loadNamedStyle(str(style))
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None:
        return
    node.setExpanded(True)
    group = node.parent()
    ranks = {}
    for place, sibling in enumerate(group.children()):
        other = sibling.layer() if hasattr(sibling, "layer") else None
        if other is not None and Path(other.source()) in order:
            ranks[place] = order.index(Path(other.source()))
    places = sorted(ranks, key=ranks.__getitem__)
    # With gaps between them, some are from an earlier run to the same files, and stay as they are.
    if places != list(ranks) and max(places) - min(places) < len(places):
        nodes = [group.children()[place] for place in places]
        group.insertChildNodes(min(places), [each.clone() for each in nodes])
        for each in nodes:
            group.removeChildNode(each)
    if qgis.utils.iface is not None:  # the next results load above the active layer
        qgis.utils.iface.setActiveLayer(group.children()[min(places)].layer())
