"""Telling where the value of a vector output points."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingContext, QgsProperty
from qgis.PyQt.QtCore import QVariant

_PROVIDER = re.compile(r"(?s)([A-Za-z]{2,}):(?://)?(.*)")  # one letter is a drive
_ALIASES = {"postgis": "postgres", "pg": "postgres"}


@dataclass(frozen=True)
class Destination:
    """Where a vector output goes.

    Attributes:
        definition, value: the parameter, and its value as QGIS gave it.
        provider: the key of QGIS's data provider: "memory", "ogr", "spatialite", "postgres"...
        address: the rest of the value, as that provider reads it.
        path, layer: the file, if it is one, and the layer in it, if one was named.
    """

    definition: Any
    value: Any
    provider: str
    address: str = ""
    path: Path | None = None
    layer: str | None = None

    @property
    def name(self) -> str:
        """The parameter's name."""
        return self.definition.name()

    @property
    def appends(self) -> bool:
        """Whether the rows are to be added to a layer that is there."""
        return hasattr(self.value, "useRemapping") and self.value.useRemapping()


def read_destination(
    definition: Any, values: Mapping[str, Any], context: QgsProcessingContext
) -> Destination | None:
    """Return where a feature sink parameter points, or None if it is skipped."""
    value = values.get(definition.name(), definition.defaultValue())
    text = getattr(value, "sink", value)
    if isinstance(text, QgsProperty):
        text = text.valueAsString(context.expressionContext())[0]
    if not text or (isinstance(text, QVariant) and text.isNull()):
        if definition.flags() & definition.Flag.FlagOptional:
            return None
        value = text = QgsProcessing.TEMPORARY_OUTPUT
    text = "memory:" if text == QgsProcessing.TEMPORARY_OUTPUT else str(text)
    destination = Destination(definition, value, *_provider_and_address(text))
    return _in_file(destination) if destination.provider in ("ogr", "spatialite") else destination


def _provider_and_address(text: str) -> tuple[str, str]:
    match = _PROVIDER.fullmatch(text)
    if match is None:
        return "ogr", text
    provider, address = match[1].lower(), match[2]
    if provider == "ogr" and address[:3].upper() == "PG:":
        return _provider_and_address(address)
    uri = QgsDataSourceUri(address)
    if provider == "ogr" and uri.database()[:3].upper() == "PG:":
        inner = QgsDataSourceUri(uri.database()[3:])
        inner.setDataSource(uri.schema(), uri.table(), uri.geometryColumn())
        return "postgres", inner.uri(False)
    if provider == "pg" and "|layername=" in address:
        connection, layer = address.split("|layername=", 1)
        schema, _, table = layer.rpartition(".")
        uri = QgsDataSourceUri(connection)
        uri.setDataSource(schema, table, "geom")
        address = uri.uri(False)
    return _ALIASES.get(provider, provider), address


def _in_file(destination: Destination) -> Destination:
    from ....jobs.storage.files.places import absolute

    if re.search(r"(^|\s)dbname=", destination.address):
        uri = QgsDataSourceUri(destination.address)
        file, layer = uri.database(), uri.table()
    else:
        file, *options = destination.address.split("|")
        layer = dict(each.partition("=")[::2] for each in options).get("layername")
    path = absolute(Path(file))
    names_a_database = destination.provider == "spatialite" or (layer and path.is_file())
    if not (path.suffix or path.is_dir() or names_a_database):
        path = path.with_suffix(f".{destination.definition.defaultFileExtension()}")
    return replace(destination, path=path, layer=layer or None)
