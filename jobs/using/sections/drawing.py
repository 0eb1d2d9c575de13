"""How sections are to be drawn, and the stretch of a line that each sheet holds."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..paper import PAPERS, Paper, usual_scales

LEFT_OF_FRAME, RIGHT_OF_FRAME = 36.0, 21.0  # millimetres, on A4

# How far the frame reaches beyond each end of its stretch, for the numbers beside a log there. It
# takes less where that keeps a line on one sheet.
_OVERLAP, _LEAST_OVERLAP = 17.0, 6.0


@dataclass(frozen=True)
class Presentation:
    """The parameters of these names. ``metres`` is the length of the model's unit."""

    paper: Paper = PAPERS[0]
    scale: float | None = None
    exaggeration: float | None = None
    title: str | None = None
    patterns: bool = False
    metres: float = 1.0

    def _room(self, overlap: float) -> float:
        """Return the length of line that one sheet would hold at 1:1."""
        beside = self.paper.zoom * (LEFT_OF_FRAME + RIGHT_OF_FRAME + 2 * overlap)
        return (self.paper.width - beside) / 1000 / self.metres

    def overlap(self, length: float, scale: float) -> float:
        """Return the length of ground that a frame shows beyond each end of its stretch."""
        usual = (self._room(0) - self._room(_OVERLAP)) * scale
        return min(usual, self._room(0) * scale - self.per_sheet(length)) / 2

    def scale_for(self, length: float) -> float:
        """Return the scale that was asked for, or else the largest usual one that fits a sheet."""
        return self.scale or usual_scales(length / self._room(_LEAST_OVERLAP), self.metres)[0]

    def per_sheet(self, length: float) -> float:
        """Return how much of a line each sheet holds: all of it, or else a round length."""
        scale = self.scale_for(length)
        if length <= self._room(_LEAST_OVERLAP) * scale * (1 + 1e-6):
            return length
        most = self._room(_OVERLAP) * scale
        step = 10.0 ** math.floor(math.log10(most)) / 2
        return most // step * step

    def sheet_count(self, length: float) -> int:
        """Return the number of a line's sheets. A point has one, and a tail may use the overlap."""
        if not length:
            return 1
        spare = (self._room(_LEAST_OVERLAP) - self._room(_OVERLAP)) / 2 * self.scale_for(length)
        return max(1, math.ceil((length - spare) / self.per_sheet(length) - 1e-6))

    def stretch(self, length: float, sheet: int) -> tuple[float, float]:
        """Return the chainages at which a sheet, counted from 0, starts and ends.

        >>> drawing = Presentation(PAPERS[3], 1000)
        >>> [drawing.stretch(1500.0, sheet) for sheet in range(drawing.sheet_count(1500.0))]
        [(0.0, 700.0), (700.0, 1400.0), (1400.0, 1500.0)]
        >>> drawing.sheet_count(1409.0), drawing.stretch(1409.0, 1)
        (2, (700.0, 1409.0))
        """
        each, last = self.per_sheet(length), sheet + 1 == self.sheet_count(length)
        return sheet * each, length if last else (sheet + 1) * each
