"""Refusing vector outputs that would overwrite an input or each other."""

from __future__ import annotations

from pathlib import Path

from ...core import CatfieldError
from ...jobs.rasters.staging import Staging
from ..frame.run import Run
from .destinations import Destination
from .geopackages import layer_names
from .vector_formats import driver_of


def require_free(run: Run) -> None:
    """Refuse vector files that are inputs or other outputs, or that cannot be written."""
    whole = dict(run.staging.outputs)
    layers: dict[tuple[Path, str], str] = {}
    for name in run.raw:
        destination = run.get(name)
        if not isinstance(destination, Destination) or destination.path is None:
            continue
        path, layer = destination.path, destination.layer
        if driver_of(name, path) != "GPKG" or layer is None:
            whole[name] = path
            continue
        layers = layers or _input_layers(run)
        other = layers.setdefault((path, layer.casefold()), name)
        if other != name:
            raise CatfieldError(
                f"{name} would overwrite {other}: the layer {layer} of {path}. Give it a name of "
                "its own."
            )
        with Staging({name: path}):
            pass
    with Staging(whole, [*run.inputs, *(path for path, _ in layers)]):
        pass


def _input_layers(run: Run) -> dict[tuple[Path, str], str]:
    return {
        (path.resolve(), own.casefold()): "an input"
        for path, name in run.input_layers
        for own in ([name] if name else layer_names(path))
    }
