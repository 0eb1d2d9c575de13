"""What a fold is, and the plain ways to make them.

A fold leaves some samples out of a fit. The prediction at one of those is called a test. A group of
samples, such as a borehole, is never split between the fit and the tests.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Integers
from ..samples import Samples

_MOST_TESTS = 50_000
_MOST_PROBABILITIES = 5_000_000
_MOST_SAMPLES_REFITTED = 25_000_000  # over all folds: leave-one-out is complete to 5,000 samples
_FEWEST_FOLDS_RUN = 100


class Fold(NamedTuple):
    """Samples to leave out of a fit, and those among them to predict.

    Attributes:
        held_out: ``(h,)`` rows of the samples.
        tested: ``(t,)`` some or all of those rows.
        weights: ``(t,)`` how much each test counts, on one scale for all folds.
        blocks: ``(t,)`` a number shared by tests that may err together.
    """

    held_out: Integers
    tested: Integers
    weights: Floats
    blocks: Integers


def random_folds(samples: Samples, count: int, rng: np.random.Generator) -> list[Fold]:
    """Deal samples or groups into ``count`` folds. As many as there are is leave-one-out."""
    unit = samples.holes
    fold = (rng.permutation(unit.max() + 1) % count)[unit]
    run = min(int(fold.max()) + 1, max(_FEWEST_FOLDS_RUN, _MOST_SAMPLES_REFITTED // len(samples)))
    parts = [np.flatnonzero(fold == number) for number in range(run)]
    folds = [Fold(rows, rows, np.ones(len(rows)), unit[rows]) for rows in parts]
    return thinned(folds, len(samples.classes), rng)


def thinned(folds: list[Fold], classes: int, rng: np.random.Generator) -> list[Fold]:
    """Return the folds with no more tests than scores need, drawn in proportion to weight."""
    most = min(_MOST_TESTS, _MOST_PROBABILITIES // classes)
    if sum(len(fold.tested) for fold in folds) <= most:
        return folds
    step = sum(fold.weights.sum() for fold in folds) / most
    result = []
    for fold in folds:
        weights = np.floor(fold.weights / step + rng.random(len(fold.weights))) * step
        kept = weights > 0
        result.append(Fold(fold.held_out, fold.tested[kept], weights[kept], fold.blocks[kept]))
    return [fold for fold in result if len(fold.tested)]
