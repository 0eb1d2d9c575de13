"""The cells and levels of a borehole model, where the user has not set them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.checks import require_number, require_positive
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ...core.samples import Samples
from ..reading.boreholes.output import usual_step
from ..reading.collars import logs_of
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reading.strays import find_too_deep
from ..space.grid import levels_between, round_size
from ..space.shapes import Extent

_LEVELS_PER_HOLE = 30  # in a hole of the median length
_FEWEST_LEVELS, _MOST_LEVELS = 20, 120
_VOXELS = 1_000_000  # those in the air included
_MOST_CELLS_ALONG = 200
_FEW_HOLES = 0.1  # of them all


class Soundings(NamedTuple):
    """The ``holes`` and ``heights (m,)`` of points down the logs, in order."""

    holes: Integers
    heights: Floats

    @classmethod
    def of(cls, records: Records, samples: Samples) -> Soundings:
        """Cut the logged intervals at the reader's usual step, whatever step made the samples."""
        logs, step = samples.logs, 0.0
        logged = np.zeros(len(logs.rows), bool)
        if samples.along is not None:
            logged = np.isfinite(samples.along[logs.rows, 1:]).all(axis=1) & (logs.lengths > 0)
        if logged.any():  # the reader's step went by the intervals without a class too
            read = logs_of(records, Feedback())
            wild = find_too_deep(np.maximum(read.bases, -read.tops), read.holes)
            step = usual_step(read.lengths[~wild])
        within, depths, _ = logs.cut(step * logged)
        holes, own = logs.holes[within], samples.coords[logs.rows[within], 2]
        return cls(holes, np.where(logged[within], logs.at(holes, depths)[:, 2].round(9), own))


def default_cell_size(extent: Extent, soundings: Soundings, options: MapOptions) -> float:
    """Return a round size that makes about a million voxels, and at most 200 cells on a side."""
    width, height = extent.right - extent.left, extent.top - extent.bottom
    levels = len(model_levels(soundings, options, float(soundings.heights.max()))[0])
    size = max(math.sqrt(width * height * levels / _VOXELS), max(width, height) / _MOST_CELLS_ALONG)
    return round_size(size or 1.0)


def model_levels(
    soundings: Soundings, options: MapOptions, ceiling: float
) -> tuple[tuple[float, ...], float]:
    """Return the levels and their step, keeping whichever of the three options are set.

    The others are round numbers that take in all from the lowest sample up to the ``ceiling``.
    """
    top, bottom, step = options.level_top, options.level_bottom, options.level_step
    for name, value in (("LEVEL_TOP", top), ("LEVEL_BOTTOM", bottom)):
        if value is not None:
            require_number(name, value)
    high = ceiling if top is None else top
    holes, heights = soundings
    low = float(heights.min()) if bottom is None else bottom
    if high < low and (top is not None or bottom is not None):
        raise CatfieldError(
            f"The model would run from {high:g} at the top to {low:g} at the bottom. `LEVEL_TOP` "
            "and `LEVEL_BOTTOM` are heights, and not depths: correct them, or clear them."
        )
    high = max(high, low)
    step = _default_step(holes, heights, high - low) if step is None else step
    require_positive("LEVEL_STEP", step)
    if top is None:
        start = bottom or 0.0
        top = start + step * math.floor((high - start) / step + 1e-6)
    if bottom is None:
        bottom = top - step * max(0, math.ceil((top - low) / step - 0.5))
    return levels_between(top, bottom, step), step


def warn_of_few_deep_holes(samples: Samples, levels: Sequence[float], feedback: Feedback) -> None:
    """Warn if most levels lie below all but a few holes, which also makes the levels coarse."""
    ends = np.sort(samples.logs.floors)
    few = int(_FEW_HOLES * len(ends))
    floor = math.floor(ends[few])
    below = np.mean(np.array(levels) < floor)
    if few and below > 0.5:
        feedback.warn(
            f"Of the levels, {below:.0%} lie below Z = {floor:,}, with only "
            f"{counted(int((ends < floor).sum()), 'hole')} of {len(ends):,}. For a finer model of "
            f"the well-drilled part, set `LEVEL_BOTTOM` to {floor}."
        )


def _default_step(holes: Integers, heights: Floats, span: float) -> float:
    """Return a round step that shows the logs' detail, in neither few levels nor very many."""
    rises = np.abs(np.diff(heights))
    within = np.diff(holes) == 0
    fitting = 0.0
    if within.any():
        lengths = np.bincount(np.unique(holes[1:][within], return_inverse=True)[1], rises[within])
        fitting = max(np.median(rises[within]), np.median(lengths) / _LEVELS_PER_HOLE)
    return round_size(float(np.clip(fitting, span / _MOST_LEVELS, span / _FEWEST_LEVELS)) or 1.0)
