"""The boundaries between a map's patches, as one network that neighbours share.

Coordinates are in cells: x to the right and y down from the map's top left corner. An *edge* is
the side between two cells of different patches. It has one vertex, which may slide along the line
between the two cells' centres. A *junction* is a corner where three or four edges meet, and stays
between the four centres around it. However the vertices slide, no two boundaries can then cross,
and every cell's centre stays in its own patch.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import Flags, Floats, Integers

FARTHEST = 0.49
"""How far a vertex may slide from its edge. A cell's centre is at 0.5."""

_AROUND = np.array([[0, -1], [0, 1], [-1, 0], [1, 0]])  # half cells from a corner to its edges


class Boundaries:
    """The rings of all the patches of ``index (rows, columns)``, in which -1 is unmapped.

    Args:
        polygons: each patch's closed rings ``(v, 2)`` along the cells' sides.
        stepped: keep every corner, so that the rings run along the sides as they did.
        through: ``(rows + 1, columns + 1)`` the patch that runs diagonally through each corner,
            which then is no junction, or -1.

    Attributes:
        middles: ``(e, 2)`` the middle of each edge. Those on the rim of the map are left out.
        axes: ``(e,)`` 0 where the edge's vertex slides along x, and 1 along y.
        rows, columns, patches: ``(2, e)`` of the cells before and after each edge on that axis.
        path: the vertices along all rings, unclosed. Those under ``e`` are edges; others, corners.
        starts: where each ring starts in ``path``, and where the last one ends.
        owners: the patch of each ring.
    """

    def __init__(
        self,
        index: Integers,
        polygons: Sequence[Sequence[Floats]],
        *,
        stepped: bool = False,
        through: Integers | None = None,
    ) -> None:
        self.owners = np.repeat(np.arange(len(polygons)), [len(rings) for rings in polygons])
        corners, steps, ring = _unit_steps([each for rings in polygons for each in rings])
        padded = np.pad(index, 1, constant_values=-1)

        halves = 2 * corners + steps
        inner = (_patches_at(padded, *_cells_beside(halves)) >= 0).all(axis=0)
        self._keys, first, edge = np.unique(_key(halves[inner]), True, True)
        halves = halves[inner][first]
        self.middles, self.axes = halves / 2, halves[:, 0] % 2
        self.rows, self.columns = _cells_beside(halves)
        self.patches = _patches_at(padded, self.rows, self.columns)

        x, y = corners.T
        nw, ne, sw, se = (padded[y + down, x + right] for down in (0, 1) for right in (0, 1))
        meeting = np.count_nonzero([nw != ne, sw != se, nw != sw, ne != se], axis=0)
        unmapped = np.count_nonzero([nw < 0, ne < 0, sw < 0, se < 0], axis=0)
        kept = (meeting > 2) | (unmapped % 2 == 1) | stepped
        if through is not None:
            kept &= through[y, x] < 0
        _, first, corner = np.unique(_key(corners[kept]), True, True)
        self._corners = corners[kept][first]
        # On the rim a junction may only slide along a straight stretch, to keep the map's outline.
        slides = ((unmapped == 0) | ((unmapped == 2) & (meeting == 3)))[kept][first]
        around = self.edges_at(2 * self._corners[:, None] + _AROUND)
        self._around = np.where(slides[:, None], around, -1)

        both = np.full((len(corners), 2), -1)
        both[kept, 0], both[inner, 1] = corner + len(self), edge
        self.path = both[both >= 0]
        self.starts = np.append(0, np.cumsum(np.bincount(ring, (both >= 0).sum(axis=1)))).astype(
            int
        )

    def __len__(self) -> int:
        return len(self.middles)

    def edges_at(self, halves: Integers) -> Integers:
        """Return the edges whose middles are at ``halves (..., 2)``, in half cells; -1 for none."""
        keys = _key(halves)
        found = np.searchsorted(self._keys, keys)
        return np.where(np.append(self._keys, -1)[found] == keys, found, -1)

    def following(self) -> Integers:
        """Return, for each place in ``path``, the next one around its ring."""
        after = np.arange(1, len(self.path) + 1)
        after[self.starts[1:] - 1] = self.starts[:-1]
        return after

    def neighbours(self) -> tuple[Integers, Integers]:
        """Return the vertices ``(e,)`` before and after each edge's, on one of its rings."""
        path, following = self.path, self.following()
        place = np.empty(path.max() + 1, np.intp)
        place[path[following]] = np.arange(len(path))
        return path[place[: len(self)]], path[following[following[place[: len(self)]]]]

    def vertices(self, slid: Floats, on_fault: Flags) -> Floats:
        """Return all vertices ``(v, 2)``, once those of the edges have ``slid (e,)``.

        A junction follows its edges. Between two that are ``on_fault (e,)``, it is on the fault.
        """
        own = self.middles.copy()
        own[np.arange(len(own)), self.axes] += slid
        pairs = self._around.reshape(-1, 2, 2)  # the edges that slide along x, and along y
        shifts = np.append(slid, 0.0)[pairs].sum(axis=2) / np.maximum(1, (pairs >= 0).sum(axis=2))
        junctions = self._corners + shifts
        faulted = np.append(on_fault, False)[self._around]
        held = faulted.sum(axis=1) >= 2
        weights = faulted[held, :, None] / faulted[held].sum(axis=1)[:, None, None]
        junctions[held] = (weights * own[self._around[held]]).sum(axis=1)
        return np.concatenate([own, junctions])

    def areas(self, vertices: Floats) -> Floats:
        """Return each patch's area ``(P,)``: that of its first ring, less its holes."""
        (x, y), after = vertices[self.path].T, self.following()
        doubled = np.add.reduceat((x - x[after]) * (y + y[after]), self.starts[:-1])
        outer = np.diff(self.owners, prepend=-1) > 0
        return np.bincount(self.owners, np.abs(doubled) * np.where(outer, 0.5, -0.5))

    def rings(self) -> Iterator[tuple[int, Integers]]:
        """Yield each ring's patch, and its vertices with the first repeated at the end."""
        for owner, start, end in zip(self.owners.tolist(), self.starts, self.starts[1:]):
            yield owner, np.append(self.path[start:end], self.path[start])


def _unit_steps(rings: Sequence[Floats]) -> tuple[Integers, Integers, Integers]:
    """Cut rings into steps one cell long. Return each one's start and direction, and its ring."""
    sizes = [len(ring) for ring in rings]
    points = np.concatenate(rings).astype(np.int64)
    sides = np.diff(points, axis=0, append=points[-1:])
    sides[np.cumsum(sizes) - 1] = 0  # a ring's last corner starts no side
    lengths = np.abs(sides).sum(axis=1)
    side = np.repeat(np.arange(len(points)), lengths)
    along = np.arange(len(side)) - (np.cumsum(lengths) - lengths)[side]
    steps = np.sign(sides)[side]
    return points[side] + steps * along[:, None], steps, np.repeat(range(len(rings)), sizes)[side]


def _cells_beside(halves: Integers) -> tuple[Integers, Integers]:
    """Return the rows and the columns ``(2, e)`` of the cells on both sides of edges' middles."""
    columns, rows = np.stack([(halves - 1) // 2, halves // 2]).transpose(2, 0, 1)
    return rows, columns


def _patches_at(padded: Integers, rows: Integers, columns: Integers) -> Integers:
    return padded[rows + 1, columns + 1]


def _key(points: Integers) -> Integers:
    return (points[..., 1] + 1) << 32 | (points[..., 0] + 1)
