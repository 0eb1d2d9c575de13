"""One run of an algorithm: its plain parameter values, and QGIS's services in core's terms."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProviderRegistry,
    QgsRasterLayer,
)

from ...core import Feedback
from ...jobs.rasters.staging import Staging
from ..io.gis import QgisGis
from ..io.layers import category_colours
from ..io.map_files import as_map_file
from ..io.styling import Stack, style_from_file
from .parameters import Reader, source_layer


class Run:
    """``run["NAME"]`` is a parameter's value, as its declaration reads it.

    Attributes:
        raw: the values as QGIS gave them, for ``parameterAsSink`` and its kin.
        colours: the class colours of ``INPUT``, if it is styled by ``FIELD``.
        stack: the layers that will load into the project.
        command: a line of Python that repeats the run.
        inputs: the files that the run reads.
        input_layers: the vector files among them, each with its layer's name if one was given.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        readers: Mapping[str, Reader],
        raw: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.raw = raw
        self.gis = QgisGis(context.transformContext())
        self.stack = Stack()
        self.command = _without_passwords(algorithm.asPythonCommand(raw, context))
        self._definitions = {name: algorithm.parameterDefinition(name) for name in readers}
        self._readers = readers
        self._values: dict[str, Any] = {}
        self.inputs: list[Path] = []
        self.input_layers: list[tuple[Path, str | None]] = []
        for name, definition in self._definitions.items():
            if not definition.isDestination():
                self._values[name] = readers[name](definition, raw, context)
                self._note_input(name, definition, context)
                self._values[name] = _detached(self._values[name])
        styled = source_layer(raw["INPUT"], context) if "INPUT" in raw and "FIELD" in raw else None
        self.colours = {} if styled is None else category_colours(styled, self["FIELD"])

    def start(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        """Take over the context and feedback of the thread that does the work."""
        self.context = context
        self.feedback: Feedback = _ProcessingFeedback(feedback)
        for name, definition in self._definitions.items():
            if definition.isDestination():
                self._values[name] = self._readers[name](definition, self.raw, context)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def get(self, name: str, default: Any = None) -> Any:
        """Return a value, or ``default`` if this algorithm has no such parameter."""
        return self._values.get(name, default)

    def staging(self) -> Staging:
        """Return the staging of all outputs that are read as paths and were not skipped."""
        return Staging(self._paths(), self.inputs)

    def results(self, titles: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Return the files that exist as results, and have the rasters load styled.

        ``titles`` names the rasters' layers by parameter, from the top of the legend down.
        """
        paths = {name: path for name, path in self._paths().items() if path.exists()}
        sources = {Path(source): source for source in self.context.layersToLoadOnCompletion()}
        for name, title in reversed(list((titles or {}).items())):
            if name in paths and paths[name] in sources:
                details = self.context.layerToLoadOnCompletionDetails(sources[paths[name]])
                default_name = self._definitions[name].description()
                self.stack.add(details, default_name, title, style_from_file)
        return {name: str(path) for name, path in paths.items()}

    def _paths(self) -> dict[str, Path]:
        outputs = (name for name, each in self._definitions.items() if each.isDestination())
        return {name: self[name] for name in outputs if isinstance(self[name], Path)}

    def _note_input(self, name: str, definition: Any, context: QgsProcessingContext) -> None:
        value = self._values[name]
        if value is not None and isinstance(definition, QgsProcessingParameterFeatureSource):
            value = source_layer(self.raw[name], context)
        elif value and isinstance(definition, QgsProcessingParameterFile):
            self.inputs.append(Path(value))
        for layer in value if isinstance(value, list) else [value]:
            if isinstance(layer, QgsMapLayer):
                parts = QgsProviderRegistry.instance().decodeUri(
                    layer.providerType(), layer.source()
                )
                if parts.get("path"):
                    self.inputs.append(Path(parts["path"]))
                    if layer.providerType() == "ogr":
                        self.input_layers.append((self.inputs[-1], parts.get("layerName") or None))


def _detached(value: Any) -> Any:
    """Return raster layers as plain ``MapFile``, as the user may remove one during the run."""
    if isinstance(value, list):
        return [_detached(item) for item in value]
    return as_map_file(value) if isinstance(value, QgsRasterLayer) else value


class _ProcessingFeedback(Feedback):
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback

    def info(self, message: str) -> None:
        for line in message.splitlines():
            self._feedback.pushInfo(line)

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def progress(self, fraction: float) -> None:
        self._feedback.setProgress(100 * fraction)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()


def _without_passwords(command: str) -> str:
    """A database layer's address can hold its password, and reports are passed around."""
    return re.sub(r"(?i)\b(password|pwd)=(\\?'.*?'(?=[ ,}'])|[^\s;&']+)", r"\1=…", command)
