"""Writing NetCDF with scipy, as rasterio has no access to GDAL's multidimensional interface."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from ...jobs.using.export.netcdf import Attributes, NetCdf, Variable

_WITH_64_BIT_OFFSETS = 2


def write_netcdf(path: Path, content: NetCdf) -> None:
    """Write the file, or raise ``OSError``.

    scipy writes only on closing, a level at a time. Until then each large variable waits in a
    temporary file beside the output, and not in memory.
    """
    large = [variable for variable in content.variables if variable.values is None]
    shape = tuple(content.dimensions.values())
    with ExitStack() as stack:
        waiting = [stack.enter_context(tempfile.TemporaryFile(dir=path.parent)) for _ in large]
        for slab in content.slabs:
            for variable, spool, values in zip(large, waiting, slab.values):
                stored = values.astype(_stored_type(variable))
                spool.seek((slab.level * shape[1] + slab.row) * shape[2] * stored.itemsize)
                spool.write(stored.tobytes())
        spools = {variable.name: spool for variable, spool in zip(large, waiting)}

        with netcdf_file(str(path), "w", version=_WITH_64_BIT_OFFSETS) as file:
            for place, (name, size) in enumerate(content.dimensions.items()):
                file.createDimension(name, size if place else None)
            _describe(file, content.attributes)
            for variable in content.variables:
                created = _create(file, variable)
                data: np.ndarray
                if variable.values is None:
                    spools[variable.name].flush()
                    data = np.memmap(spools[variable.name], _stored_type(variable), "r", 0, shape)
                else:
                    data = variable.values.astype(_stored_type(variable))
                vars(created)["data"] = data  # setting it plainly would make it an attribute
                if not variable.dimensions:  # or scipy stores it among the first level's values
                    vars(created)["_shape"] = (1,)


def _stored_type(variable: Variable) -> np.dtype:
    return np.dtype(variable.dtype).newbyteorder(">")


def _create(file: netcdf_file, variable: Variable) -> Any:
    created = file.createVariable(variable.name, variable.dtype, variable.dimensions)
    if variable.nodata is not None:
        _describe(created, {"_FillValue": np.array([variable.nodata], variable.dtype)})
    _describe(created, variable.attributes)
    return created


def _describe(owner: Any, attributes: Attributes) -> None:
    for name, value in attributes.items():
        setattr(owner, name, value.encode("utf-8", "replace") if isinstance(value, str) else value)
