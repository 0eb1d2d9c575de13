"""Layers in order: the automatic method's ground model, with one class to a package."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.arrays import Array, Integers
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..samples import Samples
from ..strata.runs import Runs
from ..strata.succession import find_order
from .automatic.auto import Auto


class Layers(Auto):
    """Units in stratigraphic order, between contacts that never cross. It needs boreholes.

    All contacts are kriged together, and pass through the logs. A hole that ends in a unit, or
    misses one, bounds the contacts that it did not meet, so units pinch out. Runs that break the
    order are named in a warning, and left out.

    Args:
        order: the classes from the top down, as a list or with semicolons between them. By
            default it is found from the holes. It may hold packages, as for ``Auto``.
        cutting: as for ``Auto``.

    >>> coords = [[x, 0, z] for x in (0, 100) for z in range(8)]
    >>> model = Layers().fit(coords, 2 * ["rock"] + 6 * ["soil"] + 6 * ["rock"] + 2 * ["soil"])
    >>> model.order_.tolist(), model.predict([[20, 0, 3.5], [80, 0, 3.5]]).tolist()
    (['soil', 'rock'], ['soil', 'rock'])
    """

    name = "layers"
    title = "Layers"
    accepts = frozenset({"ground", "faults", "picks", "confidence"})
    falls_back_on_position = False
    needs_boreholes = True
    seed = 0

    def __init__(
        self, *, order: Sequence[Any] | None = None, cutting: Sequence[Any] | None = None
    ) -> None:
        self.order = order
        self.cutting = cutting

    @property
    def order_(self) -> Array:
        """The classes of the samples, from the top down."""
        return self.classes_[np.concatenate(self._packages())]

    @property
    def _strict(self) -> bool:
        return True

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        if samples.dimensions != 3:
            raise CatfieldError(
                "Layers needs boreholes, and these samples have no heights. Give points with x, y "
                "and z, or choose a method that makes a 2-D map."
            )
        super()._fit(samples, feedback)

    def _found_packages(self, runs: Runs, named: Integers) -> list[Integers]:
        return list(find_order(runs, named)[:, None])
