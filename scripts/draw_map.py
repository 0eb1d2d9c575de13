"""Draw layers and their legend as QGIS styles them: draw_map.py PNG TOP_LAYER ... LAST_RASTER."""

import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF


def _opened(path: Path) -> QgsMapLayer:
    if path.suffix == ".tif":
        return QgsRasterLayer(str(path), path.stem)
    layer = QgsVectorLayer(str(path), path.stem)
    dot = {"color": "black", "outline_color": "white", "size": "1.2"}
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple(dot))
    return layer


def _tidy_legend(project: QgsProject, raster: QgsRasterLayer) -> None:
    """Leave out the first entry, which is the band's title, or the outer of the zone's lines."""
    node = project.layerTreeRoot().findLayer(raster)
    entries = list(range(1, len(raster.legend().createLayerTreeModelLegendNodes(node))))
    if raster.renderer().type() == "contour":
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, entries[-1], "Edge of the doubt")
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, entries)


def draw(picture: str, paths: list[str]) -> None:
    """Write the picture, on the extent of the last layer."""
    project = QgsProject()
    layers = [project.addMapLayer(_opened(Path(path))) for path in reversed(paths)][::-1]
    for raster in (each for each in layers if isinstance(each, QgsRasterLayer)):
        _tidy_legend(project, raster)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(240, 170))
    frame = QgsLayoutItemMap(layout)
    frame.attemptSetSceneRect(QRectF(5, 5, 150, 160))
    frame.setCrs(layers[-1].crs())
    frame.setLayers(layers)
    frame.zoomToExtent(layers[-1].extent())
    layout.addLayoutItem(frame)
    legend = QgsLayoutItemLegend(layout)
    legend.attemptMove(QgsLayoutPoint(155, 5))
    layout.addLayoutItem(legend)
    if not QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(picture):
        sys.exit(f"{picture} could not be written.")


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    draw(sys.argv[1], sys.argv[2:])
    application.exitQgis()
