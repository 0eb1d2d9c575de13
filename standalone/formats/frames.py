"""A job's tables and layers as frames, and as files."""

from __future__ import annotations

import csv
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely.wkb

from ...core import CatfieldError, Feedback
from ...jobs.features import ColumnRows, Features
from ...jobs.storage.files.formats import (
    CSV,
    FORMATS,
    GEOPACKAGE,
    Format,
    allow_no_crs,
    fitted_names,
    fitted_rows,
    free_name,
    main_part,
    plain_rows,
    require_all_rows,
)
from ...jobs.storage.files.guards import writing
from ...jobs.storage.files.sqlite import copy_database, definitions
from ...jobs.storage.staging import Staging
from ..gis import as_crs

_WITH_FIONA = not hasattr(geopandas, "list_layers")
if _WITH_FIONA:
    import fiona
else:
    import pyogrio

_ENDINGS = (".gpkg", ".shp", ".geojson", ".json", ".csv")
_TYPES = {str: object, int: "Int64", float: "float64", bool: "boolean"}


def frame_of(features: Features) -> Any:
    """Return a DataFrame or, if the rows have geometry, a GeoDataFrame."""
    if isinstance(features.rows, ColumnRows):
        columns: Any = features.rows.columns
    else:
        rows = list(plain_rows(features.columns.values(), features.rows))
        columns = ([row[place] for row in rows] for place in range(len(features.columns)))
    table = pandas.DataFrame(
        {
            name: pandas.Series(values, dtype=_TYPES[kind])
            for (name, kind), values in zip(features.columns.items(), columns)
        }
    )
    if features.kind is None:
        return table
    geometry = free_name("geometry", features.columns)
    table[geometry] = _shapes_of(list(features.geometries))
    return geopandas.GeoDataFrame(table, geometry=geometry, crs=features.crs and features.crs.wkt)


def _shapes_of(geometries: list[bytes]) -> Any:
    """Return WKB as a column. With shapely 1, geopandas has numpy probe each shape, at length."""
    if hasattr(shapely, "from_wkb") or geopandas.options.use_pygeos:
        return geopandas.GeoSeries.from_wkb(geometries)
    shapes = np.empty(len(geometries), object)
    for row, each in enumerate(geometries):
        shapes[row] = shapely.wkb.loads(each) if each else None
    return geopandas.GeoSeries(geopandas.array.GeometryArray(shapes))


def format_of(name: str, path: Path) -> Format:
    """Return the format of the output ``name``, or refuse its file's ending."""
    if path.suffix.lower() not in _ENDINGS:
        raise CatfieldError(f"{name} is “{path.name}”. End the name in {', '.join(_ENDINGS)}.")
    return FORMATS[path.suffix.lower()]


def write_features(features: Features, name: str, staging: Staging, feedback: Feedback) -> None:
    """Stage rows as the output ``name``. In a GeoPackage only the layer of its name is replaced."""
    path = staging.outputs[name]
    format = format_of(name, path)
    features = _fitted(features, format, path, feedback)
    with writing(path):
        draft = staging.draft(path)
        in_place = format is GEOPACKAGE and bool(definitions(path))
        if in_place:
            copy_database(path, draft)
        if format is CSV:
            _write_csv(features, draft)
        else:
            _write_layer(features, format, draft)
        if in_place:
            staging.change(path, lambda _: _put_back(draft, path), name)
        else:
            staging.adopt(path)


def _fitted(features: Features, format: Format, path: Path, feedback: Feedback) -> Features:
    if features.kind is not None:
        if features.crs is None:
            allow_no_crs(format, path.name, feedback)
        format = replace(format, reserved=("wkt",) if format is CSV else ("geometry",))
    names = fitted_names(format, list(features.columns), feedback)
    types = features.columns.values()
    rows = fitted_rows(format, plain_rows(types, features.rows), path.name, feedback)
    return replace(features, columns=dict(zip(names, types)), rows=list(rows))


def _write_csv(features: Features, path: Path) -> None:
    """Write as GDAL does in QGIS: the geometry first, as WKT, and truth as 1 or 0."""
    header = list(features.columns)
    rows = [[int(v) if isinstance(v, bool) else v for v in row] for row in features.rows]
    if features.kind is not None:
        shapes = _shapes_of(list(features.geometries))
        header = ["WKT", *header]
        rows = [[shape and shape.wkt, *row] for shape, row in zip(shapes, rows)]
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark
        csv.writer(file).writerows([header, *rows])


def _write_layer(features: Features, format: Format, path: Path) -> None:
    frame, options = frame_of(features), {}
    if format is GEOPACKAGE:
        options["FID"] = free_name("fid", features.columns)
        options["GEOMETRY_NAME"] = free_name("geom", features.columns)
    crs = frame.crs if features.kind else None
    if format.driver == "GeoJSON" and crs is not None and crs.to_epsg(100) is None:
        frame = frame.to_crs(4326)  # it can name only an EPSG code
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided|.* an empty DataFrame")
            found = (_by_fiona if _WITH_FIONA else _by_pyogrio)(frame, path, format.driver, options)
    except Exception as error:  # fiona and pyogrio each have their own
        raise OSError(str(error)) from error
    require_all_rows(format, path, found, len(frame))


def _by_fiona(frame: Any, path: Path, driver: str, options: dict[str, str]) -> int:
    """Write a frame, and return how many rows the file then has."""
    schema = None
    if not isinstance(frame, geopandas.GeoDataFrame):
        frame = geopandas.GeoDataFrame(frame, geometry=[None] * len(frame))
        schema = {**geopandas.io.file.infer_schema(frame), "geometry": "None"}
    layer = None if driver == "GeoJSON" else path.stem
    frame.to_file(path, driver, schema, index=False, layer=layer, encoding="utf-8", **options)
    with fiona.open(main_part(path), layer=layer) as written:
        return len(written)


def _by_pyogrio(frame: Any, path: Path, driver: str, options: dict[str, str]) -> int:
    """Write a frame, and return how many rows the file then has."""
    pyogrio.write_dataframe(frame, path, layer=path.stem, driver=driver, layer_options=options)
    return pyogrio.read_info(main_part(path), layer=path.stem, force_feature_count=True)["features"]


def _put_back(draft: Path, path: Path) -> None:
    with writing(path):
        copy_database(draft, path)


def plain_columns(frame: Any) -> dict[str, list[object]]:
    """Return a frame's columns and named index, without geometry and with None for no value."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    return {
        str(name): column.astype(object).where(column.notna(), None).tolist()
        for name, column in frame.items()
        if column.dtype.name != "geometry"
    }


def features_of(frame: Any) -> Features:
    """Return a frame's rows. A column of dates, or of several types, becomes text."""
    kinds: dict[str, type] = {}
    columns = []
    for name, values in plain_columns(frame).items():
        found = {type(value) for value in values if value is not None}
        fitting = (own for own in (str, bool, int) if found <= {own})
        kinds[name] = next(fitting, float if found <= {int, float} else str)
        if not found and name in frame and pandas.api.types.is_float_dtype(frame[name]):
            kinds[name] = float
        columns.append([None if value is None else kinds[name](value) for value in values])
    shapes = frame.geometry if isinstance(frame, geopandas.GeoDataFrame) else pandas.Series([None])
    rows = list(zip(*columns))
    if shapes.isna().all():
        return Features(kinds, rows)
    wkb = shapes.to_wkb().tolist()
    return Features(kinds, rows, shapes.dropna().iloc[0].geom_type, wkb, as_crs(shapes.crs))
