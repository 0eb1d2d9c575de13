"""The correlation function that all classes share.

The correlation at distance r is 1 / (1 + r)². It is a mixture of exponentials of all ranges: as
sharp as they are at a boundary, with a long tail that carries the regional pattern. The models of
``continuity.variogram`` have neither that tail nor a dip.
"""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...samples import Samples

Pairs = tuple[Integers, ...]

MEAN_VARIANCE = 0.2
"""The variance of a class's unknown local share, added to every covariance."""


@dataclass(frozen=True)
class Kernel:
    """A fitted correlation.

    Attributes:
        axes: ``(d, d)``; ``coords @ axes`` is the space in which r is plain distance.
        nugget: the variance of the noise, where that of the correlated part is 1.
        hole_variance: that of what a borehole shares with no other: lenses too small to reach the
            next hole, and the habits of whoever logged it. Without this part, such runs of one
            class would pass for a short horizontal range.
        hole_range: its range down the hole.
        following: how far beds rise where the ground is higher by 1: from 0, flat, to 1. The axes
            apply to coordinates that are ``flattened`` by it.
        fault_weight: the factor that turns the faults' offsets into further axes of that space.
    """

    axes: Floats
    nugget: float
    hole_variance: float = 0.0
    hole_range: float = 1.0
    following: float = 0.0
    fault_weight: float = 0.0

    @classmethod
    def of(cls, numbers: Floats) -> Kernel:
        """Return the kernel that has these ``numbers``."""
        side = math.isqrt(len(numbers) - 5)
        return cls(numbers[:-5].reshape(side, side), *numbers[-5:].tolist())

    @property
    def numbers(self) -> Floats:
        """The axes, and then the other five values."""
        return np.append(self.axes, astuple(self)[1:])

    @property
    def scale(self) -> float:
        """The mean factor by which the axes stretch the plane."""
        return float(abs(np.linalg.det(self.axes[:2, :2])) ** 0.5)

    def flattened(self, coords: Floats, relief: Floats) -> Floats:
        """Return ``coords (m, d)`` less what the beds follow of the ground's ``relief (m,)``."""
        if not self.following:
            return coords
        return np.column_stack([coords[:, :2], coords[:, 2] - self.following * relief])

    def noise(self, coords: Floats, pairs: Pairs, weights: Floats | None = None) -> Floats:
        """Return the covariance ``(p,)`` of what cannot be mapped, for pairs in one borehole.

        Samples whose ``weights (n,)`` are under 1 have more of it.
        """
        first, second = pairs
        lags = np.abs(coords[first, -1] - coords[second, -1]) / self.hole_range
        shared: Floats | float = self.hole_variance
        if weights is not None:
            doubts = np.sqrt(weights**-2 - 1)
            shared = shared + doubts[first] * doubts[second]
        return self.nugget * (first == second) + shared * correlation(lags)

    def rows(self) -> list[tuple[str, float]]:
        """Return the values, named for a ``Table``. At the range the correlation is a quarter."""
        directions, scales, _ = np.linalg.svd(self.axes[:2, :2])
        rows = [
            ("Range", 1 / scales[1]),
            ("Azimuth (degrees)", math.degrees(math.atan2(*directions[:, 1])) % 180),
            ("Anisotropy ratio", scales[1] / scales[0]),
            ("Nugget (share of the sill)", self.nugget / (1 + self.nugget)),
        ]
        if len(self.axes) == 3:
            east, north, up = self.axes[:, 2]
            rows += [
                ("Vertical range", 1 / up),
                ("Dip (degrees)", math.degrees(math.atan2(math.hypot(east, north), up))),
                ("Dip direction (degrees)", math.degrees(math.atan2(east, north)) % 360),
            ]
        return [(name, float(value)) for name, value in rows]


def correlation(distance: Floats) -> Floats:
    """Return 1 / (1 + distance)², in place."""
    distance += 1
    distance *= distance
    return np.divide(1, distance, out=distance)


def same_group(groups: Integers) -> Pairs:
    """Return the rows and columns of all pairs within ``groups (n,)``, the diagonal included."""
    if (np.diff(groups) > 0).all():
        return np.diag_indices(len(groups))
    return np.nonzero(groups[:, None] == groups)


def covariance(correlations: Floats, noise: Floats, pairs: Pairs) -> Floats:
    """Return the samples' covariance ``(..., n, n)``, in place of their ``correlations``."""
    correlations += MEAN_VARIANCE
    correlations[..., pairs[0], pairs[1]] += noise
    return correlations


def transform(coords: Floats, matrix: Floats) -> Floats:
    """Return ``coords (m, d) @ matrix (d, e)``, rounded in the same way for any m and e."""
    result = coords[:, :1] * matrix[0]
    for axis in range(1, len(matrix)):
        result += coords[:, axis, None] * matrix[axis]
    return result


def hold_out_groups(samples: Samples) -> Integers:
    """Return a group number ``(n,)``, from 0, for each sample. A group is held out as a whole.

    In 3-D each borehole is a group. In 2-D, or with only one borehole, each sample is its own.
    """
    if samples.groups is None or samples.dimensions == 2 or np.ptp(samples.groups) == 0:
        return np.arange(len(samples))
    return samples.holes
