"""A model as NetCDF under the CF conventions: variables (z, y, x), with all three axes rising."""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np

from ...space.gis import Crs
from .blocks import Blocks
from .grid_mapping import grid_mapping
from .netcdf import Attributes, NetCdf, Slab, Variable

_AXES = ("z", "y", "x")


def as_netcdf(blocks: Blocks) -> NetCdf:
    """Return the file's description. Its slabs read the model as they are taken."""
    model, legend, codes = blocks.model, blocks.model.legend, blocks.code_table()
    crs = model.grid.crs
    placed = {"grid_mapping": "crs"} if crs else {}
    key: Attributes = {
        "long_name": model.field_name,
        "flag_values": codes[:-1],
        "flag_meanings": " ".join(blocks.words),
        "flag_colors": " ".join(legend.colours),
        "class_names": json.dumps(legend.labels),
        **placed,
    }
    variables = [*_coordinates(blocks), Variable("class", _AXES, "int32", key, None, codes[-1])]
    for name, label in zip(blocks.probability_names, legend.labels):
        described = {"long_name": f"Probability of {label}", "units": "1", **placed}
        variables.append(Variable(name, _AXES, "float32", described, None, np.nan))
    if crs:
        variables.append(Variable("crs", (), "int32", grid_mapping(crs), np.array(0, np.int32)))
    about = {"Conventions": "CF-1.8", "title": f"Model of {model.field_name}"}
    sizes = dict(zip(_AXES, blocks.counts[::-1]))
    return NetCdf(sizes, {**about, "source": "Catfield"}, variables, _slabs(blocks))


def _coordinates(blocks: Blocks) -> list[Variable]:
    model, crs = blocks.model, blocks.model.grid.crs
    x, y, _ = blocks.centres
    length = {"units": _length_unit(crs)} if crs else {}
    east = {"standard_name": "projection_x_coordinate", **length}
    north = {"standard_name": "projection_y_coordinate", **length}
    if crs and crs.geographic:
        east = {"standard_name": "longitude", "units": "degrees_east"}
        north = {"standard_name": "latitude", "units": "degrees_north"}
    name, direction = ("depth", "down") if blocks.vertical.in_depths else ("height", "up")
    vertical = {"long_name": name, "positive": direction, **length}
    axes = zip(_AXES, (vertical, north, east), (np.sort(model.grid.levels), y, x))
    return [
        Variable(axis, (axis,), "float64", {"axis": axis.upper(), **attributes}, values)
        for axis, attributes, values in axes
    ]


def _length_unit(crs: Crs) -> str:
    """Return the unit as UDUNITS spells it. Beside degrees, Z is taken to be in metres."""
    if crs.geographic or crs.metres == 1:
        return "m"
    return {"ft": "ft", "US ft": "US_survey_foot"}.get(crs.unit, f"{crs.metres:.12g} m")


def _slabs(blocks: Blocks) -> Iterator[Slab]:
    codes, last = blocks.code_table(), blocks.model.grid.depth - 1
    for strip in blocks.strips(rising=True):
        level = last - strip.level if blocks.vertical.in_depths else strip.level
        yield Slab(level, strip.row, [codes[strip.classes], *strip.probabilities])
