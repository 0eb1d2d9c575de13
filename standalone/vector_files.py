"""Opening vector files, with pyogrio or, as geopandas does before 1.0, with fiona."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas

from ..core import CatfieldError
from ..core.base.arrays import Floats
from ..core.base.summary import listed

_WITH_FIONA = not hasattr(geopandas, "list_layers")
if _WITH_FIONA:
    import fiona


class Points(NamedTuple):
    """``coords (n, 3)``, NaN where one is lacking, and a ``table`` with a row for each."""

    coords: Floats
    table: pandas.DataFrame
    crs: Any


def read_frame(path: Path, layer: str | None = None) -> geopandas.GeoDataFrame:
    """Return a file's only layer, or the one named."""
    with _reading(path):
        return geopandas.read_file(path, layer=_chosen(path, layer))


def read_single_points(path: Path, layer: str | None) -> Points | None:
    """Read through fiona four times as fast as geopandas does. None: use ``read_frame``."""
    if not _WITH_FIONA:
        return None
    coords, rows = [], []
    with _reading(path), fiona.open(path, layer=_chosen(path, layer)) as features:
        for feature in features:
            geometry = feature["geometry"]
            if geometry is None or geometry["type"] != "Point":
                return None
            coords.append((*geometry["coordinates"], np.nan)[:3])
            rows.append(dict(feature["properties"]))
        table = pandas.DataFrame(rows, columns=list(features.schema["properties"]), dtype=object)
        return Points(np.array(coords, float).reshape(-1, 3), table, features.crs_wkt or None)


def _chosen(path: Path, layer: str | None) -> str | None:
    if layer:
        return layer
    names = fiona.listlayers(path) if _WITH_FIONA else geopandas.list_layers(path)["name"]
    names = [name for name in names if name != "layer_styles"]  # QGIS keeps its styles there
    if len(names) > 1:
        raise CatfieldError(
            f"{path.name} has several layers: {listed(names, 20)}. Name the samples' as layer=, "
            "and give a mask from it as a GeoDataFrame."
        )
    return names[0] if names else None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except CatfieldError:
        raise
    except Exception as error:  # fiona and pyogrio each have their own
        raise CatfieldError(f"{path} cannot be read as a layer: {error}") from error
