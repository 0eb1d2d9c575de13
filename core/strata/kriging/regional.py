"""The surfaces of all contacts, for a survey of any size, as a weighted mean of local krigings.

The map is divided into overlapping boxes of holes, and a long column into windows of contacts.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...learnt import Learnt
from ...search.partition import Partition, jittered
from ..picks import Picks
from .covariance import Covariance, Pile
from .local_surfaces import LocalSurfaces

_WIDEST_WINDOW = 16  # contacts that are kriged together
_MOST_PICKS = 1000  # in one kriging of a small survey
_MOST_HOLES, _FEWEST_HOLES = 96, 40  # in one kriging; a large survey has the fewest
_LARGE_SURVEY = 1000  # holes
_INSIDE = 0.6  # the share of a box's holes that may lie within it
_FITTED_PICKS, _BLOCK_PICKS = 700, 350  # to fit the covariance: in all, and in one block


class Regional:
    """Divides up the ``picks`` of holes at ``collars (H, 2)``. Call ``solve`` before ``at``.

    A box is kriged when it is first needed, and then kept. It is the same whoever asks first.
    """

    def __init__(
        self,
        picks: Picks,
        collars: Floats,
        pile: Pile,
        feedback: Feedback,
        learnt: Learnt | None = None,
    ) -> None:
        self._picks, self._pile, self._collars = picks, pile, jittered(collars)
        self._starts = np.searchsorted(picks.hole, np.arange(len(collars) + 1))
        count = len(pile.cuts)
        self._windows = np.array_split(np.arange(count), -(-count // _WIDEST_WINDOW))
        size = min(_MOST_HOLES, _MOST_PICKS // len(self._windows[0]))
        size = _FEWEST_HOLES if len(collars) > _LARGE_SURVEY else size
        sizes, arrivals = (int(_INSIDE * size), size), learnt.enrol(collars) if learnt else None
        self._partition = Partition(self._collars, *sizes, feedback, learnt, arrivals)
        self._solved: dict[int, list[LocalSurfaces]] = {}

    def blocks(self) -> list[Picks]:
        """Return a few compact blocks of crossed picks, spread over the survey and the column."""
        rng = np.random.default_rng(0)
        blocks, room = [], _FITTED_PICKS
        unused = self._picks.crossed
        for turn, number in enumerate(rng.permutation(list(self._partition.boxes)).repeat(2)):
            rows = self._rows(number, self._windows[turn % len(self._windows)])
            rows = rows[unused[rows]]
            if len(rows) > _BLOCK_PICKS:
                along = self._collars[self._picks.hole[rows], 0]
                half = min(_BLOCK_PICKS, len(rows) // 2)
                rows = np.sort(rows[np.argsort(along, kind="stable")[:half]])
            if len(rows):
                blocks.append(self._picks.take(rows))
                unused[rows], room = False, room - len(rows)
            if room <= _BLOCK_PICKS / 2:
                break
        return blocks

    def solve(
        self, covariance: Covariance, tests: Floats, holes: Integers, feedback: Feedback
    ) -> Floats:
        """Return what ``at`` would give at ``tests (t, 3)`` without their ``holes (t,)``."""
        self._covariance = covariance
        held_out = np.empty((2, len(self._pile.cuts), len(tests)))
        collars, done = self._collars[holes], 0
        for number, box in self._partition.boxes.items():
            if (owned := box.owns(collars)).any():
                feedback.step(done / len(tests))
                solved = self._solve(number, tests[owned], holes[owned])
                held_out[..., owned] = np.hstack([local.held_out for local in solved])
                done += owned.sum()
        following = [np.hstack([local.following for local in box]) for box in self._solved.values()]
        self.following = np.mean(following, axis=0)
        return held_out

    def at(self, places: Floats) -> Floats:
        """Return the surfaces' heights and their variances ``(2, J, m)`` at ``places (m, 3)``."""
        found, total = np.zeros((2, len(self._pile.cuts), len(places))), np.zeros(len(places))
        for number, rows, weights in self._partition.covering(places[:, :2]):
            solved = self._solved.get(number) or self._solve(number, places[:0], rows[:0])
            found[..., rows] += np.hstack([local.at(places[rows]) for local in solved]) * weights
            total[rows] += weights
        return found / total

    def _solve(self, number: int, tests: Floats, holes: Integers) -> list[LocalSurfaces]:
        solved = []
        for window in self._windows:
            picks = self._picks.take(self._rows(number, window))
            solved.append(LocalSurfaces(picks, window, self._pile, self._covariance, tests, holes))
        self._solved[number] = solved
        return solved

    def _rows(self, number: int, window: Integers) -> Integers:
        """Return the rows of the picks of a box's holes, within a ``window`` of contacts.

        Where they have none, the nearest holes that have some stand in for them.
        """
        holes = self._partition.members(number)
        rows = np.concatenate([np.arange(*self._starts[hole : hole + 2]) for hole in holes])
        rows = rows[np.isin(self._picks.contact[rows], window)]
        if not len(rows):
            rows = np.flatnonzero(np.isin(self._picks.contact, window))
            away = self._collars[self._picks.hole[rows]] - self._collars[holes].mean(axis=0)
            rows = np.sort(rows[np.argsort(np.hypot(*away.T), kind="stable")[:_BLOCK_PICKS]])
        return rows
