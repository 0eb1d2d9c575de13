"""One run of an algorithm: its plain parameter values, and QGIS's services in core's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core import Cancelled, Feedback
from ...core.base.engine import threads
from ...core.base.feedback import Recorder
from ...jobs.job import Job
from ...jobs.reading.groups import merged_as_styled
from ...jobs.reading.inputs import Records
from ...jobs.reading.values import Readers, Values
from ...jobs.space.gis import MapFile
from ...jobs.storage.kept_open import keeping_open
from ...jobs.storage.rasters.hatch import hatch_path, write_hatch
from ...jobs.storage.rasters.layout import ZONE
from ...jobs.storage.staging import Staging
from ..io.gis import QgisGis
from ..io.inputs import Inputs
from ..io.layers import LayerNotes, read_records
from ..io.log import ProcessingLog
from ..io.rasters.map_files import as_map_file
from ..io.readers import readers
from ..io.replaced import refresh_layers
from ..io.reports import name_reports
from ..io.styling import RunLayers, style_from_file
from ..io.vectors.clashes import require_free
from ..io.vectors.destinations import Destination
from .command import repeating
from .parameters import Reader, source_layer
from .text import tr
from .threads import on_own_thread
from .wording import Wording

Result = TypeVar("Result")

_READ, _WORKED = 0.05, 0.95  # of the progress bar: when the layers are read, and the job is done


class Run(Values):
    """``run["NAME"]`` is a parameter's value, as its declaration reads it.

    Attributes:
        raw: the values as QGIS gave them, for ``parameterAsSink`` and its kin.
        notes: what the layer that has ``FIELD`` knows of its classes and its file.
        stack: the layers that will load into the project.
        samples_output: the name of the output that holds samples, if any does.
        command: a line of Python that repeats the run.
        inputs: the files and tables that the run reads.
        feedback: the log, the progress bar and the cancel button.
        reading, writing: its parts for reading the layers before the job, and for writing the
            tables after it.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        declared: Mapping[str, Reader],
        raw: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.raw = raw
        self.gis = QgisGis(context.transformContext())
        self.command = repeating(algorithm, raw, context)
        self._definitions = {name: algorithm.parameterDefinition(name) for name in declared}
        self._declared = declared
        self._values: dict[str, Any] = {}
        self.inputs = Inputs()
        for name, definition in self._definitions.items():
            if not definition.isDestination():
                self._values[name] = declared[name](definition, raw, context)
                self.inputs.note(definition, raw.get(name), self._values[name], context)
                self._values[name] = _detached(self._values[name])
        points = raw.get("POINTS" if "POINTS" in declared else "INPUT")
        layer = source_layer(points, context) if points and self.get("FIELD") else None
        self.notes = None if layer is None else LayerNotes.of(layer, self["FIELD"])
        self._subject = _name_of(layer, self.get("INPUT")) or algorithm.displayName()
        self._kind = algorithm.ID
        self.samples_output = algorithm.SAMPLES_OUTPUT
        self.stack = RunLayers(samples="" if layer is None else layer.id())

    @contextmanager
    def started(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback, words: Wording
    ) -> Iterator[None]:
        """Take over the thread's context and feedback, and refuse outputs that cannot be written.

        Leaving without an error moves the job's files into place.
        """
        self.context = context
        self._log = ProcessingLog(feedback, words)
        self.feedback = Recorder(self._log)
        self.reading = self.feedback.part(0.0, _READ)
        self.writing: Feedback = self.feedback
        for name, definition in self._definitions.items():
            if definition.isDestination():
                self._values[name] = self._declared[name](definition, self.raw, context)
        self.staging = Staging(self._paths(), [each.address for each in self.inputs.sources])
        vectors = [each for each in map(self.get, self.raw) if isinstance(each, Destination)]
        require_free(vectors, self.staging, self.inputs)
        self.stack.name = self._group_name()
        zone = self.staging.outputs.get(ZONE)
        self._was_hatched = zone is not None and hatch_path(zone).exists()
        try:
            working = threads(self.get("THREADS"))
            with self.staging, keeping_open(self.gis) as gis, working as workers:
                self._job = Job(gis, self.staging, workers, self.feedback, self.command)
                yield
        except BaseException as error:
            kept = [path for path in self.staging.outputs.values() if path in self.staging.settled]
            refresh_layers(kept)
            if kept and isinstance(error, Cancelled):
                message = tr("Cancelled during the report. The rasters are written: {}")
                raise QgsProcessingException(message.format(", ".join(map(str, kept)))) from None
            raise
        refresh_layers(self.staging.outputs.values())
        name_reports(
            (path for path in self._paths().values() if path.suffix == ".html"), self._subject
        )

    def perform(
        self, function: Callable[..., Result], *arguments: Any, end: float = _WORKED
    ) -> Result:
        """Return ``function(job, *arguments)``, which takes the progress bar up to ``end``.

        It runs on another thread, so none of the arguments may be one of QGIS's objects.
        """
        self.writing = self.feedback.part(end, 1.0)
        return on_own_thread(
            lambda feedback: function(self._job.reporting_to(feedback), *arguments),
            self.feedback.part(_READ, end),
        )

    def has_written(self, name: str) -> bool:
        """Tell whether the job has made this file: it was asked for, and did not fail."""
        return self._job.wants(name)

    def close(self, results: Mapping[str, Any], quality: str, step: str) -> None:
        """End the log, once the outputs among the ``results`` are in place."""
        outputs = [each for each in self._definitions.values() if each.isDestination()]
        written = [each.description() for each in outputs if results.get(each.name())]
        self._log.close(written, quality, step)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def get(self, name: str, default: Any = None) -> Any:
        value = self._values.get(name)
        return default if value is None else value

    def results(self, titles: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Return the job's files as results, and have the rasters load styled.

        ``titles`` names the rasters' layers by parameter, from the top of the legend down.
        """
        paths = {name: path for name, path in self._paths().items() if self._job.wants(name)}
        sources = {Path(source): source for source in self.context.layersToLoadOnCompletion()}
        hatch = self._hatch(paths[ZONE], paths[ZONE] in sources) if ZONE in paths else None
        for name, title in reversed(list((titles or {}).items())):
            if name in paths and paths[name] in sources:
                details = self.context.layerToLoadOnCompletionDetails(sources[paths[name]])
                default_name = self._definitions[name].description()
                self.stack.add(
                    details, default_name, title, style_from_file, hatch if name == ZONE else None
                )
        return {name: str(path) for name, path in paths.items()}

    def _readers(self) -> Readers:
        return readers(self.reading.part(1.0, 1.0))

    def _read_samples(self, source: Any, field: str | None, **roles: Any) -> Records:
        found = read_records(source, field, self.reading, notes=self.notes, **roles)
        if self.get("MERGE_AS_STYLED") and self.notes and not self.get("BREAKS"):
            return merged_as_styled(found, self.notes.merged, self.feedback)
        return found

    def _read_layer(self, source: Any, field: str) -> Records:
        return read_records(source, field, self.reading.part(1.0, 1.0))

    def _hatch(self, zone: Path, loads: bool) -> tuple[Path, str] | None:
        """Write the zone's polygons if they will be shown, or were before. Return them, named."""
        path = hatch_path(zone)
        if not (loads or self._was_hatched):
            return None
        write = partial(write_hatch, self.gis, self.staging)
        if not on_own_thread(write, self.feedback.part(1.0, 1.0)):
            return None
        return path, tr("Uncertain ({})").format(self.zone().limit)

    def _group_name(self) -> str:
        """Return the name of the main output's file or, if that is temporary, of the input."""
        path = getattr(self.get("OUTPUT"), "path", self.get("OUTPUT"))
        if isinstance(path, Path) and not path.is_relative_to(QgsProcessingUtils.tempFolder()):
            return path.stem
        return f"{self._subject} ({self._kind})"

    def _paths(self) -> dict[str, Path]:
        outputs = (name for name, each in self._definitions.items() if each.isDestination())
        return {name: self[name] for name in outputs if isinstance(self[name], Path)}


def _name_of(samples: QgsVectorLayer | None, given: Any) -> str:
    """Return the name of the samples' layer or, without one, of the input: a raster or a table."""
    if samples is not None:
        return str(samples.name())
    if isinstance(given, QgsProcessingFeatureSource):
        return str(given.sourceName())
    return (
        given.name if isinstance(given, MapFile) else given.stem if isinstance(given, Path) else ""
    )


def _detached(value: Any) -> Any:
    """Return raster layers as plain ``MapFile``, as the user may remove one during the run."""
    if isinstance(value, list):
        return [_detached(item) for item in value]
    return as_map_file(value) if isinstance(value, QgsRasterLayer) else value
