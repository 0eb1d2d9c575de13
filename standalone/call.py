"""Turning the keywords that ``interpolate`` and ``simulate`` share into core's inputs."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Optional, Union

from ..core import CatfieldError, Feedback
from ..core.analysis.products import ZoneRule
from ..core.base.feedback import Recorder
from ..core.estimator import Estimator
from ..jobs.rasters.staging import Staging
from ..jobs.space.shapes import Extent
from ..jobs.survey.inputs import COVARIATE_KINDS, Covariate, MapOptions, Records
from .gis import as_crs
from .layers import as_path, read_mask, read_records

PathLike = Union[str, "os.PathLike[str]"]
Output = Optional[PathLike]

_AS_GIVEN = (
    "cell_size",
    "convex_hull",
    "max_distance",
    "breaks",
    "merge_case",
    "level_top",
    "level_bottom",
    "level_step",
)


class Call:
    """One call of ``function``, with all its ``arguments`` by name."""

    def __init__(self, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self._function = function
        self._arguments = dict(arguments)
        self.feedback: Feedback = arguments["feedback"] or Feedback()

    def method(self, default: Estimator) -> Estimator:
        """Return the method, or ``default`` if none was given."""
        method = self._arguments["method"]
        if method is not None and not isinstance(method, Estimator):
            raise CatfieldError(f"method is {method!r}. Give an estimator, such as MCRF().")
        return default if method is None else method

    def records(self) -> Records:
        """Read the samples."""
        given, recorder = self._arguments, Recorder(self.feedback.part(0.0, 0.0))
        fields = given["field"], given["z_field"], given["hole_field"]
        records = read_records(given["input"], *fields, given["layer"], recorder)
        return replace(records, warnings=tuple(recorder.warnings))

    def options(self) -> MapOptions:
        """Read everything else that shapes the map."""
        given = self._arguments
        return MapOptions(
            extent=None if given["extent"] is None else _extent(given["extent"]),
            mask=None if given["mask"] is None else read_mask(given["mask"]),
            covariates=self._covariates(),
            target_crs=as_crs(given["target_crs"]),
            zone=ZoneRule(given["zone_probability"], given["zone_variance"]),
            seed=given["seed"] or 0,
            **{name: given[name] for name in _AS_GIVEN},
        )

    def staging(self) -> Staging:
        """Return the staging of the outputs that were named."""
        given = self._arguments
        outputs = [name for name in given if name.startswith("output") and given[name] is not None]
        sources = [given["input"], given["mask"], *(each.source for each in self._covariates())]
        inputs = [path for path in map(as_path, sources) if path is not None]
        return Staging({name.upper(): Path(given[name]) for name in outputs}, inputs)

    def command(self) -> str:
        """Return the call as text, without defaults and what has no effect on the result."""
        parts = []
        for name, parameter in inspect.signature(self._function).parameters.items():
            value = self._arguments[name]
            if name not in ("client", "feedback", "threads") and value is not parameter.default:
                shown = _as_text(value) or name
                parts.append(shown if parameter.default is parameter.empty else f"{name}={shown}")
        return f"{self._function.__name__}({', '.join(parts)})"

    def _covariates(self) -> list[Covariate]:
        """Name files by absolute paths, which mean the same to a worker in another folder."""
        covariates = []
        for name, categorical in COVARIATE_KINDS.items():
            sources: Any = self._arguments.get(name.lower()) or []
            for source in [sources] if as_path(sources) else sources:
                path = Path(source).expanduser()
                whole = str(path.resolve() if path.exists() else source)
                covariates.append(Covariate(whole, path.stem, categorical))
        return covariates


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
