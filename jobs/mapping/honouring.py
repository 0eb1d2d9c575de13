"""The cells that hold samples, or that a borehole passes through, and what was seen in each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core.base.arrays import Floats, Integers
from ...core.base.feedback import Feedback
from ...core.samples import Samples
from ..space.grid import Stack
from .domain import Domain

_PIECES_AT_ONCE = 2**18
_PIECES_PER_CELL = 4
_WIDEST_LINK = 1.5  # times the spacing that nine links in ten stay under; a wider one is a gap
_FLATTEST_LINK = 10.0  # run over rise: points that lie flatter are in two holes of one name
_POINT_WEIGHT = 1e-3  # of a sample itself, in level steps of log


@dataclass(frozen=True)
class HonouredCells:
    """An entry for each class that was seen in each cell, sorted by the cells' rows.

    Attributes:
        rows, columns, levels: ``(e,)`` the cell.
        codes: ``(e,)`` the class's position in the legend.
        shares: ``(e,)`` its share of the cell's samples or, in 3-D, of its length of log.
    """

    rows: Integers
    columns: Integers
    levels: Integers
    codes: Integers
    shares: Floats

    @classmethod
    def of(cls, samples: Samples, domain: Domain, feedback: Feedback) -> HonouredCells:
        """Gather the samples, and the stretches of hole between them, into the domain's cells."""
        grid, classes = domain.grid, len(samples.classes)
        shape = (grid.rows, grid.columns, grid.depth, classes)
        indicators = sparse.csr_matrix(samples.indicators)
        found = []
        for points, owners, lengths in _pieces(samples, domain):
            feedback.step()
            cells = np.array(domain.cells_at(points))
            inside = cells[0] >= 0
            seen = indicators[owners[inside]].tocoo()
            keys = np.ravel_multi_index((*cells[:, inside][:, seen.row], seen.col), shape)
            found.append(_summed(keys, seen.data * lengths[inside][seen.row]))
        keys, amounts = _summed(*map(np.concatenate, zip(*found)))
        cell = np.unique(keys // classes, return_inverse=True)[1]
        shares = amounts / np.bincount(cell, amounts)[cell]
        rows, columns, levels, codes = (at.astype(np.int32) for at in np.unravel_index(keys, shape))
        return cls(rows, columns, levels, codes, shares.astype(np.float32))

    def impose(self, probabilities: Floats, stack: Stack) -> None:
        """Put the shares in place of a stack's ``probabilities (K, levels, rows, columns)``.

        Cells that are nodata stay so.
        """
        top, left, height, width = stack.window
        near = slice(*np.searchsorted(self.rows, np.array([top, top + height], np.int32)))
        levels, columns = self.levels[near] - stack.levels.start, self.columns[near] - left
        inside = (levels >= 0) & (levels < len(stack.levels)) & (columns >= 0) & (columns < width)
        cells = (levels[inside], self.rows[near][inside] - top, columns[inside])
        probabilities[(slice(None), *cells)] *= 0
        probabilities[(self.codes[near][inside], *cells)] += self.shares[near][inside]


def _pieces(samples: Samples, domain: Domain) -> Iterator[tuple[Floats, Integers, Floats]]:
    """Yield points ``(m, d)``, the sample ``(m,)`` whose class each has, and their weights."""
    coords, step = samples.coords, domain.level_step or 1.0
    weights = np.ones(len(coords))
    if samples.dimensions == 3:
        # Of two classes with equal lengths in a cell, the one nearer its middle comes first.
        off_level = np.abs(((coords[:, 2] - domain.grid.levels[0]) / step + 0.5) % 1 - 0.5)
        weights = _POINT_WEIGHT * step * (1 - off_level)
    yield coords, np.arange(len(coords)), weights
    upper, lower = _links(samples)
    moves = coords[lower] - coords[upper]
    lengths = np.linalg.norm(moves, axis=1)
    cells = np.minimum(np.abs(moves[:, -1]) / step, domain.grid.depth)
    counts = 2 * np.ceil(cells * _PIECES_PER_CELL / 2).astype(np.intp).clip(1)
    batch = np.cumsum(counts) // _PIECES_AT_ONCE
    for links in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(batch)) + 1):
        link = np.repeat(links, counts[links])
        along = (np.arange(len(link)) - np.searchsorted(link, link) + 0.5) / counts[link]
        owners = np.where(along < 0.5, upper[link], lower[link])
        points = coords[upper[link]] + along[:, None] * moves[link]
        yield points, owners, lengths[link] / counts[link]


def _links(samples: Samples) -> tuple[Integers, Integers]:
    """Return the samples ``(k,)`` that have another just below in their hole, and those others."""
    if samples.dimensions == 2 or samples.groups is None:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    order = np.lexsort((-samples.coords[:, 2], samples.groups))
    moves = np.diff(samples.coords[order], axis=0)
    linked = np.diff(samples.groups[order]) == 0
    linked &= np.hypot(moves[:, 0], moves[:, 1]) <= _FLATTEST_LINK * -moves[:, 2]
    lengths = np.linalg.norm(moves, axis=1)
    if linked.any():
        linked &= lengths <= _WIDEST_LINK * np.percentile(lengths[linked], 90)
    return order[:-1][linked], order[1:][linked]


def _summed(keys: Integers, amounts: Floats) -> tuple[Integers, Floats]:
    """Return the distinct keys, sorted, and the sum of each one's amounts."""
    distinct, position = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(position, amounts, len(distinct))
