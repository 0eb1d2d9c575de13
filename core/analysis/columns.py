"""Going down the columns of a 3-D model a level at a time: slices, thickness, top and base.

Heights rise upwards. The last axis of every array runs over the ``n`` columns. Only one level is
held at a time, so memory does not grow with the model's depth.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats

_SLACK = 0.01  # in steps: a ground that was stored has been rounded


class Cells(NamedTuple):
    """The ``upper`` and ``lower`` faces ``(n,)`` of the cells whose centres are at ``height``.

    The two are equal where nothing is mapped, and where a cell has been cut away.
    """

    height: float
    upper: Floats
    lower: Floats

    @property
    def thickness(self) -> Floats:
        """The distance between the faces."""
        return self.upper - self.lower

    def between(self, floor: Floats, ceiling: Floats) -> Cells:
        """Return the cells cut to the heights from ``floor (n,)`` to ``ceiling (n,)``."""
        lower = np.maximum(self.lower, floor)
        return Cells(self.height, np.maximum(np.minimum(self.upper, ceiling), lower), lower)


class Descent:
    """Gives the cells of levels ``step`` apart, from the top down, under ``ground (n,)``.

    A cell reaches half a step above and below its level, and is cut at the ground. A model leaves
    out the cells whose centres are in the air, so the first mapped cell of a column also reaches up
    to a ground that is less than a step above its centre. A ``roof (n,)`` under the ground takes
    the ground's place in that.

    Attributes:
        ground: where it was given as NaN, it becomes the top of the first mapped cell. If it is
            ``rough``, it is moved into the step above that cell's centre.

    >>> descent = Descent(np.array([27.0, 21.0]), 10.0)
    >>> [descent.cells(z, np.array([z < 27, z < 21])).thickness for z in (30.0, 20.0, 10.0)]
    [array([0., 0.]), array([12.,  6.]), array([10., 10.])]
    """

    def __init__(
        self, ground: Floats, step: float, *, rough: bool = False, roof: Floats | None = None
    ) -> None:
        self.ground, self.step = ground.copy(), step
        self._rough, self._roof = rough, roof
        self._in_air: Flags | None = None

    def cells(self, height: float, mapped: Flags) -> Cells:
        """Return the next level's cells. ``mapped (n,)`` flags those that have a value."""
        ground, step = self.ground, self.step
        first = mapped if self._in_air is None else mapped & self._in_air
        ground[first & np.isnan(ground)] = height + step / 2
        if self._rough:
            highest = np.inf if self._in_air is None else height + step
            ground[first] = ground[first].clip(height, highest)
        self._in_air = ~mapped if self._in_air is None else self._in_air & ~mapped
        roof = ground if self._roof is None else self._roof
        reaching = first & (roof <= height + step * (1 + _SLACK))
        upper = np.where(reaching, roof, np.fmin(roof, height + step / 2))
        lower = np.full(len(ground), height - step / 2)
        return Cells(height, np.where(mapped, np.maximum(upper, lower), lower), lower)

    def raised(self, cells: Cells, rise: Floats) -> Cells:
        """Return a level's cells as they are beside their centres, where the ground is higher."""
        if not rise.any():
            return cells
        ground, topmost = self.ground + rise, (cells.upper == self.ground) & (cells.thickness > 0)
        upper = np.where(topmost, ground, np.fmin(cells.upper, ground))
        return cells._replace(upper=np.maximum(upper, cells.lower))

    def holds(self, cells: Cells, heights: Floats) -> Flags:
        """Flag the cells that hold ``heights (n,)``. A face belongs to the cells on both sides."""
        slack = np.where(cells.upper == self.ground, _SLACK, 1e-9) * self.step
        within = (cells.lower - 1e-9 * self.step <= heights) & (heights <= cells.upper + slack)
        return within & (cells.thickness > 0)


class Unit:
    """The thickness, top and base ``(r, n)`` of some classes, in ``r`` versions of a model.

    The thickness is the sum over the levels of the classes' probability times the cell's
    thickness. The unit is *present* in a cell where it leads: where that probability exceeds the
    one of any other class. Its top and base are the highest and lowest places at which it does,
    with the lead interpolated linearly between the levels. They are NaN where it is absent.

    >>> unit, descent = Unit((1, 1)), Descent(np.array([np.nan]), 1.0)
    >>> for z, p in ((2.0, 0.1), (1.0, 0.6), (0.0, 0.4)):
    ...     share = np.array([[p]])
    ...     unit.add(descent.cells(z, np.array([True])), share, share - (1 - share))
    >>> [round(each.item(), 6) for each in (unit.thickness, unit.top, unit.base)]
    [1.1, 1.2, 0.5]
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.thickness = np.zeros(shape)
        self.top, self.base = np.full(shape, np.nan), np.full(shape, np.nan)
        self._above: tuple[Cells, Floats] | None = None

    def add(self, cells: Cells, share: Floats, lead: Floats) -> None:
        """Take in the next level down, with the classes' ``share (r, n)`` and ``lead (r, n)``."""
        solid = cells.thickness > 0
        self.thickness += np.where(solid, share, 0.0) * cells.thickness
        lead = np.where(solid, lead, np.nan)
        present = lead > 0
        if self._above is not None:
            above, lead_above = self._above
            entering = present & (lead_above <= 0) & np.isnan(self.top)
            leaving = (lead <= 0) & (lead_above > 0)
            for surface, crossed in ((self.top, entering), (self.base, leaving)):
                column = np.nonzero(crossed)[1]
                part = lead[crossed] / (lead[crossed] - lead_above[crossed])
                heights = cells.height + part * (above.height - cells.height)
                surface[crossed] = heights.clip(cells.lower[column], above.upper[column])
        np.copyto(self.top, cells.upper, where=present & np.isnan(self.top))
        np.copyto(self.base, cells.lower, where=present)
        self._above = cells, lead
