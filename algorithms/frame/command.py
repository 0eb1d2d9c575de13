"""The Python that repeats a run, for its report, which is kept and passed around."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

_LAYERS = ("source", "vector", "raster", "layer", "multilayer", "extent")  # types of parameter


def repeating(
    algorithm: QgsProcessingAlgorithm, values: Mapping[str, Any], context: QgsProcessingContext
) -> str:
    """Return the command. In it a temporary layer is a file, which a comment asks to be saved."""
    files: dict[str, str] = {}  # by the layer's id
    notes = []

    def lasting(value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return [lasting(item) for item in value]
        layer = _layer_of(value, context)
        if layer is None or not _is_temporary(layer):
            return value
        if layer.id() not in files:
            files[layer.id()] = file = _file_for(layer, set(files.values()))
            which = "Save its selected features" if _only_selected(value) else "Save it"
            notes.append(f"# The layer {layer.name()!r} was temporary. {which} as {file} first.")
        return files[layer.id()]

    inputs = {each.name() for each in algorithm.parameterDefinitions() if each.type() in _LAYERS}
    given = {name: lasting(value) if name in inputs else value for name, value in values.items()}
    command = algorithm.asPythonCommand(given, context)
    for file in files.values():  # QGIS makes a path absolute if such a file is here already
        command = command.replace(Path(file).absolute().as_posix(), file)
    return "\n".join([*notes, _without_passwords(command)])


def _layer_of(value: Any, context: QgsProcessingContext) -> QgsMapLayer | None:
    source = getattr(value, "source", None)
    if isinstance(source, QgsProperty):
        value = source.staticValue()
    if isinstance(value, str):
        may_open = _in_temp(value)  # a model's own files are in no project
        return QgsProcessingUtils.mapLayerFromString(value, context, may_open)
    return value if isinstance(value, QgsMapLayer) else None


def _only_selected(value: Any) -> bool:
    return bool(getattr(value, "selectedFeaturesOnly", False))


def _is_temporary(layer: QgsMapLayer) -> bool:
    return layer.providerType() == "memory" or _in_temp(layer.source())


def _in_temp(source: str) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in Path(source).parents


def _file_for(layer: QgsMapLayer, taken: set[str]) -> str:
    stem = re.sub(r"\W+", "_", layer.name()).strip("_").lower() or "layer"
    ending = ".gpkg" if isinstance(layer, QgsVectorLayer) else ".tif"
    while stem + ending in taken:
        stem += "_"
    return stem + ending


def _without_passwords(command: str) -> str:
    """A database layer's address can hold its password."""
    return re.sub(r"(?i)\b(password|pwd)=(\\?'.*?'(?=[ ,}'])|[^\s;&']+)", r"\1=…", command)
