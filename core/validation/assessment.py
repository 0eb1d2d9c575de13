"""Scoring a map against observations that played no part in making it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.errors import CatfieldError
from ..classes import encode
from .scores import Scores, Sums, share_interval


def assess(observed: Any, mapped: Any, probabilities: Any = None, classes: Any = None) -> Scores:
    """Score the labels ``mapped (m,)`` against the labels ``observed (m,)`` at the same points.

    The interval takes the points as an independent, random sample of the map.

    Args:
        probabilities: ``(m, K)`` of the ``classes (K,)``, as a method's ``predict_proba`` and
            ``classes_`` give them. Any other class has probability 0.

    >>> scores = assess(["clay", "clay", "sand", "peat"], ["clay", "sand", "sand", "sand"])
    >>> scores.accuracy, scores.classes.tolist(), scores.producers_accuracy.tolist()
    (0.5, ['clay', 'peat', 'sand'], [0.5, 0.0, 1.0])
    """
    parts = [
        np.asarray(part, object) for part in (observed, mapped, () if classes is None else classes)
    ]
    count = parts[0].size
    if not count or any(part.ndim != 1 for part in parts) or parts[1].size != count:
        raise CatfieldError(
            f"The observed labels have shape {parts[0].shape} and the mapped {parts[1].shape}. "
            "Give one of each for every point."
        )
    if len({isinstance(part[0], str) for part in parts if part.size}) > 1:
        raise CatfieldError("Some labels are text and others numbers. Give all as the same kind.")
    labels, codes = encode(np.concatenate(parts))
    truth, shown, columns = np.split(codes, [count, 2 * count])
    if probabilities is not None:
        given = np.asarray(probabilities, dtype=np.float64)
        if given.shape != (count, len(columns)) or not ((given >= 0) & (given <= 1 + 1e-6)).all():
            raise CatfieldError(
                f"The probabilities have shape {given.shape}, for {count} points and "
                f"{len(columns)} classes. Give the classes, and a column from 0 to 1 for each."
            )
        probabilities = np.zeros((count, len(labels)))
        probabilities[:, columns] = given
    weights = np.ones(count)
    sums = Sums.of(len(labels), truth, shown, weights, probabilities)
    return Scores(labels, sums, share_interval(truth == shown, weights, np.arange(count)))
