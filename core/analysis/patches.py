"""The patches of a class map: finding them, and merging those under a minimum mapping unit.

A patch is a connected body of cells of one class. Each row is first cut into runs of one class,
which are far fewer than the cells. The runs and the borders between them form a graph, and joining
its neighbours of one class gives the patches. Small patches are then merged on that same graph.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Flags, Floats, Integers
from ..base.checks import require_number
from ..base.errors import CatfieldError
from ..base.feedback import Feedback

MAX_PATCH_CELLS = 50_000_000
MAX_RUNS = 5_000_000  # stretches of one class along a row

_CELLS_AT_ONCE = 2**20
_SCRAMBLE = np.uint32(2_654_435_761)  # odd, so that multiplying by it permutes 32-bit numbers


@dataclass(frozen=True)
class Patches:
    """Groups of cells of one class that meet along their sides.

    Attributes:
        index: ``(rows, columns)`` each cell's patch, and -1 for nodata.
        classes: ``(P,)`` each patch's class.
        cells, area: ``(P,)`` its size.
    """

    index: Integers
    classes: Integers
    cells: Integers
    area: Floats

    def __len__(self) -> int:
        return len(self.classes)

    def mean_probability(self, probabilities: Floats) -> Floats:
        """Return each patch's mean ``(P,)`` of its own class's band of ``(K, rows, columns)``."""
        own = self.own(probabilities)
        known = ~np.isnan(own)
        sums, counts = (np.bincount(self.index[known], w, len(self)) for w in (own[known], None))
        return sums / np.where(counts, counts, np.nan)

    def own(self, bands: Floats, row: int = 0, column: int = 0) -> Floats:
        """Pick ``(h, w)`` the band of each cell's patch from ``bands (K, h, w)``; NaN for nodata.

        The bands may be a window whose first cell is at ``row`` and ``column``.
        """
        index = self.index[row : row + bands.shape[1], column : column + bands.shape[2]]
        picked = np.take_along_axis(bands, self.classes[index][None], axis=0)[0]
        return np.where(index < 0, np.nan, picked)


def find_patches(
    classes: Any,
    minimum_area: float = 0.0,
    cell_area: Floats | float = 1.0,
    feedback: Feedback | None = None,
) -> Patches:
    """Return the patches of ``classes (rows, columns)``: whole numbers, negative for nodata.

    From the fewest cells up, each patch under ``minimum_area`` takes the class with which it
    shares the most cell sides. Only one that touches no other can remain under it. ``cell_area``
    is one number, or one for each cell.

    >>> patches = find_patches([[0, 0, 0, 2], [0, 1, 0, 2], [0, 0, -1, 2]], minimum_area=2)
    >>> patches.classes.tolist(), patches.area.tolist()
    ([0, 2], [8.0, 3.0])
    """
    classes, feedback = np.asarray(classes), feedback or Feedback()
    require_number("The minimum area", minimum_area, 0)
    if classes.ndim != 2 or classes.dtype.kind not in "biu" or not classes.size:
        raise CatfieldError("Give the classes as rows and columns of whole numbers.")
    if np.shape(cell_area) not in ((), classes.shape) or not np.min(cell_area) >= 0:
        raise CatfieldError("Give one positive cell area, or one for each cell.")
    require_size(*classes.shape)
    index, graph = _runs(classes, np.broadcast_to(cell_area, classes.shape), feedback.part(0, 0.4))
    graph, patch_of = graph.joined(feedback)
    # A sum of cell areas may fall short of the same area, typed in, by rounding alone.
    while len(changes := graph.changes(graph.area < minimum_area * (1 - 1e-9), feedback)):
        graph.classes[changes[:, 0]] = changes[:, 1]
        graph, merged = graph.joined(feedback)
        patch_of = merged[patch_of]
    mapped = graph.classes >= 0
    if not mapped.any():
        raise CatfieldError("Every cell is nodata. Choose another map, or another level of it.")
    patch_of = np.where(mapped, np.cumsum(mapped) - 1, -1).astype(np.int32)[patch_of]
    for rows in _stripes(classes, feedback.part(0.8, 1.0)):
        index[rows] = patch_of[index[rows]]
    return Patches(index, graph.classes[mapped], graph.cells[mapped], graph.area[mapped])


def require_size(rows: int, columns: int) -> None:
    """Refuse a map that is too large to be held whole."""
    if rows * columns > MAX_PATCH_CELLS:
        raise CatfieldError(
            f"The map has {columns:,} × {rows:,} cells, and the limit for polygons is "
            f"{MAX_PATCH_CELLS:,} cells. Clip it into sheets, or make it with larger cells."
        )


class _Graph(NamedTuple):
    """P pieces of the map, and the B borders between those that are not nodata.

    Attributes:
        classes, cells, area: ``(P,)`` each piece's class and size.
        priority: ``(P,)`` which of two pieces of one size is merged first. It is scrambled, as in
            map order each piece would have to wait for the one before it.
        one, other, length: ``(B,)`` the pieces on either side of a border, and its cell sides.
    """

    classes: Integers
    cells: Integers
    area: Floats
    priority: Integers
    one: Integers
    other: Integers
    length: Integers

    def joined(self, feedback: Feedback) -> tuple[_Graph, Integers]:
        """Join neighbours of one class. Also return ``(P,)`` what each piece has become."""
        same = self.classes[self.one] == self.classes[self.other]
        links = (np.ones(same.sum(), bool), (self.one[same], self.other[same]))
        feedback.step()
        count, group = connected_components(
            sparse.csr_matrix(links, (len(self.classes),) * 2), directed=False
        )
        feedback.step()
        classes, priority = np.empty(count, np.int64), np.empty(count, np.uint32)
        classes[group] = self.classes
        priority[group] = self.priority
        lower = np.flatnonzero(self.priority < priority[group])
        np.minimum.at(priority, group[lower], self.priority[lower])
        feedback.step()
        ends = (group[self.one[~same]], group[self.other[~same]])
        borders = sparse.csr_matrix((self.length[~same], ends), (count, count)).tocoo()
        cells, area = np.bincount(group, self.cells).astype(np.int64), np.bincount(group, self.area)
        return _Graph(classes, cells, area, priority, borders.row, borders.col, borders.data), group

    def changes(self, small: Flags, feedback: Feedback) -> Integers:
        """Return the next merges, as rows of a patch and its new class.

        A patch flagged ``small (P,)`` is due when it comes before all its small neighbours. No two
        such patches touch, so changing them together is the same as one at a time.
        """
        feedback.step()
        order = self.cells << 32 | self.priority
        both = small[self.one] & small[self.other]
        one, other = self.one[both], self.other[both]
        due = small.copy()
        due[np.where(order[one] > order[other], one, other)] = False
        forth, back = due[self.one], due[self.other]
        patch = np.concatenate([self.one[forth], self.other[back]])
        if not len(patch):
            return np.empty((0, 2), np.int64)
        feedback.step()
        beside = self.classes[np.concatenate([self.other[forth], self.one[back]])]
        length = np.concatenate([self.length[forth], self.length[back]])
        shared = sparse.csr_matrix((length, (patch, beside))).tocoo()
        feedback.step()
        longest = np.lexsort((-shared.data, shared.row))
        longest = longest[np.diff(shared.row[longest], prepend=-1) > 0]
        return np.column_stack([shared.row[longest], shared.col[longest]])


def _runs(classes: Integers, areas: Floats, feedback: Feedback) -> tuple[Integers, _Graph]:
    """Cut the rows into runs of one class. Return each cell's run, and the runs' graph."""
    index, count = np.empty(classes.shape, np.int32), 0
    parts = []
    for rows in _stripes(classes, feedback):
        stripe = classes[rows]
        starts = _starts(stripe)
        first = np.flatnonzero(starts)
        index[rows] = count - 1 + np.cumsum(starts).reshape(stripe.shape)
        count += len(first)
        if count > MAX_RUNS:
            raise CatfieldError(
                f"The class changes more than {MAX_RUNS:,} times along the rows, which is the "
                "limit for polygons. Clip the map into sheets, or remove its speckle with Sieve."
            )
        reach = slice(max(0, rows.start - 1), rows.stop)
        priority = (first + rows.start * classes.shape[1]).astype(np.uint32) * _SCRAMBLE
        area = np.add.reduceat(areas[rows].astype(np.float64).ravel(), first)
        pieces = (stripe.ravel()[first], np.diff(first, append=stripe.size), area, priority)
        parts.append((*pieces, *_borders(index[rows], index[reach])))
    graph = _Graph(*map(np.concatenate, zip(*parts)))
    real = (graph.classes[graph.one] >= 0) & (graph.classes[graph.other] >= 0)
    return index, _Graph(*graph[:4], graph.one[real], graph.other[real], graph.length[real])


def _borders(stripe: Integers, reach: Integers) -> tuple[Integers, Integers, Integers]:
    """Return the runs that meet and along how many sides. ``reach`` includes the row above."""
    left = stripe[:, :-1][stripe[:, :-1] != stripe[:, 1:]]
    above, below = reach[:-1], reach[1:]
    first = np.flatnonzero(_starts(above) | _starts(below))
    length = np.concatenate([np.ones_like(left), np.diff(first, append=above.size)])
    one, other = np.append(left, above.ravel()[first]), np.append(left + 1, below.ravel()[first])
    return one, other, length.astype(np.int32)


def _starts(cells: Integers) -> Flags:
    starts = np.ones(cells.shape, bool)
    starts[:, 1:] = cells[:, 1:] != cells[:, :-1]
    return starts


def _stripes(cells: Integers, feedback: Feedback) -> Iterator[slice]:
    height = max(1, _CELLS_AT_ONCE // cells.shape[1])
    for row in range(0, len(cells), height):
        feedback.step(row / len(cells))
        yield slice(row, row + height)
