"""A job's tables and layers as frames, and as files."""

from __future__ import annotations

import shutil
from typing import Any

import geopandas
import pandas

from ..core import CatfieldError, Feedback
from ..jobs.features import Features
from ..jobs.rasters.staging import Staging

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".csv": "CSV"}
_TYPES = {str: object, int: "Int64", float: "float64", bool: "boolean"}


def frame_of(features: Features) -> Any:
    """Return a DataFrame or, if the rows have geometry, a GeoDataFrame."""
    columns = {}
    for place, (name, kind) in enumerate(features.columns.items()):
        values = (row[place] for row in features.rows)
        plain = [None if value is None or value != value else kind(value) for value in values]
        columns[name] = pandas.Series(plain, dtype=_TYPES[kind])
    table = pandas.DataFrame(columns)
    if features.kind is None:
        return table
    shapes = geopandas.GeoSeries.from_wkb(list(features.geometries))
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=features.crs and features.crs.wkt)


def write_frame(frame: Any, name: str, staging: Staging, feedback: Feedback) -> None:
    """Stage a frame as the output ``name``, in the format of its file's ending."""
    path = staging.outputs[name]
    driver = _DRIVERS.get(path.suffix.lower())
    if driver is None:
        raise CatfieldError(f"{name} is “{path.name}”. End the name in {', '.join(_DRIVERS)}.")
    if driver == "CSV":
        frame.to_csv(staging.stage(path), index=False, encoding="utf-8-sig")
        return
    if not isinstance(frame, geopandas.GeoDataFrame):
        frame = geopandas.GeoDataFrame(frame, geometry=[None] * len(frame))
    folder = staging.stage(path).with_suffix(".folder")
    folder.mkdir()
    try:
        frame.to_file(folder / path.name, driver=driver)
        for part in folder.iterdir():
            part.replace(staging.stage(path.with_name(part.name)))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
