"""A model as every format takes it: a regular block of voxels, handed over in strips of rows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import Window
from ..models.vertical import Vertical
from ..models.voxels import Voxels

_VALUES_PER_STRIP = 2**21
_LONGEST_WORD = 40
_NO_CODE = -999


class Strip(NamedTuple):
    """Whole rows of one level. ``level`` and ``row`` count in the order that was asked for.

    Attributes:
        classes: ``(rows, columns)`` positions in the legend, and -1 for nodata.
        probabilities: ``(K, rows, columns)``, with NaN for nodata. K is 0 if there are none.
    """

    level: int
    row: int
    classes: Integers
    probabilities: Floats


@dataclass(frozen=True)
class Blocks:
    """A model to export. ``feedback`` is stepped as its strips are read."""

    model: Voxels
    feedback: Feedback

    @cached_property
    def vertical(self) -> Vertical:
        """The levels as heights, in which a depth is negative."""
        return Vertical.of_levels(self.model.grid.levels)

    @property
    def counts(self) -> tuple[int, int, int]:
        """The number of voxels along x, y and z."""
        grid = self.model.grid
        return grid.columns, grid.rows, grid.depth

    @property
    def sizes(self) -> tuple[float, float, float]:
        """A voxel's size along x, y and z."""
        return self.model.grid.cell_width, self.model.grid.cell_height, self.vertical.step

    @property
    def corner(self) -> tuple[float, float, float]:
        """The outer corner at the west, the south and the bottom."""
        extent = self.model.grid.extent
        return extent.left, extent.bottom, self.vertical.faces[1]

    @property
    def centres(self) -> list[Floats]:
        """The voxels' middles along x, y and height, each rising."""
        axes = zip(self.corner, self.sizes, self.counts)
        return [start + size * (np.arange(count) + 0.5) for start, size, count in axes]

    @property
    def no_code(self) -> int:
        """The code for nodata: −999, unless a class has that."""
        codes = self.model.legend.codes
        return min(codes) - 1 if _NO_CODE in codes else _NO_CODE

    @property
    def probability_names(self) -> list[str]:
        """A name of plain letters for each class's probability, or none if there are none."""
        if self.model.probabilities is None:
            return []
        return [f"p_{word}" for word in self.words]

    @property
    def words(self) -> list[str]:
        """Each label as one distinct word, for formats that allow no more."""
        return as_words(self.model.legend.labels)

    def code_table(self) -> Array:
        """Return the 32-bit code of each position in the legend. The last is for nodata."""
        codes = [*self.model.legend.codes, self.no_code]
        if max(map(abs, codes)) >= 2**31:
            raise CatfieldError(
                f"The class code {max(codes, key=abs)} is too large for this format's integers. "
                "Export a CSV, or make the model from a field with names or smaller codes."
            )
        return np.array(codes, np.int32)

    def strips(self, *, rising: bool) -> Iterator[Strip]:
        """Yield all voxels: from the bottom and the south if ``rising``, else top and north."""
        columns, rows, levels = self.counts
        height = max(1, _VALUES_PER_STRIP // (columns * (1 + len(self.probability_names))))
        order = slice(None, None, -1 if rising else 1)
        # Bands are far cheaper to read in the file's order, so small levels are read together.
        at_once = max(1, height // rows)
        for first in range(0, levels, at_once):
            run = range(levels)[order][first : first + at_once][order]
            for row in range(0, rows, height):
                count = min(height, rows - row)
                window = Window(rows - row - count if rising else row, 0, count, columns)
                pieces = list(self.model.read(window, run))[order]
                for level, (classes, bands) in enumerate(pieces, first):
                    self.feedback.step((level + row / rows) / levels)
                    if bands is None:
                        bands = np.empty((0, len(classes)), np.float32)
                    classes, bands = classes.reshape(count, -1), bands.reshape(-1, count, columns)
                    yield Strip(level, row, classes[order], bands[:, order])


def as_words(labels: Sequence[str]) -> list[str]:
    """Return labels as words of ASCII letters, digits and underscores, distinct in any case.

    >>> as_words(["Made ground", "Löss", "loss", "砂", "<0.5"])
    ['Made_ground', 'Loss', 'loss_3', 'class_4', '0_5']
    """
    words: dict[str, str] = {}
    for number, label in enumerate(labels, 1):
        letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        word = "_".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_WORD] or f"class_{number}"
        while word.lower() in words:
            word += f"_{number}"
        words[word.lower()] = word
    return list(words.values())


def number_text(value: float) -> str:
    """Return a coordinate or a size without the noise of binary fractions.

    >>> number_text(0.1 + 0.2), number_text(5_800_000.0)
    ('0.3', '5800000')
    """
    return f"{round(float(value), 12) + 0.0:.14g}"
