"""Old maps of known quality, made by spoiling a true map ``(rows, columns)`` whose nodata is 0."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from catfield.core.base.arrays import Floats, Integers

KINDS = ("good", "patchy", "relabelled", "useless")
_MOVE = 3 / 400 / 2**0.5  # along each axis, as a share of the side


def spoilt(truth: Integers, kind: str, rng: np.random.Generator) -> Integers:
    """Return an old map of one of the ``KINDS``, which covers the same cells as the ``truth``.

    A good one has its cells moved by a smooth field, by about 3 in 400. A patchy one also has
    random classes in large patches over a fifth of it. A relabelled one has them in whole polygons
    instead. A useless one is turned round.
    """
    nearest = ndimage.distance_transform_edt(
        truth == 0, return_distances=False, return_indices=True
    )
    old, classes = truth[tuple(nearest)], np.unique(truth[truth > 0])
    if kind == "useless":
        return old[::-1, ::-1] * (truth > 0)
    side = np.sqrt(truth.size)
    moves = [_MOVE * side * _field(truth.shape, rng.uniform(0.03, 0.07), rng) for _ in "yx"]
    old = ndimage.map_coordinates(old, np.indices(old.shape) + moves, order=0, mode="nearest")
    if kind == "patchy":
        field = _field(truth.shape, rng.uniform(0.04, 0.08), rng)
        patches, count = ndimage.label(field > np.quantile(field[truth > 0], 0.8))
        old = np.where(patches > 0, rng.choice(classes, count + 1)[patches], old)
    if kind == "relabelled":
        polygons = np.zeros(old.shape, np.intp)
        for each in classes:
            polygons[old == each] = ndimage.label(old == each)[0][old == each] + polygons.max()
        areas = np.bincount(polygons[truth > 0], minlength=polygons.max() + 1) / (truth > 0).sum()
        order = rng.permutation(np.flatnonzero(areas < 0.15))
        wrong = np.isin(polygons, order[np.cumsum(areas[order]) < 0.25])
        old = np.where(wrong, rng.choice(classes, len(areas))[polygons], old)
    return old * (truth > 0)


def _field(shape: tuple[int, ...], smoothing: float, rng: np.random.Generator) -> Floats:
    """Return a random field of variance 1, smoothed over a share of the map's side."""
    noise = np.fft.fft2(rng.normal(size=shape))
    field = np.fft.ifft2(ndimage.fourier_gaussian(noise, smoothing * np.sqrt(noise.size))).real
    return (field - field.mean()) / field.std()
