"""What every format is read into."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..table import LogTable
from .observed import Observed


@dataclass(frozen=True)
class Tables:
    """The logs of one investigation and, where they stand apart, the collars and the surveys.

    Attributes:
        source: the name of the logs' file or layer.
        files: by hole, where each has a file of its own.
    """

    source: str
    logs: LogTable
    collars: LogTable | None = None
    surveys: LogTable | None = None
    observed: Sequence[Observed] = ()
    files: Mapping[str, str] = field(default_factory=dict)

    @property
    def step(self) -> float | None:
        """The spacing of the samples from which the format's intervals were made, if any."""
        return float(self.logs.known["STEP"]) if "STEP" in self.logs.known else None
