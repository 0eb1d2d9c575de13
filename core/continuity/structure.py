"""A survey's spatial structure: its transiograms, overall and by direction, for people to read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.checks import require_count
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..base.summary import Table
from ..samples import Samples
from .pairs import (
    LAGS,
    MAX_DIRECTIONS,
    OFF_LATTICE,
    Pairs,
    count_pairs,
    count_pairs_by_direction,
    lag_edges,
)
from .transiogram import Transiogram, fit_to_pairs
from .variogram_fit import fit_anisotropy

COLUMNS = {
    "direction": str,
    "tail": str,
    "head": str,
    "lag": float,
    "pairs": float,
    "transition": float,
    "fitted": float,
    "gamma": float,
    "gamma_fit": float,
}

_MOST_COUNTS = 20_000_000  # over all directions, lags and pairs of classes


@dataclass(frozen=True)
class Curves:
    """The pairs in one direction, and the model fitted to them."""

    direction: str
    pairs: Pairs
    model: Transiogram


@dataclass(frozen=True)
class SpatialStructure:
    """``overall`` is what the Markov methods fit. Directions without a pair are left out.

    In 3-D, all but the vertical curves count a rise as its height over ``vertical_ratio``.
    """

    samples: Samples
    overall: Curves
    by_direction: list[Curves]
    vertical_ratio: float | None

    @property
    def ranges(self) -> Table:
        """The range of each class's exponential in each direction."""
        every = [self.overall, *self.by_direction]
        columns = [self.samples.classes, self.samples.proportions]
        rows = list(zip(*columns, *(curves.model.ranges for curves in every)))
        header = ("Class", "Proportion", *(curves.direction for curves in every))
        note = "A class with few samples leans on the range of all classes together."
        return Table("Classes by direction", header, rows, note, has_ranges=True)

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Yield ``COLUMNS`` for each lag at which the tail class starts a pair.

        The indicator variogram, gamma, is given where tail and head are the same class.
        """
        labels = self.samples.classes
        for curves in (self.overall, *self.by_direction):
            pairs, model = curves.pairs, curves.model
            found, fitted = pairs.transitions, model(pairs.lags)
            gammas = np.stack([pairs.semivariances, semivariances(model, pairs.lags)], axis=2)
            for tail, head, lag in zip(*np.nonzero(np.isfinite(found).transpose(1, 2, 0))):
                names, at = (curves.direction, labels[tail], labels[head]), (lag, tail, head)
                gamma = gammas[lag, tail] if tail == head else (None, None)
                yield *names, pairs.lags[lag], pairs.counts[at], found[at], fitted[at], *gamma


def find_structure(
    samples: Samples,
    feedback: Feedback,
    *,
    model: str = "exponential",
    directions: int = 4,
    lags: int = LAGS,
    max_lag: float | None = None,
) -> SpatialStructure:
    """Count and fit the pairs, in all directions together and in so many horizontal ones."""
    require_count("The number of directions", directions, 1, MAX_DIRECTIONS)
    shape = fit_anisotropy(samples, 0.0, 1.0, None, feedback.part(0.0, 0.2))
    coords, indicators = shape.apply(samples.coords - samples.coords[0]), samples.indicators
    edges, sizes = lag_edges(coords, lags, max_lag), indicators.sum(axis=0)
    if (directions + 2) * lags * len(sizes) ** 2 > _MOST_COUNTS:
        raise CatfieldError(
            f"{len(sizes):,} classes make {len(sizes) ** 2:,} transiograms in each direction: "
            "too many to list. Merge classes, or ask for fewer directions and lags."
        )
    overall = count_pairs(coords, indicators, edges, feedback.part(0.2, 0.6))
    if not overall.counts.any():
        raise CatfieldError(
            f"No two samples are within {edges[-1]:.4g} of each other, so there are no pairs to "
            "count. Give more samples, or raise `MAX_LAG`."
        )
    apart = count_pairs_by_direction(coords, indicators, edges, directions, feedback.part(0.6, 0.8))
    names = [f"{180 * turn / directions:.4g}°" for turn in range(directions)]
    if directions == 1:
        names = ["Horizontal"]
    if samples.dimensions == 3:
        names.append("Vertical")
        apart[-1] = _vertical_pairs(samples, lags, feedback.part(0.8, 1.0))
    every = [
        Curves(name, pairs, fit_to_pairs(pairs, sizes, model))
        for name, pairs in zip(["All", *names], [overall, *apart])
        if pairs.counts.any()
    ]
    vertical_ratio = shape.vertical_ratio if samples.dimensions == 3 else None
    return SpatialStructure(samples, every[0], every[1:], vertical_ratio)


def _vertical_pairs(samples: Samples, lags: int, feedback: Feedback) -> Pairs:
    """Count the pairs that are steep on the ground, up to half the survey's height."""
    edges = lag_edges(
        samples.coords, lags, OFF_LATTICE / 2 * float(np.ptp(samples.coords[:, 2])) or 1.0
    )
    return count_pairs_by_direction(samples.coords, samples.indicators, edges, 1, feedback)[-1]


def semivariances(model: Transiogram, distance: Floats) -> Floats:
    """Return the indicator variograms ``(m, K)`` that a model implies: p_i·(1 − t_ii(h))."""
    return model.proportions * (1 - np.einsum("mii->mi", model(distance)))
