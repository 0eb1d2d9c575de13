"""Opening vector files, with pyogrio or, as geopandas does before 1.0, with fiona."""

from __future__ import annotations

import logging
import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas

from ...core import CatfieldError
from ...core.base.arrays import Floats
from ...core.base.summary import listed
from ...jobs.reading.outcrops.shape import Shape
from ...jobs.reading.tables.formats.xls import GDAL_OPTIONS
from ...jobs.storage.files.sources import cut_short, require_whole_shapefile

_WITH_FIONA = not hasattr(geopandas, "list_layers")
if _WITH_FIONA:
    import fiona

_DOMAIN = """
    SELECT value, codes.description
    FROM gpkg_data_columns JOIN gpkg_data_column_constraints AS codes USING (constraint_name)
    WHERE constraint_type = 'enum'
    AND lower(table_name) = lower(?) AND lower(column_name) = lower(?)
"""


class Points(NamedTuple):
    """``coords (n, 3)``, NaN where one is lacking, and a ``table`` with a row for each.

    ``shapes`` are the lines and polygons among them, as in ``Records``.
    """

    coords: Floats
    table: pandas.DataFrame
    crs: Any
    shapes: Mapping[int, Shape] = {}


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


def domain_names(path: Path, layer: str | None, field: str) -> dict[object, str]:
    """Return the name of each code, if a GeoPackage gives the field a coded domain."""
    if path.suffix.lower() != ".gpkg":
        return {}
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            rows = database.execute(_DOMAIN, (_chosen(path, layer), field)).fetchall()
    except sqlite3.Error:  # most have no tables of domains
        return {}
    return {code: name for code, name in rows if name}


def read_xls(path: Path) -> dict[str, list[list[object]]] | None:
    """Return an old Excel workbook's rows by sheet, through GDAL or pandas, or None."""
    for read in (_xls_by_fiona if _WITH_FIONA else _xls_by_pyogrio, _xls_by_pandas):
        with suppress(Exception):  # each lacks its driver, or refuses a file, in its own way
            return read(path)
    return None


def _xls_by_fiona(path: Path) -> dict[str, list[list[object]]]:
    sheets = {}
    with fiona.Env(**GDAL_OPTIONS):
        for name in fiona.listlayers(path):
            with fiona.open(path, layer=name, allow_unsupported_drivers=True) as rows:
                sheets[name] = [list(row["properties"].values()) for row in rows]
    return sheets


def _xls_by_pyogrio(path: Path) -> dict[str, list[list[object]]]:
    import pyogrio

    before = {name: pyogrio.get_gdal_config_option(name) for name in GDAL_OPTIONS}
    pyogrio.set_gdal_config_options(GDAL_OPTIONS)
    try:
        sheets = {
            name: pyogrio.read_dataframe(path, layer=name, read_geometry=False)
            for name, _ in pyogrio.list_layers(path)
        }
    finally:
        pyogrio.set_gdal_config_options(before)
    return {name: sheet.fillna("").to_numpy().tolist() for name, sheet in sheets.items()}


def _xls_by_pandas(path: Path) -> dict[str, list[list[object]]]:
    sheets = pandas.read_excel(path, sheet_name=None, header=None, dtype=object, na_filter=False)
    return {name: sheet.to_numpy().tolist() for name, sheet in sheets.items()}


def _chosen(path: Path, layer: str | None) -> str | None:
    if layer:
        return layer
    names = fiona.listlayers(path) if _WITH_FIONA else geopandas.list_layers(path)["name"]
    names = [name for name in names if name != "layer_styles"]  # QGIS keeps its styles there
    if path.suffix.lower() == ".gpx" and len(geopandas.read_file(path, layer="waypoints")):
        return "waypoints"  # GDAL lists the layers of routes and tracks even where there are none
    if len(names) > 1:
        raise CatfieldError(
            f"{path.name} has several layers: {listed(names, 20)}. Name the samples' as layer=, "
            "and give a mask from it as a GeoDataFrame."
        )
    return names[0] if names else None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Fiona only logs GDAL's errors, and ends a broken read as if it were whole."""
    require_whole_shapefile(path)  # of which pyogrio says nothing
    errors, log = _Errors(), logging.getLogger("fiona")
    log.addHandler(errors)
    try:
        yield
    except CatfieldError:
        raise
    except Exception as error:  # fiona and pyogrio each have their own
        raise CatfieldError(f"{path} cannot be read as a layer: {error}") from error
    finally:
        log.removeHandler(errors)
    if errors.messages:
        raise cut_short(path.name, errors.messages[0])


class _Errors(logging.Handler):
    """Keeps the errors that are logged on the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        # Fiona asks for the type of a feature's geometry even where that is NULL, as it may be.
        if record.thread == self._thread and "'hGeom' is NULL" not in record.getMessage():
            self.messages.append(record.getMessage())
