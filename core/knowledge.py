"""What the user knows besides the samples."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from .base.arrays import Floats
from .interpretation import Interpretation
from .old_map import OldMap
from .structures.bedding import Bedding
from .structures.offsets import Offsets
from .walked.stations import Stations


@dataclass(frozen=True)
class Knowledge:
    """Each field is named as in a method's ``accepts``, and is None if there is nothing of it.

    Attributes:
        faults, bedding: those that lie near the samples.
        contacts: those that were walked.
        old_map: an earlier map, whose classes are the samples'.
        picks: what steers the surfaces of a 3-D model. It was drawn with all the holes in view, so
            no fold has it.
    """

    faults: Offsets | None = None
    bedding: Bedding | None = None
    contacts: Stations | None = None
    old_map: OldMap | None = None
    picks: Interpretation | None = None

    def only(self, kinds: Container[str]) -> Knowledge:
        """Return the knowledge of these ``kinds``, and none of the others."""
        return Knowledge(**{kind: own for kind, own in vars(self).items() if kind in kinds})

    def for_fold(self) -> Knowledge:
        """Return what a part of the samples may know: nothing that tells another's class.

        A field that is not named here is dropped, so a new one cannot leak into a fold.
        """
        return Knowledge(
            faults=self.faults, bedding=self.bedding, contacts=self.contacts, old_map=self.old_map
        )

    def measured_from(self, centre: Floats) -> Knowledge:
        """Return it for coordinates whose origin is ``centre (d,)``. Each field has this method."""
        known = {kind: own for kind, own in vars(self).items() if own is not None}
        return Knowledge(**{kind: own.measured_from(centre) for kind, own in known.items()})
