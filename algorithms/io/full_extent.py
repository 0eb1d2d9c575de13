"""Keeping sections out of Zoom Full. They lie in distance and height, far from their site.

While a project holds a section, its full extent is preset to that of the other layers. A full
extent that the user has set in the project's properties stays as it is.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsMapLayerUtils, QgsProject, QgsReferencedRectangle
from qgis.PyQt.QtCore import QObject

from .layer_tree import is_section

_ENTRY = ("catfield", "full_extent")  # the extent that was last preset here, saved with the project


class FullExtent(QObject):
    """Follows a project's layers until it is deleted."""

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        project.layersAdded.connect(self._preset)
        project.layersRemoved.connect(self._preset)

    def _preset(self, *_: Any) -> None:
        project, view = self._project, self._project.viewSettings()
        layers = [each for each in project.mapLayers().values() if each.isSpatial()]
        sections = [each for each in layers if is_section(each)]
        preset, own = view.presetFullExtent(), project.readEntry(*_ENTRY)[0]
        if not (sections or own) or not (preset.isEmpty() or preset.toString(3) == own):
            return
        site = [each for each in layers if not any(_is_on(each, one) for one in sections)]
        extent = QgsMapLayerUtils.combinedExtent(site, project.crs(), project.transformContext())
        if sections and not extent.isEmpty():
            view.setPresetFullExtent(QgsReferencedRectangle(extent, project.crs()))
            project.writeEntry(*_ENTRY, extent.toString(3))
        else:
            view.setPresetFullExtent(QgsReferencedRectangle())
            project.removeEntry(*_ENTRY)


def _is_on(layer: QgsMapLayer, section: QgsMapLayer) -> bool:
    """Tell whether a layer is the section, or is drawn on it, as picks are."""
    around = section.extent().buffered(section.extent().height())
    return not layer.crs().isValid() and around.contains(layer.extent())
