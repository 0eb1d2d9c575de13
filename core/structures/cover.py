"""Classes that lie across the faults, such as young cover.

The method is fitted twice. Without the faults it says where the cover is. With them, and without
the cover's samples, it says what lies at the surface elsewhere.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Flags, Floats
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..samples import Samples

_LEAST_SHARE = 1e-12


class Quiet(Feedback):
    """Feedback for the second fit, which can be cancelled but repeats nothing."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def cancelled(self) -> bool:
        return self._feedback.cancelled()


def exempt_classes(samples: Samples) -> Flags:
    """Flag the classes ``(K,)`` that lie across the samples' faults."""
    if samples.faults is None:
        return np.zeros(len(samples.classes), bool)
    return samples.faults.given.exempt_among(samples.classes)


def split(samples: Samples, measured: bool) -> tuple[Samples, Samples | None]:
    """Return the samples for the method itself, and those for the cover if there is any.

    A method that maps a ``measured`` number has one surface for all classes, and so no cover.
    """
    exempt = exempt_classes(samples)
    if measured and exempt.any():
        raise CatfieldError(
            "This method maps a number, so no class can be exempt from the faults. Exempt none, "
            "or choose indicator kriging."
        )
    if not samples.indicators[:, exempt].any():
        return samples, None
    unfaulted = replace(samples, knowledge=replace(samples.knowledge, faults=None))
    beneath = samples.indicators * ~exempt
    if not (rows := beneath.any(axis=1)).any():
        return unfaulted, None
    shares = beneath[rows] / beneath[rows].sum(axis=1, keepdims=True)
    return replace(samples.take(rows), indicators=shares, knowledge=samples.knowledge), unfaulted


def covered(beneath: Floats, unfaulted: Floats, exempt: Flags) -> Floats:
    """Lay the ``exempt (K,)`` classes of ``unfaulted (m, K)`` over the others ``beneath (m, K)``.

    >>> covered(np.array([[0, 1.0, 0]]), np.array([[0.25, 0.25, 0.5]]), np.arange(3) == 0).round(6)
    array([[0.25, 0.75, 0.  ]])
    """
    beneath = np.ascontiguousarray((beneath + _LEAST_SHARE) * ~exempt)
    bare = np.ascontiguousarray(unfaulted * ~exempt).sum(axis=1, keepdims=True)
    return np.where(exempt, unfaulted, beneath * (bare / beneath.sum(axis=1, keepdims=True)))
