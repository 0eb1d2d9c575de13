"""Where the map's covariates lie outside all that the samples saw, and where they are unknown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...core.base.feedback import Feedback
from ..space.gis import Window
from ..space.grid import Grid
from .plan import Plan

_MOST_CELLS = 90_000
_CELLS_AT_ONCE = 16_384
# Some of the map always lies just past the samples' extremes. Within this share of their range,
# that is no extrapolation to speak of.
_LEEWAY = 0.05


@dataclass(frozen=True)
class Coverage:
    """Flags on a coarse ``grid`` over the map.

    Attributes:
        mapped: ``(rows, columns)`` the m cells that the other flags are for.
        outside: ``(m, c)`` an amount beyond the samples' range, or a code that no sample has.
        unknown: ``(m, c)`` no value. Both are False for a covariate that was not looked at.
    """

    grid: Grid
    mapped: Flags
    outside: Flags
    unknown: Flags


def find_coverage(plan: Plan, columns: Sequence[int], feedback: Feedback) -> Coverage:
    """Compare these ``columns`` of the map's covariates with their values at the samples."""
    samples, grid = plan.survey.samples, plan.domain.grid
    stride = max(1, math.ceil(math.sqrt(grid.rows * grid.columns / _MOST_CELLS)))
    grid = grid.resampled(math.ceil(grid.rows / stride), math.ceil(grid.columns / stride))
    domain = replace(plan.domain.reading_only(columns), grid=grid)
    mapped = domain.mapped(Window(0, 0, grid.rows, grid.columns))
    centres = grid.centres(*np.nonzero(mapped))
    outside, unknown = np.zeros((2, len(centres), samples.covariates.shape[1]), bool)
    sampled = samples.covariates
    if samples.pixels is not None:
        sampled = np.vstack([sampled, samples.pixels.covariates])
    for start in range(0, len(centres), _CELLS_AT_ONCE):
        feedback.step(start / len(centres))
        part = slice(start, start + _CELLS_AT_ONCE)
        values = domain.points(centres[part])[1]
        for column in columns:
            seen, is_code = sampled[:, column], samples.categorical[column]
            outside[part, column] = _outside(values[:, column], seen[np.isfinite(seen)], is_code)
            unknown[part, column] = np.isnan(values[:, column])
    return Coverage(grid, mapped, outside, unknown)


def _outside(values: Floats, seen: Floats, categorical: bool) -> Flags:
    if categorical or not len(seen):
        return np.isfinite(values) & ~np.isin(values, seen)
    leeway = _LEEWAY * np.ptp(seen)
    return (values < seen.min() - leeway) | (values > seen.max() + leeway)
