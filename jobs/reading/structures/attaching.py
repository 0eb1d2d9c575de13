"""Giving a survey its faults and bedding, and saying what came of them."""

from __future__ import annotations

from dataclasses import fields, replace

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...space.gis import Gis
from ..cleaning import Survey
from .bedding import read_bedding
from .faults import read_faults
from .inputs import ShapeLayer, StructureOptions

_LAYERS = ("faults", "bedding", "contacts")
_UNUSED = "Check its CRS, its filter, and “Selected features only”."


def with_structures(
    survey: Survey, options: StructureOptions, gis: Gis, feedback: Feedback
) -> Survey:
    """Return the survey with the faults and the bedding that lie near its samples."""
    _warn_of_idle_options(options, feedback)
    if options.faults is None and options.bedding is None:
        return survey
    places = survey.samples.coords[:, :2]
    low, high = places.min(axis=0, keepdims=True), places.max(axis=0, keepdims=True)
    faults = bedding = None
    if options.faults is not None:
        layer = placed(options.faults, survey, feedback)
        faults = read_faults(layer, options, gis, survey.crs, feedback)
    if options.bedding is not None:
        if survey.samples.dimensions == 3:
            raise CatfieldError(
                "`BEDDING` steers a 2-D map, and this one is 3-D. Clear it: the dip of the beds "
                "is learnt from the boreholes."
            )
        layer, size = placed(options.bedding, survey, feedback), float(np.max(high - low)) or 1.0
        bedding = read_bedding(layer, options, gis, survey.crs, size, feedback)
    feedback.step()
    samples = survey.samples.with_structures(faults, bedding)
    if samples.faults is not None and samples.faults.crosses(low, high)[0]:
        lines = counted(len(samples.faults.given.lines), "line")
        feedback.info(f"Faults: {lines}, joined into {counted(samples.faults.traces, 'trace')}.")
    elif faults is not None:
        feedback.warn(f"No line of `FAULTS` passes among the samples. {_UNUSED}")
    if samples.bedding is not None:
        feedback.info(f"Bedding: {counted(samples.bedding.count, 'direction')} near the samples.")
    elif bedding is not None:
        feedback.warn(f"`BEDDING` has no usable direction near the samples. {_UNUSED}")
    return replace(survey, samples=samples)


def placed(layer: ShapeLayer, survey: Survey, feedback: Feedback) -> ShapeLayer:
    """Return the layer, in the CRS of the samples' layer if it has none of its own."""
    if layer.crs is not None or survey.layer_crs is None:
        return layer
    feedback.info(f"`{layer.name}` has no CRS, and is taken to be in {survey.layer_crs.name}.")
    return replace(layer, crs=survey.layer_crs)


def _warn_of_idle_options(options: StructureOptions, feedback: Feedback) -> None:
    for option in fields(options):
        layer = next(each for each in _LAYERS if option.name.startswith(each.removesuffix("s")))
        value = getattr(options, option.name)
        if getattr(options, layer) is None and value and value != "by name":
            feedback.warn(f"`{option.name.upper()}` has no effect without `{layer.upper()}`.")
