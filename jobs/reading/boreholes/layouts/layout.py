"""One way to read a log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Sense(NamedTuple):
    """How tops and bases count: times ``sign`` they grow downwards, from the collar or a datum."""

    sign: int
    from_datum: bool
    said: str


DEPTHS = Sense(1, False, "depths along the hole")
NEGATIVE = Sense(-1, False, "depths that are negative downwards")
HEIGHTS = Sense(-1, True, "heights")
BELOW_DATUM = Sense(1, True, "depths below sea level")


@dataclass(frozen=True)
class LogLayout:
    """The columns that a log has.

    Attributes:
        samples: whether the rows are points, whose place stands as the ``top``.
        centred: whether the ``top`` is really the middle of the ``thickness``.
        level: a column of heights that fall as the depths grow.
        ground: the collars' column from which the numbers show that the depths count.
        total: the collars' column at which the logs end.
        why: what speaks for this layout.
    """

    top: int | None = None
    base: int | None = None
    thickness: int | None = None
    sense: Sense = DEPTHS
    samples: bool = False
    centred: bool = False
    level: int | None = None
    ground: int | None = None
    total: int | None = None
    why: str = "it was chosen"

    @property
    def parts(self) -> dict[str, int]:
        """The columns that the log has, by their parts."""
        first = "place of a sample" if self.samples else "middle" if self.centred else "top"
        every = {first: self.top, "base": self.base, "thickness": self.thickness}
        return {part: at for part, at in every.items() if at is not None}

    @property
    def columns(self) -> list[int]:
        """The columns that the log has."""
        return list(self.parts.values())

    @property
    def ends(self) -> list[int]:
        """Those of its tops and its bases."""
        return [at for at in (self.top, self.base) if at is not None]
