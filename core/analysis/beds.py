"""A model's columns as beds: packages end at their surfaces, and the cells say what is in them.

So a package that is thinner than a cell is there. Classes are positions in the legend, and -1 is
nodata. The last axis of every array runs over the ``n`` columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..strata.surfaces import Surfaces


class Beds(NamedTuple):
    """The ``classes (b, n)`` between ``faces (b + 1, n)``, from the top down. Some are empty."""

    faces: Floats
    classes: Integers


class Layering(NamedTuple):
    """The ``package_of (K,)`` each class, each package's ``commonest (U,)``, and the ``step``.

    >>> tops = np.array([[10.0], [7.9], [7.6]])
    >>> surfaces = Surfaces((), (), tops[0], tops, 0 * tops, np.zeros(1))
    >>> layering, levels = Layering(np.arange(3), np.arange(3), 2.0), np.array([9.0, 7.0])
    >>> faces, classes = layering.beds(surfaces, levels, np.array([[0], [2]]), tops[0])
    >>> np.bincount(classes.ravel(), -np.diff(faces.ravel())).round(6).tolist()
    [2.1, 0.3, 1.6]
    """

    package_of: Integers
    commonest: Integers
    step: float

    def whole_packages(self, classes: list[int]) -> Integers | None:
        """Return the packages that ``classes`` make up, or None if they are only part of one."""
        packages = np.unique(self.package_of[classes])
        whole = packages[0] >= 0 and np.isin(self.package_of, packages).sum() == len(classes)
        return packages if whole else None

    def away(self, surfaces: Surfaces, packages: Integers, heights: Floats) -> Flags:
        """Flag the ``heights`` that are over a step from their ``packages (l, n)``."""
        faces = np.vstack([surfaces.tops, np.full(len(surfaces.ground), -np.inf)])
        top, base = (np.take_along_axis(faces, packages + each, axis=0) for each in (0, 1))
        return (packages < 0) | (heights > top + self.step) | (heights < base - self.step)

    def lenses(self, surfaces: Surfaces, levels: Floats, classes: Integers) -> Flags:
        """Flag the cells ``(l, n)`` of a class out of order: logged so, or edited."""
        return (classes >= 0) & self.away(surfaces, self.package_of[classes], levels[:, None])

    def beds(
        self,
        surfaces: Surfaces,
        levels: Floats,
        classes: Integers,
        roof: Floats,
        central: Surfaces | None = None,
    ) -> Beds:
        """Cut the cells of ``classes (l, n)`` at the surfaces. The first reaches to ``roof (n,)``.

        A part that lies in another package than its cell's class has the class of the cell above
        or below, if that is of its package, and otherwise the commonest. Lenses stay whole.
        If the surfaces are not those at the cells' centres, the ``central`` ones tell the lenses.
        """
        step, columns = self.step, np.arange(len(roof))
        lower = np.broadcast_to(levels[:, None] - step / 2, classes.shape)
        faces = np.fmax(np.vstack([roof, lower, surfaces.tops[1:]]), lower[-1])
        faces = np.sort(np.minimum(faces, faces[0]), axis=0)[::-1]
        middles, last = (faces[1:] + faces[:-1]) / 2, len(levels) - 1
        level = np.rint((levels[0] - middles) / step).astype(np.intp)
        level = level.clip((classes >= 0).argmax(axis=0), last)
        found, package = classes[level, columns], surfaces.package_at(middles).clip(0)

        package_of = np.append(self.package_of, -1)
        other = (found >= 0) & (package_of[found] != package)
        other &= ~self.lenses(central or surfaces, levels, classes)[level, columns]
        level, columns, package = level[other], np.nonzero(other)[1], package[other]
        taken = self.commonest[package]
        for beside in (level + 1, level - 1):
            near = classes[beside.clip(0, last), columns]
            taken = np.where(package_of[near] == package, near, taken)
        found[other] = taken
        return Beds(faces, found)
