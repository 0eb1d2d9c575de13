"""Which cells the samples settle before anything is drawn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.feedback import Feedback
from ..base.summary import counted
from ..samples import Samples


@dataclass(frozen=True)
class Conditioning:
    """A cell that holds sure samples takes the class of the one nearest its centre.

    Attributes:
        cells: ``(s,)`` the points whose cells hold a sample.
        deciding: ``(s,)`` the sample that decides each of them.
        outside: the samples that are in no cell, or in doubt. They count from where they are.
        overruled: how many samples differ from the one that decides their cell.
    """

    cells: Integers
    deciding: Integers
    outside: Integers
    overruled: int

    @classmethod
    def of(cls, samples: Samples, points: Floats, homes: Integers) -> Conditioning:
        """Settle the cells centred on ``points (m, d)``. ``homes (n,)`` is -1 for none."""
        homes = np.where(samples.sure, homes, -1)
        inside = np.flatnonzero(homes >= 0)
        distance = np.linalg.norm(samples.coords[inside] - points[homes[inside]], axis=1)
        inside = inside[np.argsort(np.round(distance / samples.radius, 9), kind="stable")]
        cells, first, cell = np.unique(homes[inside], return_index=True, return_inverse=True)
        overruled = np.count_nonzero(samples.codes[inside] != samples.codes[inside[first]][cell])
        return cls(cells, inside[first], np.flatnonzero(homes < 0), int(overruled))

    def log(self, feedback: Feedback) -> None:
        """Say how the samples meet the cells."""
        feedback.info(
            f"Samples settle {counted(len(self.cells), 'cell')}; "
            f"{counted(len(self.outside), 'sample')} outside the cells, or in doubt, count from "
            "where they are."
        )
        if self.overruled:
            feedback.warn(
                "A cell takes the class of the sample nearest its centre, which overrules "
                f"{counted(self.overruled, 'sample')} of another class in the same cell. Smaller "
                "cells would honour more of them."
            )


def sample_classes(samples: Samples, rows: Integers, count: int, seed: int) -> Integers:
    """Return the classes ``(s, count)`` of samples ``rows (s,)`` in each realisation.

    Where several classes were seen at one location, each realisation draws one of them.
    """
    codes = np.repeat(samples.codes[rows, None].astype(code_type(samples)), count, axis=1)
    for place in np.flatnonzero(np.count_nonzero(samples.indicators, axis=1)[rows] > 1):
        seen = np.flatnonzero(samples.indicators[rows[place]])
        codes[place] = np.random.default_rng([seed, 0, rows[place]]).choice(seen, count)
    return codes


def code_type(samples: Samples) -> np.dtype:
    """Return the smallest type that holds the position of any class."""
    return np.min_scalar_type(len(samples.classes) - 1)
