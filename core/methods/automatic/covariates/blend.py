"""What covariates make of the probabilities that position alone gives.

The covariates that pass screening go into a second blend, and a trend is put on top of that. The
result replaces as much of position's probabilities as held-out samples bear out, and less of them
at a point where some of the covariates are unknown.
"""

from __future__ import annotations

import numpy as np

from ....base.arrays import Floats
from ....base.feedback import Feedback
from ....learnt import Learnt
from ....samples import Samples
from ..blend import Blend, best_weight
from ..confidence import evidence
from ..partitioned_kriging import PartitionedKriging
from .selection import Selection
from .trend import Trend

_PRIOR = 0.8, 15.0  # the covariates' weight before any evidence, and its strength


class CovariateBlend:
    """Learns from a ``selection`` of the samples' covariates, which must not be empty.

    ``position`` is the blend of the same ``kriging`` and ``layered`` without covariates.

    Attributes:
        blend: the blend whose forest sees the covariates.
        weight: its part of the result where all of them are known, from 0 to 1.
    """

    def __init__(
        self,
        samples: Samples,
        selection: Selection,
        position: Blend,
        kriging: PartitionedKriging,
        layered: Floats | None,
        rng: np.random.Generator,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        self._selection = selection
        samples, weights = selection.of(samples), selection.weights
        self.blend = Blend(samples, kriging, layered, rng, learnt, feedback.part(0, 0.9), weights)
        rows, held_out = kriging.rows[self.blend.tested], self.blend.held_out
        self._trend = Trend(held_out, samples, rows, weights, feedback.part(0.9, 1), learnt)

        # The trend was fitted to these samples, so it is left out of their verdict.
        alone, root = position.held_out[:, self.blend.tested], np.sqrt(evidence(samples, rows))
        change, error = held_out - alone, samples.indicators[rows].T - alone
        self.weight = learnt.keep("weight", best_weight(change * root, error * root, *_PRIOR))

    def improve(
        self,
        alone: Floats,
        points: Floats,
        covariates: Floats,
        kriged: Floats,
        layered: Floats | None = None,
    ) -> None:
        """Change position's probabilities, ``alone (K, m)``, in place.

        ``covariates (m, c)`` are all that were given. The rest is as in ``Blend.probabilities``.
        """
        values, known = self._selection.at(points, covariates)
        usable = self.blend.usable(values)
        if not usable.any():
            return
        rows = slice(None) if usable.all() else usable
        estimates = kriged[:, rows], None if layered is None else layered[:, rows]
        found = self.blend.probabilities(points[rows], values[rows], *estimates)
        found = self._trend.applied(found, values[rows])
        alone[:, rows] += self.weight * np.sqrt(known[rows]) * (found - alone[:, rows])
