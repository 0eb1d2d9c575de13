"""A model's surfaces together with the packages of its classes, from a file or from memory."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.analysis.beds import Layering
from ....core.base.arrays import Floats
from ....core.strata.surfaces import Surfaces, package_name
from ..rasters.legend import Legend
from .record import Record

_TRACE, _THIN = 1e-3, 1.5  # cells' heights


@dataclass(frozen=True)
class Strata:
    """``at`` gives the surfaces at places ``(m, 2)`` on the model, or just off it."""

    record: Record
    layering: Layering
    at: Callable[[Floats], Surfaces]

    @classmethod
    def of(
        cls, record: Record, legend: Legend, at: Callable[[Floats], Surfaces] | None = None
    ) -> Strata:
        """Find the packages in a legend of their classes, or of the packages themselves."""
        position = {label: k for k, label in enumerate(legend.labels)}
        package_of, commonest = np.full(len(legend), -1), []
        for number, package in enumerate(record.packages):
            whole = position.get(package_name(package.classes), -1)
            package_of[[position.get(label, whole) for label in package.classes]] = number
            commonest.append(position.get(package.commonest, whole))
        return cls(record, Layering(package_of, np.array(commonest), record.step), at or record.at)

    @property
    def thin_classes(self) -> tuple[int, ...]:
        """Those whose packages are a cell thick or less at most of the holes that have them."""
        pins = self.record.pins
        cells = pins.fields[1 : len(self.record.packages), pins.of_holes] / self.record.step
        present = cells > _TRACE
        thin = 2 * (present & (cells < _THIN)).sum(axis=1) > present.sum(axis=1)
        return tuple(
            np.flatnonzero(np.isin(self.layering.package_of, np.flatnonzero(thin))).tolist()
        )
