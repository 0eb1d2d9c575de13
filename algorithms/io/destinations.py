"""Telling where the value of a vector output points."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingContext, QgsProperty
from qgis.PyQt.QtCore import QVariant

_PROVIDER = re.compile(r"[A-Za-z]{2,}:")  # one letter is a drive


@dataclass(frozen=True)
class Destination:
    """``path`` is None for what only QGIS's own sink can write. ``layer`` is one in a file."""

    definition: Any
    value: Any
    path: Path | None = None
    layer: str | None = None
    in_memory: bool = False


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
    text = str(text)
    if text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:"):
        return Destination(definition, value, in_memory=True)
    if hasattr(value, "useRemapping") and value.useRemapping():
        return Destination(definition, value)
    layer = None
    if text.startswith("ogr:"):
        address = QgsDataSourceUri(text[len("ogr:") :])
        text, layer = address.database() or text[len("ogr:") :], address.table() or None
    elif _PROVIDER.match(text):
        return Destination(definition, value)
    elif "|layername=" in text:
        text, layer = text.split("|layername=", 1)
    path = Path(text).expanduser().resolve()
    if not path.suffix and not path.is_dir():
        path = path.with_suffix(f".{definition.defaultFileExtension()}")
    return Destination(definition, value, path, layer)
