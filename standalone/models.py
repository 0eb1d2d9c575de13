"""The algorithms that make maps from a finished 3-D model, as functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback
from ..jobs.using.slice import SliceOptions, make_slice
from ..jobs.using.thickness.thickness import ThicknessOptions, make_thickness
from .call import Call, Output, PathLike, Result, as_raster


def slice(
    input: PathLike,
    *,
    output: PathLike,
    level: float | None = None,
    depth: float | None = None,
    realisation: int | None = None,
    surface: PathLike | None = None,
    threads: int | None = None,
    feedback: Feedback | None = None,
) -> Result:
    """Cut a model at a height or a depth, or take one realisation, as ``catfield:slice`` does."""
    call = Call(slice, locals())
    options = SliceOptions(
        level, depth, realisation, None if surface is None else as_raster(surface)
    )
    with call.job() as job:
        make_slice(job, as_raster(input), options)
        return call.result()


def thickness(
    input: PathLike,
    classes: str | Sequence[object] | None = None,
    *,
    as_depths: bool = False,
    mask: Any = None,
    mask_field: str | None = None,
    upper_surface: PathLike | None = None,
    lower_surface: PathLike | None = None,
    depth_limit: float | None = None,
    upper_limit: float | None = None,
    lower_limit: float | None = None,
    surface: PathLike | None = None,
    z_unit: str | None = None,
    level_step: float | None = None,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_top: Output = None,
    output_base: Output = None,
    output_table: Output = None,
) -> Result:
    """Measure the thickness, top, base and volume of classes, as ``catfield:thickness`` does.

    ``classes`` are labels, in a list or with semicolons between them. ``z_unit`` is "metres" or
    "feet". The result has the ``table`` of volumes, and the ``volume`` of all chosen classes.
    """
    call = Call(thickness, locals())
    options = ThicknessOptions.of(call)
    with call.job() as job:
        made = make_thickness(job, as_raster(input), options)
        return call.result(made.numbers, table=call.table("output_table", made.volumes))
