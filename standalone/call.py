"""One call of a standalone function: its keywords as a job's inputs, and its results."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Optional, Union

from ..core import CatfieldError, Feedback
from ..core.analysis.products import ZoneRule
from ..core.base import engine
from ..core.base.feedback import Recorder
from ..core.estimator import Estimator
from ..jobs.features import Features
from ..jobs.job import Job
from ..jobs.reading.group_table import GroupTable
from ..jobs.reading.inputs import COVARIATE_KINDS, MapOptions, Records, gather_covariates
from ..jobs.reading.roles import given_fields
from ..jobs.reading.structures.inputs import StructureOptions
from ..jobs.space.shapes import Extent, Mask
from ..jobs.storage.files.places import absolute
from ..jobs.storage.kept_open import keeping_open
from ..jobs.storage.rasters.opening import MapFile
from ..jobs.storage.staging import Staging
from .cluster import cluster
from .frames import frame_of, write_features
from .gis import StandaloneGis, as_crs
from .groups import read_groups
from .layers import as_path, read_mask, read_records
from .lines import read_shapes

PathLike = Union[str, "os.PathLike[str]"]
Output = Optional[PathLike]

_AS_GIVEN = (
    "cell_size",
    "convex_hull",
    "max_distance",
    "breaks",
    "merge_case",
    "gather_rare",
    "level_top",
    "level_bottom",
    "level_step",
    "seed",
    "honour_samples",
    "decision",
)
_NUMBERS = ("float", "int", "float | None", "int | None")
_READ_FROM_FILES = (
    "conductivities",
    "lines",
    "input",
    "mask",
    "faults",
    "bedding",
    "probability",
    "points",
    "reference",
    "samples",
    "surface",
    "grid_like",
    "dem",
    "covariate_polygons",
    "collars",
    "surveys",
    "groups",
)


class Result(SimpleNamespace):
    """What a job gave. Each function says which tables and numbers it adds to these.

    Attributes:
        outputs: the files written, by the names of their parameters in upper case.
        warnings: all that the run warned of.
    """


class Call:
    """One call of ``function``, with all its ``arguments`` by name. Those it lacks are unset."""

    def __init__(self, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self._function = function
        self._arguments = {name: value for name, value in arguments.items() if value is not None}
        self._require_numbers()
        self.feedback = Recorder(arguments["feedback"] or Feedback())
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

    def records(self, keyword: str = "input", *, boreholes: bool = False) -> Records:
        """Read the points of a keyword. ``boreholes`` is as in ``MapOptions``."""
        get, reading = self._arguments.get, self.feedback.part(0.0, 0.0)
        return read_records(
            get(keyword),
            get("field"),
            layer=get("layer"),
            feedback=reading,
            usual_fields=boreholes or "level_step" in self._arguments,
            **given_fields(lambda name: get(name.lower())),
        )

    def mask(self) -> Mask | None:
        """Read the polygons of the mask."""
        return read_mask(self._arguments["mask"]) if "mask" in self._arguments else None

    def groups(self) -> GroupTable | None:
        """Read the table that merges classes."""
        source = self._arguments.get("groups")
        return None if source is None else read_groups(source, self.feedback.part(0.0, 0.0))

    def zone(self) -> ZoneRule:
        """Return the thresholds of the uncertainty zone."""
        given = self._arguments
        return ZoneRule(
            given.get("zone_probability", ZoneRule.probability),
            given.get("zone_variance", ZoneRule.variance),
        )

    def options(self, *, boreholes: bool = False) -> MapOptions:
        """Read everything else that shapes the map."""
        given = self._arguments
        return MapOptions(
            extent=_extent(given["extent"]) if "extent" in given else None,
            mask=self.mask(),
            covariates=gather_covariates(
                lambda name: given.get(name.lower()),
                _rasters,
                partial(read_records, feedback=self.feedback.part(0.0, 0.0)),
            ),
            target_crs=as_crs(given.get("target_crs")),
            zone=self.zone(),
            surface=as_raster(given["surface"]) if "surface" in given else None,
            grid_like=as_raster(given["grid_like"]) if "grid_like" in given else None,
            boreholes=boreholes,
            structures=StructureOptions.of(
                lambda name: given.get(name.lower()),
                partial(read_shapes, feedback=self.feedback.part(0.0, 0.0)),
            ),
            groups=self.groups(),
            **{name: given[name] for name in _AS_GIVEN if name in given},
        )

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
        sources = [self._arguments.get(name) for name in _READ_FROM_FILES]
        for name in COVARIATE_KINDS:
            sources += [file.source for file in _rasters(self._arguments.get(name.lower()))]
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


def _rasters(sources: Any) -> list[MapFile]:
    return [as_raster(each) for each in ([sources] if as_path(sources) else sources or [])]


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
