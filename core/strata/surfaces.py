"""A ground model's surfaces at some places, as a plain value."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Surfaces:
    """The tops of U packages at m places. They never cross, and never rise above the ground.

    A package that is missing at a place has the top of the next one there. The first top is the
    ground, unless the logs begin below it. The last package has no base.

    Attributes:
        packages: the classes of each package, from the top down.
        cuts: whether each package's base cuts those below, as erosion does.
        ground: ``(m,)`` its height; NaN where it is not known, and so is the first top then.
        tops: ``(U, m)`` their heights.
        errors: ``(U, m)`` their standard deviations.
        known_to: ``(m,)`` the height down to which the holes tell anything. It is infinite far
            from all of them.

    >>> tops = np.array([[10.0], [9.7], [4.0]])
    >>> packages = ("Topsoil",), ("Clay", "Sand"), ("Shale",)
    >>> found = Surfaces(packages, (False,) * 3, tops[0], tops, 0 * tops, np.array([2.0]))
    >>> found.names, found.thickness(bottom=0).round(1).ravel().tolist()
    (('Topsoil', 'Clay | Sand', 'Shale'), [0.3, 5.7, 4.0])
    >>> found.package_at(np.array([[11], [9.8], [1]])).ravel().tolist()
    [-1, 0, 2]
    """

    packages: tuple[tuple[Any, ...], ...]
    cuts: tuple[bool, ...]
    ground: Floats
    tops: Floats
    errors: Floats
    known_to: Floats

    @property
    def names(self) -> tuple[str, ...]:
        """What each package is called: its classes, with vertical bars between them."""
        return tuple(package_name(package) for package in self.packages)

    def package_at(self, heights: Floats) -> Integers:
        """Return the package at ``heights (..., m)``, and -1 above the first top."""
        return sum((~(heights > top) for top in self.tops), np.array(-1))

    def faces(self, bottom: Floats | float) -> Floats:
        """Return the tops and then the height ``bottom`` ``(U + 1, m)``, with none below that."""
        floor = np.broadcast_to(bottom, self.ground.shape)
        return np.maximum(np.vstack([self.tops, floor]), floor)

    def thickness(self, bottom: Floats | float = -np.inf) -> Floats:
        """Return each package's thickness ``(U, m)`` above the height ``bottom``."""
        return -np.diff(self.faces(bottom), axis=0)

    def unlogged(self, heights: Floats) -> Flags:
        """Flag the ``heights (..., m)`` in ground that is above, below or far from all logs."""
        return ((heights > self.tops[0]) | (heights < self.known_to)) & ~(heights > self.ground)

    def under(self, cover: Surfaces, count: int) -> Surfaces:
        """Return these surfaces cut off by the first ``count`` packages of the ``cover``."""
        base, cut = cover.tops[count], ~(self.tops < cover.tops[count])
        cut[0] = True
        return replace(
            cover,
            packages=cover.packages[:count] + self.packages,
            cuts=(*cover.cuts[: count - 1], True, *self.cuts),
            tops=np.vstack([cover.tops[:count], np.where(cut, base, self.tops)]),
            errors=np.vstack(
                [cover.errors[:count], np.where(cut, cover.errors[count], self.errors)]
            ),
        )


def package_name(classes: Any) -> str:
    """Return what a package of these ``classes`` is called."""
    return " | ".join(map(str, classes))
