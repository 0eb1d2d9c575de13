"""Writing NetCDF with GDAL's multidimensional interface."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array

from ....core import CatfieldError
from ....jobs.using.export.netcdf import Attributes, NetCdf
from .geotiff import raising


def write_netcdf(path: Path, content: NetCdf) -> None:
    """Write the file, or raise ``OSError``."""
    driver = gdal.GetDriverByName("netCDF")
    if driver is None:
        raise CatfieldError("The GDAL of this QGIS cannot write NetCDF. Choose another format.")
    held: list[Any] = []  # the file closes when the last of its objects goes
    with raising():
        try:
            held.append(
                driver.CreateMultiDimensional(str(path), [], ["FORMAT=NC2", "CONVENTIONS="])
            )
            _define(held, content)
            _fill(held[1:], content)
        finally:
            held.clear()


def _define(held: list[Any], content: NetCdf) -> None:
    """Add an array to ``held`` for each variable. Defining one later would move all the data."""
    group = held[0].GetRootGroup()
    dimensions = {
        name: group.CreateDimension(name, None, None, size, [] if place else ["UNLIMITED=YES"])
        for place, (name, size) in enumerate(content.dimensions.items())
    }
    _describe(group, content.attributes)
    for variable in content.variables:
        axes = [dimensions[name] for name in variable.dimensions]
        held.append(group.CreateMDArray(variable.name, axes, _type(variable.dtype)))
        if variable.nodata is not None:
            held[-1].SetNoDataValueDouble(float(variable.nodata))
        _describe(held[-1], variable.attributes)


def _fill(arrays: list[Any], content: NetCdf) -> None:
    try:
        large = [place for place, each in enumerate(content.variables) if each.values is None]
        for place, variable in enumerate(content.variables):
            if variable.values is not None:
                arrays[place].Write(variable.values.astype(variable.dtype).tobytes())
        for slab in content.slabs:
            for place, values in zip(large, slab.values):
                arrays[place].Write(
                    values.astype(content.variables[place].dtype).tobytes(),
                    array_start_idx=[slab.level, slab.row, 0],
                    count=[1, *values.shape],
                )
    finally:
        arrays.clear()  # or an error's traceback would hold the file open


def _describe(owner: Any, attributes: Attributes) -> None:
    for name, value in attributes.items():
        if isinstance(value, str):
            owner.CreateAttribute(name, [], gdal.ExtendedDataType.CreateString()).WriteString(value)
        else:
            attribute = owner.CreateAttribute(name, [len(value)], _type(value.dtype))
            attribute.WriteDoubleArray(value.astype(float).tolist())


def _type(dtype: Any) -> gdal.ExtendedDataType:
    code = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(dtype).type)
    return gdal.ExtendedDataType.Create(code)
