"""Noting the files and tables behind a run's inputs, so that no output replaces one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ...jobs.storage.files.sources import Source
from ...jobs.storage.files.sqlite import mentions
from ..frame.parameters import source_layer


class Inputs:
    """Plain text only, as layers may be touched only on the main thread.

    Attributes:
        sources: the files, and GDAL's other addresses.
        tables: the provider's key and the address of each layer that is in no file.
    """

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self.tables: list[tuple[str, str]] = []
        self._seen: set[str] = set()

    def note(self, definition: Any, raw: Any, value: Any, context: QgsProcessingContext) -> None:
        """Note a parameter, given its value as QGIS gave it and as it was read."""
        if isinstance(value, Path) or (
            value and isinstance(definition, QgsProcessingParameterFile)
        ):
            self.sources.append(Source(str(value)))
        elif value is not None and isinstance(definition, QgsProcessingParameterFeatureSource):
            value = source_layer(raw, context)
        for layer in value if isinstance(value, list) else [value]:
            self._note_layer(layer, context.project() or QgsProject.instance())

    def _note_layer(self, layer: Any, project: QgsProject) -> None:
        if not isinstance(layer, QgsMapLayer) or layer.id() in self._seen:
            return
        self._seen.add(layer.id())
        self._note_address(layer.providerType(), layer.source(), project)
        others = [project.mapLayer(each.layerId()) for each in layer.dependencies()]
        if isinstance(layer, QgsVectorLayer):
            others += [join.joinLayer() for join in layer.vectorJoins()]
        for other in others:
            self._note_layer(other, project)

    def _note_address(self, provider: str, address: str, project: QgsProject) -> None:
        if provider == "virtual":
            self._note_virtual(address, project)
            return
        parts = QgsProviderRegistry.instance().decodeUri(provider, address)
        if parts.get("path"):
            layer, query = parts.get("layerName") or None, parts.get("subset") or ""
            if provider == "spatialite":  # whose table may be a query
                query = address
            self.sources.append(Source(parts["path"], layer, query))
        elif provider != "memory":
            self.tables.append(("postgres" if provider == "postgresraster" else provider, address))

    def _note_virtual(self, address: str, project: QgsProject) -> None:
        definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(address.encode()))
        for each in definition.sourceLayers():
            if each.isReferenced():
                self._note_layer(project.mapLayer(each.reference()), project)
            else:
                self._note_address(each.provider(), each.source(), project)
        # A query may also name any layer of the project.
        query = definition.query()
        for layer in project.mapLayers().values():
            for name in filter(None, (layer.name(), layer.id())):
                if mentions(query, name):
                    self._note_layer(layer, project)
