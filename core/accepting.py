"""What a method accepts besides places and classes, and how it refuses the rest."""

from __future__ import annotations

from typing import Any, ClassVar

from .base.errors import CatfieldError

_REFUSALS = {
    "faults": (
        "does not use faults. Leave them out, or choose the automatic method, nearest neighbour, "
        "a kriging or layers."
    ),
    "bedding": "does not use bedding. Leave it out, or choose the automatic method.",
    "old_map": "does not start from an old map. Leave it out, or choose catfield:updatemap.",
    "contacts": "does not follow walked contacts. Leave them out, or choose the automatic method.",
    "picks": "has no surfaces to steer. Leave out the picks, or choose the automatic method.",
    "covariates": (
        "does not use covariates. Leave them out, or choose the automatic method or the "
        "feed-forward network."
    ),
    "confidence": (
        "takes every sample as sure. Leave out the confidence, or choose the automatic method."
    ),
}
_FLAGGED = ("covariates", "confidence", "ground", "faults", "bedding")


class Accepting:
    """The part of ``Estimator`` that says what it learns from."""

    title: ClassVar[str]
    """The method's name in logs and reports."""
    accepts: ClassVar[frozenset[str]] = frozenset()
    """Any of "covariates", "confidence", "ground" and the fields of ``Knowledge``.

    With "confidence" it makes less of samples that are in doubt. With "ground", the ground's
    height helps it in 3-D, and it implements ``_predict_below``.
    """

    def require_accepted(self, **given: bool) -> None:
        """Refuse whatever is ``given`` and would be ignored, as in ``faults=True``."""
        for kind, is_given in given.items():
            if is_given and kind not in self.accepts:
                raise CatfieldError(f"{self.title} {_REFUSALS[kind]}")

    # The rest keeps released names working.

    def __init_subclass__(cls, **options: Any) -> None:
        """Let flags such as ``uses_faults`` be set in place of ``accepts``, and be read."""
        super().__init_subclass__(**options)
        for kind in _FLAGGED:
            used = bool(vars(cls).get(f"uses_{kind}", kind in cls.accepts))
            cls.accepts = cls.accepts | {kind} if used else cls.accepts - {kind}
            setattr(cls, f"uses_{kind}", used)

    def check_covariates(self, count: int) -> None:
        """Call ``require_accepted`` for covariates."""
        self.require_accepted(covariates=count > 0)

    def check_confidence(self, given: bool) -> None:
        """Call ``require_accepted`` for the confidence."""
        self.require_accepted(confidence=given)

    def check_structures(self, faults: bool, bedding: bool) -> None:
        """Call ``require_accepted`` for faults and bedding."""
        self.require_accepted(faults=faults, bedding=bedding)
