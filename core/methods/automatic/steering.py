"""How faults and bedding steer the kriging: offsets, and favour for stretches along the strike."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...samples import Samples
from .box_system import STRETCHES
from .kernel import Kernel, transform

_FAVOUR = 3.0  # turns the log of how much a stretch shortens the strike into a score


def offsets_at(points: Floats, samples: Samples, kernel: Kernel) -> Floats:
    """Return the coordinates ``(D, m)`` that the samples' faults add to ``points (m, d)``."""
    if samples.faults is None or not kernel.fault_weight:
        return np.empty((0, len(points)))
    return np.multiply(samples.faults.at(points).T, kernel.fault_weight, order="C")


def scores_at(points: Floats, samples: Samples, kernel: Kernel) -> Floats:
    """Return what the samples' bedding adds to the stretches' scores: ``(S, m)``, or no rows."""
    if samples.bedding is None:
        return np.empty((0, len(points)))
    trend = samples.bedding.trend_at(points)
    angle = np.angle(trend) / 2
    strike = np.column_stack([np.cos(angle), np.sin(angle)])
    logs = [np.log(np.hypot(*transform(strike, kernel.axes @ each).T)) for each in STRETCHES[2]]
    return _FAVOUR * np.abs(trend) * (sum(logs) / len(logs) - np.array(logs))
