"""How faults and bedding steer the kriging: offsets, and favour for stretches along the strike."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...samples import Samples
from .kernel import Kernel, transform
from .local_kriging import STRETCHES, Guidance

_FAVOUR = 3.0  # turns the log of how much a stretch shortens the strike into a score


def steering_at(points: Floats, samples: Samples, kernel: Kernel) -> Guidance:
    """Return what the samples' faults and bedding add to ``points (m, d)``."""
    offsets = scores = np.empty((0, len(points)))
    if samples.faults is not None and kernel.fault_weight:
        offsets = np.multiply(samples.faults.at(points).T, kernel.fault_weight, order="C")
    if samples.bedding is not None:
        trend = samples.bedding.trend_at(points)
        angle = np.angle(trend) / 2
        strike = np.column_stack([np.cos(angle), np.sin(angle)])
        logs = [np.log(np.hypot(*transform(strike, kernel.axes @ each).T)) for each in STRETCHES[2]]
        scores = _FAVOUR * np.abs(trend) * (sum(logs) / len(logs) - np.array(logs))
    return Guidance(offsets, scores)
