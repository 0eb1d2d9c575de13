"""The method that starts from an old map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.summary import Table
from ...samples import Samples
from ..automatic.auto import Auto
from .quality import Quality, fit_quality
from .revision import Revision
from .witnesses import Witnesses

_LEAST_TRUST = 0.25


class UpdateMap(Auto):
    """Starts from the ``old_map`` that ``fit`` is given, and lets the samples overrule it.

    It learns how far the map can be trusted, as a whole and place by place. A boundary moves to
    take in a sample just beyond it, and where the map is shown to be wrong the automatic method
    takes over. A unit without a sample stays. It is for 2-D maps.

    Args:
        seed: as for ``Auto``.

    >>> from catfield.core import OldMap
    >>> old = OldMap.from_labels([["clay", "peat", "sand"]], left=0, top=10, cell_size=10)
    >>> model = UpdateMap().fit([[2, 5], [7, 3], [25, 5]], ["clay", "clay", "sand"], old_map=old)
    >>> model.predict([[9, 5], [15, 5]]).tolist()
    ['clay', 'peat']
    """

    name = "updatemap"
    title = "Update of an old map"
    accepts = Auto.accepts - {"ground"} | {"old_map"}
    makes_surfaces = False
    simulator = None  # type: ignore[assignment]

    def __init__(self, *, seed: int = 0) -> None:
        super().__init__(seed=seed)

    @property
    def quality_(self) -> Quality:
        """What was learnt of the old map."""
        return self._revision.quality

    def describe(self) -> list[Table]:
        quality = self.quality_
        rows = [
            ("Share of it that is sound", quality.trust),
            ("Range of its boundaries' error (standard deviation)", quality.boundary_error),
            ("Share of other classes within its sound units", quality.impurity),
        ]
        note = "Sound ground has the right unit, though perhaps not the right boundary."
        own = Table("The old map", ("Quantity", "Value"), rows, note, has_ranges=True)
        return [own, *super().describe()]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        self._revise(samples, feedback.part(0.0, 0.2))
        if self.quality_.trust < _LEAST_TRUST:
            feedback.warn(
                "The samples find the old map wrong nearly everywhere, so the new map takes little "
                "from it. Check that the two share their CRS, and mean the same by their labels."
            )
        super()._fit(samples, feedback.part(0.2, 1.0))

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Judge the old map anew too, so that no test has a say in how far it is trusted."""
        super()._refit(samples, feedback)
        self._revise(samples, feedback)

    def _revise(self, samples: Samples, feedback: Feedback) -> None:
        if (old := samples.knowledge.old_map) is None:
            raise CatfieldError(
                "There is no old map to update. Give one as `OLD_MAP` or `OLD_POLYGONS`, or "
                "choose the automatic method."
            )
        witnesses = Witnesses(samples, old)
        learnt = self._learnt.part("old map", [old.side, np.sort(old.areas[old.areas > 0])])
        values = learnt.learn("quality", lambda: np.array(fit_quality(witnesses, feedback)))
        quality = Quality(*values.tolist())
        sampled = samples.proportions > 0
        if (walked := samples.knowledge.contacts) is not None:
            # Both sides of a line move and overrule the map, but are no fair test of it.
            bare = replace(samples, covariates=samples.covariates[:, :0], categorical=())
            witnesses = Witnesses(walked.added_to(bare, np.arange(len(sampled))), old)
        self._revision = Revision(witnesses, quality, sampled, learnt)

    def _estimate(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        return self._revision.probabilities(points, super()._estimate(points, covariates, ground))
