"""The cells that hold samples, or that a borehole passes through, and what was seen in each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...core.base.arrays import Floats, Integers
from ...core.base.feedback import Feedback
from ...core.logs import Logs
from ...core.samples import Samples
from ..space.grid import TileStack
from .domain import Domain

_PIECES_AT_ONCE = 2**15
_PIECES_PER_CELL = 8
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

    def impose(self, probabilities: Floats, stack: TileStack) -> None:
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
    if samples.dimensions == 2:
        return
    logs = _seen(samples.logs)
    ends = logs.ends
    moves = ends[:, 1] - ends[:, 0]
    cells = np.minimum(np.abs(moves[:, 2]) / step, domain.grid.depth)
    counts = np.ceil(cells * _PIECES_PER_CELL).clip(1)
    weights = np.linalg.norm(moves, axis=1) / counts
    batches = np.flatnonzero(np.diff(np.cumsum(counts) // _PIECES_AT_ONCE)) + 1
    for batch in np.split(np.arange(len(counts)), batches):
        some = logs.only(batch)
        within, depths, _ = some.cut(some.lengths / counts[batch])
        yield some.at(some.holes[within], depths), some.rows[within], weights[batch][within]


def _seen(logs: Logs) -> Logs:
    """Return the logs without what is only guessed beyond a hole's last points, or into a gap."""
    if logs.slack is None:
        return logs
    apart = (np.diff(logs.holes) != 0) | ~np.isclose(logs.bases[:-1], logs.tops[1:], 1e-9)
    tops = logs.tops + logs.slack[:, 0] * np.append(True, apart)
    bases = logs.bases - logs.slack[:, 1] * np.append(apart, True)
    return replace(logs, tops=tops, bases=bases).only(bases - tops > 1e-9)


def _summed(keys: Integers, amounts: Floats) -> tuple[Integers, Floats]:
    """Return the distinct keys, sorted, and the sum of each one's amounts."""
    distinct, position = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(position, amounts, len(distinct))
