"""Where a run's layers stand in the Layers panel, and what their legends show."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
    QgsWkbTypes,
)

_RESULTS_GROUP = "Processing/Configuration/RESULTS_GROUP_NAME"


def results_root(root: QgsLayerTreeGroup) -> QgsLayerTreeGroup:
    """Return the group that Processing's settings name for all results, or else the root."""
    name = QgsSettings().value(_RESULTS_GROUP, "")
    group = root.findGroup(name) if name else None
    return root if group is None else group


def place_for_map(
    root: QgsLayerTreeGroup, samples: str, own: Collection[str]
) -> tuple[QgsLayerTreeGroup, int]:
    """Return the group and position for a map: below points and lines, above what would hide it.

    The layer with the id ``samples`` is lifted if it lies lower. ``own`` are the ids of the run's
    layers, which newer versions of QGIS add all at once.
    """
    children = root.children()
    hiding = (at for at, child in enumerate(children) if _hides(child, own))
    position = next(hiding, len(children))
    for at, child in list(enumerate(children))[position:]:
        if isinstance(child, QgsLayerTreeLayer) and child.layerId() == samples:
            move(child, root, position)
            return root, position + 1
        if at == position and isinstance(child, QgsLayerTreeGroup) and child.findLayer(samples):
            return place_for_map(child, samples, own)
    return root, position


def new_group(parent: QgsLayerTreeGroup, position: int, name: str) -> QgsLayerTreeGroup:
    """Insert a group, with a number after its name if that is taken."""
    free, number = name, 1
    while parent.findGroup(free) is not None:
        number += 1
        free = f"{name} ({number})"
    return parent.insertGroup(position, free)


def move(node: QgsLayerTreeLayer, group: QgsLayerTreeGroup, position: int) -> QgsLayerTreeLayer:
    """Move a layer's node, and return the copy that takes its place."""
    moved = node.clone()
    group.insertChildNode(position, moved)
    node.parent().removeChildNode(node)
    return moved


def show_from_top(nodes: Sequence[QgsLayerTreeLayer]) -> QgsMapLayer:
    """Untick and fold what lies under the first raster that fills the map.

    Returns that raster or, without one, the top layer.
    """
    filling = None
    for node in nodes:
        node.setItemVisibilityChecked(filling is None)
        node.setExpanded(filling is None)
        layer = node.layer()
        if filling is None and isinstance(layer, QgsRasterLayer):
            filling = None if layer.renderer().type() == "contour" else layer
    return filling or nodes[0].layer()


def tidy_legend(node: QgsLayerTreeLayer) -> None:
    """Take "Band 1 (Gray)" out of a raster's legend. Among several bands it says which is shown."""
    layer = node.layer()
    if not isinstance(layer, QgsRasterLayer):
        return
    labels = [entry.data(0) for entry in layer.legend().createLayerTreeModelLegendNodes(node)]
    if layer.renderer().type() == "contour":
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(len(labels) - 1))[-1:])
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, len(labels) - 2, "Dots are inside")
    elif layer.bandCount() > 1 or labels[:1] != [layer.dataProvider().displayBandName(1)]:
        return
    elif isinstance(layer.renderer(), QgsPalettedRasterRenderer):
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, len(labels))))
    else:  # another style may have more entries, which a fixed order would cut off
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, layer.bandName(1).split(": ", 1)[-1])
    layer.legend().itemsChanged.emit()


def covers_ground(layer: QgsMapLayer | None) -> bool:
    """Tell whether a layer may hide what is under it, as points, lines and tables do not.

    Neither do the polygons of a section, which lie in distance and height.
    """
    if isinstance(layer, QgsVectorLayer):
        return _has_polygons(layer) and not is_section(layer)
    return layer is not None


def is_section(layer: QgsMapLayer) -> bool:
    """Tell whether a layer has the polygons of a section."""
    if not isinstance(layer, QgsVectorLayer) or layer.crs().isValid():
        return False
    return _has_polygons(layer) and layer.fields().lookupField("line") >= 0


def _has_polygons(layer: QgsVectorLayer) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry


def _hides(node: QgsLayerTreeNode, own: Collection[str]) -> bool:
    nodes = node.findLayers() if isinstance(node, QgsLayerTreeGroup) else [node]
    return any(each.layerId() not in own and covers_ground(each.layer()) for each in nodes)
