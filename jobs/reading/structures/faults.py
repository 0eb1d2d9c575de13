"""A layer's lines, and the outlines of its polygons, as ``Faults``."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.labels import clean_label
from ....core.structures.faults import Faults
from ...space.gis import Crs, Gis
from ..labels import numbers
from .inputs import ShapeLayer, StructureOptions


def read_faults(
    layer: ShapeLayer, options: StructureOptions, gis: Gis, crs: Crs | None, feedback: Feedback
) -> Faults:
    """Return the layer's faults in ``crs``, and name the features that give none."""
    parts = layer.parts(gis, crs)
    if parts and all(len(part) == 1 for _, part in parts):
        raise CatfieldError("`FAULTS` holds points. Choose a layer of lines, or of polygons.")
    parts = [(row, at) for row, at in parts if np.isfinite(at).all() and (at != at[0]).any()]
    rows = np.array([row for row, _ in parts], np.intp)
    unused = ~np.isin(np.arange(len(layer.ids)), rows)
    layer.warn(unused, "Skipped {} without a line that can be placed on the map.", feedback)
    strengths = _strengths(layer, options.fault_strength_field, feedback)[rows]
    given = options.fault_exempt or []
    labels = map(clean_label, given.split(";") if isinstance(given, str) else given)
    exempt = [label for label in labels if label is not None]
    return Faults([part for _, part in parts], strengths, options.fault_barrier, exempt)


def _strengths(layer: ShapeLayer, field: str | None, feedback: Feedback) -> Floats:
    """Return each feature's strength ``(f,)``. One that is missing is the median of the others."""
    if not field:
        return np.ones(len(layer.ids))
    values = numbers(layer.column(field), layer.ids, f"The faults' strength {field}")
    known = np.isfinite(values) & (values >= 0)
    if not values[known].any():
        raise CatfieldError(
            f"No fault has a strength above 0 in {field}. Choose another field, or clear "
            "`FAULT_STRENGTH_FIELD`."
        )
    usual = float(np.median(values[known & (values != 0)]))
    remark = f"The strength is missing or negative in {{}}, and is taken as the median, {usual:g}."
    layer.warn(~known, remark, feedback)
    return np.where(known, values, usual)
