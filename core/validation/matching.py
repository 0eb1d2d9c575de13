"""Folds whose tests lie as far from the remaining samples as the map lies from all of them.

This is nearest-neighbour distance matching in its k-fold form (Milà et al. 2022; Linnenbrink et
al. 2024). Each fold holds out whole blocks of samples, to test the map between clusters, and some
single sites, to test it within them. The size of the blocks and the weight of the single sites are
those that bring the two distributions of distance closest. Labels play no part, and in 3-D only
the horizontal distance does.

A site is one sample or borehole, or a few that lie very close. A block is the sites around one
random seed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.feedback import Feedback
from ..samples import Samples
from .folds import Fold, thinned

_BLOCK_RADII = (0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0)  # in median distances from map to sample
_SINGLE_SHARES = np.linspace(0.0, 0.8, 9)
_QUANTILES = (np.arange(100) + 0.5) / 100
_SITES_PER_TARGET = 8  # a point of the map counts towards the area of this many
_FEWEST_BLOCKS = 3
_MANY_SAMPLES = 1_000  # from here on, ten folds and not twenty, as each fit takes longer
_ENOUGH_BLOCKS = 10_000  # to know an accuracy within one point
_WORTHWHILE = 0.9  # larger blocks give less evidence, so they must match this much better
# Larger blocks are tried until the tests' mean distance is this share of the map's: the first
# number for single sites, and the second for blocks.
_FAR_ENOUGH_SINGLY, _FAR_ENOUGH_IN_BLOCKS = 0.9, 1.2
# Samples in one square form a site. Its side is half the map's distance at this quantile, but at
# least an 8th of the median distance, and at most a 32nd of the survey's width.
_NEAR_QUANTILE, _SITES_PER_MEDIAN, _FEWEST_SITES_ACROSS = 0.1, 8, 32
_LEAST_TESTED = 0.1  # the share of 3-D samples that is tested even if none is at a mapped level


class _Layout(NamedTuple):
    """Each site's block and fold, the folds worth running, and the distances that result."""

    block: Integers
    fold: Integers
    run: int
    distance: Floats
    weights: Floats


def matched_folds(
    samples: Samples,
    targets: Floats,
    map_distance: Floats,
    count: int | None,
    rng: np.random.Generator,
    feedback: Feedback,
) -> list[Fold]:
    """Return folds for a map at ``targets (m, d)``, ``map_distance (m,)`` from the samples."""
    made_up = 2 * len(samples.knowledge.contacts or ())
    count = count or (20 if len(samples) + made_up < _MANY_SAMPLES else 10)
    unit = samples.holes
    site, places = _sites(samples.coords[:, :2], unit, map_distance)
    feedback.step()
    nearest = quick_tree(places).query(targets[:, :2], min(_SITES_PER_TARGET, len(places)))[1]
    area = np.bincount(nearest.ravel(), minlength=len(places)).astype(float)
    singles = _lay_out(places, np.arange(len(places)), area, count, rng, feedback)

    wanted = np.quantile(map_distance, _QUANTILES)
    best, share, mismatch = singles, 0.0, _mismatch(singles, singles, 0.0, wanted)
    layout = singles
    for radius in np.median(map_distance) * np.array(_BLOCK_RADII):
        reach = np.average(layout.distance, weights=layout.weights)
        enough = _FAR_ENOUGH_SINGLY if layout is singles else _FAR_ENOUGH_IN_BLOCKS
        if reach >= wanted.mean() * enough:
            break
        block = _cover(places, radius, rng, feedback)
        if block.max() + 1 < _FEWEST_BLOCKS:
            break
        layout = _lay_out(places, block, area, count, rng, feedback)
        gaps = [_mismatch(layout, singles, part, wanted) for part in _SINGLE_SHARES]
        if min(gaps) < _WORTHWHILE * mismatch:
            best, share, mismatch = layout, _SINGLE_SHARES[np.argmin(gaps)], min(gaps)

    weights = _sample_weights(samples, targets, unit, site, area)
    in_block, alone = best.fold[site], singles.fold[site] % (best.fold.max() + 1)
    folds = []
    for number in range(best.run):
        feedback.step()
        part = (1 - share) * (in_block == number) + share * (alone == number)
        held_out, tested = np.flatnonzero(part), np.flatnonzero(part * weights)
        if len(held_out) == len(samples):  # among very few sites, the single ones may be the rest
            held_out = np.flatnonzero(in_block == number)
            tested = np.intersect1d(tested, held_out)
        if len(tested):
            folds.append(Fold(held_out, tested, (part * weights)[tested], best.block[site[tested]]))
    return thinned(folds, len(samples.classes), rng)


