"""One call of a standalone function: its keywords as a job's inputs, and its results."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Optional, Union

from ..core import CatfieldError, Feedback
from ..core.base import engine
from ..core.base.feedback import Recorder
from ..core.estimator import Estimator
from ..jobs.features import Features
from ..jobs.job import Job
from ..jobs.reading.colour_table import ColourTable
from ..jobs.reading.group_table import GroupTable
from ..jobs.reading.inputs import Records
from ..jobs.reading.structures.inputs import ShapeLayer
from ..jobs.reading.units.rules import RuleTable
from ..jobs.reading.values import Readers, Values
from ..jobs.space.gis import Crs
from ..jobs.space.shapes import Extent, Mask
from ..jobs.storage.files.places import absolute
from ..jobs.storage.kept_open import keeping_open
from ..jobs.storage.rasters.opening import MapFile
from ..jobs.storage.staging import Staging
from .cluster import cluster
from .formats.frames import frame_of, write_features
from .gis import StandaloneGis, as_crs
from .layers import as_path, read_mask, read_records
from .lines import read_shapes
from .small_tables import read_groups, read_small_table

PathLike = Union[str, "os.PathLike[str]"]
Output = Optional[PathLike]

_NUMBERS = ("float", "int", "float | None", "int | None")
_NOT_FILES = re.compile("output.*|.*crs")


class Result(SimpleNamespace):
    """What a job gave. Each function says which tables and numbers it adds to these.

    Attributes:
        outputs: the files written, by the names of their parameters in upper case.
        warnings: all that the run warned of.
    """


class Call(Values):
    """One call of ``function``, with all its ``arguments`` by name. Those it lacks are unset."""

    def __init__(self, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self._function = function
        self._arguments = {name: value for name, value in arguments.items() if value is not None}
        self._require_numbers()
        self.feedback = Recorder(arguments["feedback"] or Feedback())
        self._reading = self.feedback.part(0.0, 0.0)
        self._staging = Staging(self._outputs(), self._inputs())

    @contextmanager
    def job(self) -> Iterator[Job]:
        """Provide the job. Leaving without an error moves its files into place."""
        client, count = self._arguments.get("client"), self._arguments.get("threads")
        working = engine.threads(count) if client is None else nullcontext(cluster(client))
        with self._staging, keeping_open(StandaloneGis()) as gis, working as workers:
            yield Job(gis, self._staging, workers, self.feedback, self._command())

    def table(self, output: str, features: Features) -> Any:
        """Return a job's rows as a frame, and write them if the keyword ``output`` names a file."""
        if output in self._arguments:
            write_features(features, output.upper(), self._staging, self.feedback)
        return frame_of(features)

    def result(self, numbers: Mapping[str, Any] | None = None, **more: Any) -> Result:
        """Return the files and the warnings, with the algorithm's ``numbers`` in lower case."""
        named = {name.lower(): value for name, value in (numbers or {}).items()}
        warnings = tuple(self.feedback.warnings)
        return Result(outputs=self._staging.outputs, warnings=warnings, **named, **more)

    def method(self, default: Estimator) -> Estimator:
        """Return the method, or ``default`` if none was given."""
        return as_method(self._arguments.get("method", default))

    def get(self, name: str, default: Any = None) -> Any:
        return self._arguments.get(name.lower(), default)

    def _readers(self) -> Readers:
        return {
            MapFile: lambda _, source: as_raster(source),
            Mask: lambda _, source: read_mask(source),
            ShapeLayer: lambda name, source: read_shapes(name, source, self._reading),
            GroupTable: lambda _, source: read_groups(source, self._reading),
            ColourTable: lambda _, source: read_small_table(ColourTable, source, self._reading),
            RuleTable: lambda _, source: read_small_table(RuleTable, source, self._reading),
            Extent: lambda _, edges: _extent(edges),
            Crs: lambda _, value: as_crs(value),
        }

    def _read_samples(self, source: Any, field: str | None, **roles: Any) -> Records:
        return read_records(source, field, layer=self.get("LAYER"), feedback=self._reading, **roles)

    def _read_layer(self, source: Any, field: str) -> Records:
        return read_records(source, field, feedback=self._reading)

    def _require_numbers(self) -> None:
        """Refuse text where a number belongs, as when it comes straight from a command line."""
        for name, parameter in inspect.signature(self._function).parameters.items():
            value = self._arguments.get(name)
            if isinstance(value, str) and parameter.annotation in _NUMBERS:
                raise CatfieldError(f"{name} is the text {value!r}. Give a number.")

    def _outputs(self) -> dict[str, Path]:
        given = self._arguments
        return {name.upper(): Path(given[name]) for name in given if name.startswith("output")}

    def _inputs(self) -> list[Path]:
        """Return the files that keywords name. One that may is annotated Any or with PathLike."""
        sources = []
        for name, parameter in inspect.signature(self._function).parameters.items():
            kind = str(parameter.annotation).removeprefix("typing.")
            if kind.startswith("Sequence[PathLike]"):
                sources += [file.source for file in self.rasters(name)]
            elif (kind == "Any" or "PathLike" in kind) and not _NOT_FILES.fullmatch(name):
                sources.append(self.get(name))
        return [path for path in map(as_path, sources) if path is not None]

    def _command(self) -> str:
        """Return the call as text, without defaults and what has no effect on the result."""
        parts = []
        for name, parameter in inspect.signature(self._function).parameters.items():
            value = self._arguments.get(name, parameter.default)
            if name not in ("client", "feedback", "threads") and value is not parameter.default:
                shown = _as_text(value) or name
                parts.append(shown if parameter.default is parameter.empty else f"{name}={shown}")
        return f"{self._function.__name__}({', '.join(parts)})"


def as_method(method: Any) -> Estimator:
    """Refuse what is not an estimator."""
    if not isinstance(method, Estimator):
        raise CatfieldError(f"method is {method!r}. Give an estimator, such as MCRF().")
    return method


def as_raster(source: Any) -> MapFile:
    """Name a raster by its absolute path, which means the same to a worker in another folder."""
    path = as_path(source)
    if path is None:
        raise CatfieldError(f"A {type(source).__name__} is no raster. Give the path of a file.")
    return MapFile(str(absolute(path) if path.exists() else source), path.stem)


def _extent(edges: Any) -> Extent:
    try:
        left, bottom, right, top = map(float, edges)
    except (TypeError, ValueError):
        raise CatfieldError(f"extent is {edges!r}. Give (left, bottom, right, top).") from None
    return Extent(left, bottom, right, top)


def _as_text(value: Any) -> str | None:
    """Return a value as Python, or None for data in memory."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, (str, bool, int, Estimator)):
        return repr(value)
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, (list, tuple)) or type(value).__name__ == "ndarray":
        return f"[{', '.join(_as_text(item) or str(item) for item in value)}]"
    return None
