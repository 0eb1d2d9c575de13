"""The classes as bands between form lines, which run along the measured strike.

A smooth field says how high in the succession the ground lies, and its contours are the form lines.
Its slope is known where bedding was measured, as beds get younger down their dip. Each class has
an unknown value of the field, near which its samples lie. Field and values are kriged together,
as in potential-field modelling, and a point is likely to have the classes whose value is near its
own. So the order of the classes is learnt, and a thin bed is carried round a fold between samples.

The field's covariance is (1 + r) exp(−r), plus that of an unknown plane. Where faults count, their
offsets are further coordinates, so the field jumps across them.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from ...base.arrays import TINY, Floats, Integers
from ...base.fixed_shape import in_batches
from ...base.linalg import invert_large
from ...samples import Samples
from ...structures.bedding import Bedding
from .calibration import softmax
from .kernel import Kernel, transform

_MOST_SAMPLES = 600
_RANGE = 0.3  # as a share of the survey's size; it is the unit of all lengths here
_ANISOTROPY = 0.7  # the power of the kernel's anisotropy that the field has
_THROW = 0.5  # the share of the kernel's weight of the faults that the field has
# Variances, where that of the field, and of its slope, is 1.
_PLANE, _VALUES, _SLOPE_NOISE = 0.3, 1.0, 2.0
_SPREAD = 0.005  # of the field within a class of average area
_SPREAD_POWER = 1.5  # how that grows with the class's area
_DOUBTFUL = 0.1  # is added to that at a sample of half the weight
_PRIOR_SAMPLES = 2.0  # a class's spread is drawn to its prior as if by so many samples
_FREEDOM = 6.0  # of the t distribution of the field about a class's value
_NARROWING = 0.7  # its squared scale over the variance of the misfits
_LEAST_SLOPE = 0.05  # the slopes are scaled to a mean square of 1, unless the beds are this flat


class FormLines:
    """The model of 2-D ``samples`` and their ``bedding``. ``rows (h,)`` are to be held out.

    The samples' confidence is a weight, and a doubtful one may lie far from its class's value.

    Attributes:
        held_out: ``(K, h)`` the probabilities at those samples, each found without it.
    """

    def __init__(
        self,
        samples: Samples,
        bedding: Bedding,
        kernel: Kernel,
        rows: Integers,
    ) -> None:
        directions, scales, _ = np.linalg.svd(kernel.axes)
        stretch, unit = scales**_ANISOTROPY, _RANGE * bedding.size
        self._axes = directions * stretch / np.sqrt((stretch**2).mean()) / unit
        self._faults = samples.faults if kernel.fault_weight else None
        throw = 1.0 if self._faults is not None and self._faults.given.barrier else _THROW
        self._fault_weight = throw * kernel.fault_weight / kernel.scale / unit
        used = np.sort(np.random.default_rng(0).permutation(len(samples))[:_MOST_SAMPLES])
        self._places, self._measured = (
            self._place(samples.coords[used]),
            self._place(bedding.places),
        )
        self._log_shares = np.log(samples.proportions)[:, None]

        members = samples.indicators[used]
        spreads = _SPREAD * (samples.proportions * len(samples.classes)) ** _SPREAD_POWER
        sure = np.ones(len(used)) if samples.confidence is None else samples.confidence[used]
        noise = members @ spreads + _DOUBTFUL * (1 / sure - 1)
        covariance = self._covariance(np.append(noise, bedding.noise.repeat(2)))
        slopes = self._slopes(bedding, covariance, members, unit)
        count = len(used)
        covariance[:count, :count] += _VALUES * members @ members.T
        inverse = invert_large(covariance)[0]
        self._duals = inverse[:, count:] @ slopes.ravel()
        duals, precisions = self._duals[:count], inverse.diagonal()[:count]

        # Each sample's misfit, and the classes' values, as they are without that sample.
        misfits = -duals / precisions
        self._values = -_VALUES * (duals @ members)[:, None]
        values = self._values - _VALUES * (members.T @ inverse[:count, :count]) * misfits
        field = misfits + (values * members.T).sum(axis=0)
        squares = sure * precisions * misfits**2
        sums = squares @ members + _PRIOR_SAMPLES * squares.mean()
        weights = (sure * precisions) @ members + _PRIOR_SAMPLES * (sure * precisions).mean()
        self._variances = (_NARROWING * sums / weights + TINY**0.5)[:, None]

        seen = np.isin(rows, used)
        self.held_out = np.empty((len(spreads), len(rows)))
        self.held_out[:, seen] = self._shares(field - values)[:, np.searchsorted(used, rows[seen])]
        if not seen.all():
            self.held_out[:, ~seen] = self.probabilities(samples.coords[rows[~seen]])

    def probabilities(self, points: Floats, relief: Floats | None = None) -> Floats:
        """Return ``(K, m)`` at ``points (m, 2)``. The ``relief`` is that of 3-D, and is unused."""
        return in_batches(self._predict, self._place(points).T, 4 * len(self._duals))

    def _predict(self, batches: Floats) -> Floats:
        places = batches.swapaxes(1, 2).reshape(-1, batches.shape[1])
        across = self._across(places).reshape(len(batches), -1, len(self._duals))
        return self._shares((across @ self._duals)[:, None] - self._values)

    def _shares(self, misfits: Floats) -> Floats:
        """Return probabilities ``(..., K, m)`` from the field less each class's value."""
        tails = np.log1p(misfits**2 / (_FREEDOM * self._variances))
        return softmax(self._log_shares - (np.log(self._variances) + (_FREEDOM + 1) * tails) / 2)

    def _place(self, points: Floats) -> Floats:
        places = transform(points, self._axes)
        if self._faults is None:
            return places
        return np.hstack([places, self._fault_weight * self._faults.at(points)])

    def _across(self, places: Floats) -> Floats:
        """Return the covariances of the field at ``places`` with it at samples, and with slopes."""
        distance = cdist(places, self._places)
        field = (1 + distance) * np.exp(-distance) + _VALUES
        field += _PLANE * transform(places[:, :2], self._places[:, :2].T)
        lags = places[:, None, :2] - self._measured[:, :2]
        slopes = np.exp(-cdist(places, self._measured))[..., None] * lags
        slopes += _PLANE * places[:, None, :2]
        return np.hstack([field, slopes.reshape(len(places), -1)])

    def _covariance(self, noise: Floats) -> Floats:
        """Return the covariances of the field at the samples, then of each slope's two parts."""
        top, count = self._across(self._places), len(self._places)
        lags = self._measured[:, None, :2] - self._measured[:, :2]
        distance = cdist(self._measured, self._measured)[..., None, None]
        bends = np.eye(2) - lags[..., None] * lags[..., None, :] / (distance + TINY)
        slopes = (np.exp(-distance) * bends + _PLANE * np.eye(2)).swapaxes(1, 2)
        slopes = slopes.reshape(2 * len(lags), -1)
        noise[count:] *= _SLOPE_NOISE
        return np.vstack([top, np.hstack([top[:, count:].T, slopes])]) + np.diag(noise)

    def _slopes(self, bedding: Bedding, covariance: Floats, members: Floats, unit: float) -> Floats:
        """Return the field's slopes ``(s, 2)`` at the measurements.

        A trend does not say to which side the beds get younger. The dips elsewhere decide that or,
        if most measurements lack one, the smoothest field on which the classes' values differ.
        """
        to_places = np.linalg.inv(self._axes * unit).T
        dips, count = bedding.dips @ to_places, len(members)
        if (unknown := np.isnan(dips[:, 0])).any():
            normal = 1j * np.abs(bedding.trends) ** 2 * np.exp(0.5j * np.angle(bedding.trends))
            normals = np.column_stack([normal.real, normal.imag]) @ to_places
            present = members[:, members.any(axis=0)]
            solved = invert_large(covariance[:count, :count])[0] @ present
            roughness = present.T @ solved
            mode = eigh(roughness, present.T @ present + np.diag(present.sum(axis=0)))[1]
            found = covariance[count:, :count] @ solved @ mode[:, min(1, len(mode) - 1)]
            found = found.reshape(-1, 2)
            if np.nansum(found * dips) < 0:
                found = -found
            guessed = normals * np.sign((found * normals).sum(axis=1, keepdims=True))
            dips = np.where(unknown[:, None], guessed, dips)
        return dips / max(np.sqrt((dips**2).sum(axis=1).mean()), _LEAST_SLOPE)