def quick_tree(coords: Floats) -> cKDTree:
    """Return a KD-tree that is quick to build, as each here is asked only once."""
    return cKDTree(coords, balanced_tree=False, compact_nodes=False)


def _sites(coords: Floats, unit: Integers, map_distance: Floats) -> tuple[Integers, Floats]:
    """Join units that are much closer together than the map is to them.

    Returns each sample's site ``(n,)`` and the sites' places ``(s, 2)``.
    """
    centres = _centres(coords, unit)
    span = np.ptp(centres, axis=0).max()
    near, median = np.quantile(map_distance, _NEAR_QUANTILE), np.median(map_distance)
    side = min(max(near / 2, median / _SITES_PER_MEDIAN), span / _FEWEST_SITES_ACROSS)
    if side <= span * 1e-9:
        return unit, centres
    column, row = ((centres - centres.min(axis=0)) / side).astype(np.int64).T
    site = np.unique(column * (row.max() + 1) + row, return_inverse=True)[1]
    return site[unit], _centres(centres, site)


def _centres(coords: Floats, member_of: Integers) -> Floats:
    sums = np.column_stack([np.bincount(member_of, column) for column in coords.T])
    return sums / np.bincount(member_of)[:, None]


def _cover(places: Floats, radius: float, rng: np.random.Generator, feedback: Feedback) -> Integers:
    """Return each place's block ``(s,)``: the nearest of seeds that are ``radius`` apart."""
    tree, free, seeds = quick_tree(places), np.ones(len(places), bool), []
    for place in rng.permutation(len(places)).tolist():
        if free[place]:
            feedback.step()
            seeds.append(place)
            free[tree.query_ball_point(places[place], radius)] = False
    return quick_tree(places[seeds]).query(places)[1]


def _lay_out(
    places: Floats,
    block: Integers,
    area: Floats,
    count: int,
    rng: np.random.Generator,
    feedback: Feedback,
) -> _Layout:
    """Deal blocks into folds along a path through the map, so that a fold's blocks lie apart."""
    useful = int(np.count_nonzero(np.bincount(block, area)))
    count = min(count, int(block.max()) + 1)
    feedback.step()
    path = cKDTree(_centres(places, block), leafsize=1, balanced_tree=False).indices
    fold = ((np.argsort(path) + rng.integers(count)) % count)[block]
    run = min(count, -(-count * _ENOUGH_BLOCKS // useful))
    distances, weights = [], []
    for number in range(run):
        feedback.step()
        tested = (fold == number) & (area > 0)
        distances.append(quick_tree(places[fold != number]).query(places[tested])[0])
        weights.append(area[tested])
    return _Layout(block, fold, run, np.concatenate(distances), np.concatenate(weights))


def _mismatch(blocks: _Layout, singles: _Layout, share: float, wanted: Floats) -> float:
    """Return the Wasserstein distance from a mix of two layouts to the ``wanted`` quantiles."""
    distance = np.concatenate([blocks.distance, singles.distance])
    parts = ((blocks.weights, 1 - share), (singles.weights, share))
    weights = np.concatenate([area * part / area.sum() for area, part in parts])
    order = np.argsort(distance)
    quantiles = distance[order][np.searchsorted(np.cumsum(weights[order]), _QUANTILES)]
    return float(np.abs(quantiles - wanted).mean())


def _sample_weights(
    samples: Samples, targets: Floats, unit: Integers, site: Integers, area: Floats
) -> Floats:
    """Share out each site's area: ``(n,)``. In 3-D a sample stands for all of its borehole's."""
    if samples.dimensions == 2:
        return (area / np.bincount(site))[site]
    holes = np.bincount(site, 1 / np.bincount(unit)[unit])
    weights, z = (area / holes)[site], samples.coords[:, 2]
    # Test within the mapped levels, or else as near to them as a tenth of the samples are.
    beyond = np.abs(z - z.clip(targets[:, 2].min(), targets[:, 2].max()))
    return weights * (beyond <= np.quantile(beyond[weights > 0], _LEAST_TESTED))
