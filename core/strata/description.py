"""What a fit of packages and surfaces found, in tables and warnings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..base.feedback import Feedback
from ..base.summary import Table, counted, listed
from .checks import Misfits
from .stack import Stack
from .succession import Succession
from .surfaces import package_name

_MOST_NAMED = 20  # holes in a warning
_MOST_STRAYS = 8
_SLIP = 0.03  # of the usual thickness of a unit
_MOST_LISTED = 50  # runs in the table of those out of order
_MUCH_DISORDER = 0.15  # of the logged length


class Contact(NamedTuple):
    """The top of a ``package`` in a ``hole``: its height as ``logged``, and as ``predicted``.

    That is from the other holes, with the standard deviation ``error``.
    """

    hole: str
    package: str
    logged: float
    predicted: float
    error: float

    @property
    def difference(self) -> float:
        """How much higher the log has it."""
        return self.logged - self.predicted


class Description:
    """Words a ``stack`` whose heights are measured from ``origin``.

    Attributes:
        names: what each package is called.
    """

    def __init__(
        self,
        succession: Succession,
        stack: Stack,
        classes: Array,
        hole_name: Callable[[int], str],
        origin: float,
    ) -> None:
        self._succession, self._stack, self._classes = succession, stack, classes
        self._hole_name, self._origin = hole_name, origin
        self.names = [package_name(classes[each].tolist()) for each in succession.packages]

    def contacts(self) -> list[Contact]:
        """Return every logged contact, worst first."""
        return self._worst_first(self._stack.misfits) if self._stack.count else []

    def tables(self, given: bool) -> list[Table]:
        """Return the tables for the log and the report. The order may have been ``given``."""
        tables = [self._units(given)]
        if self._stack.count:
            tables.append(self._surfaces())
        return tables if self._succession.kept.all() else [*tables, self._out_of_order()]

    def warn(self, strict: bool, feedback: Feedback) -> None:
        """Name the holes that break the order, and those that the others make incredible."""
        succession = self._succession
        if len(holes := np.unique(succession.runs.hole[~succession.kept])):
            names = [self._hole_name(hole) for hole in holes[: _MOST_NAMED + 1]]
            names += [""] * (len(holes) - len(names))
            fate = "The model leaves them out" if strict else "Each is a lens around its hole"
            cure = "Check their logs, and the order." if strict else ""
            if succession.disorder > _MUCH_DISORDER:
                cure = "These classes hardly lie in one order: the automatic method needs none."
            (feedback.warn if strict else feedback.info)(
                f"The order of the units is broken in {counted(len(holes), 'hole')}: "
                f"{listed(names, _MOST_NAMED)}. The contacts ignore the "
                f"{counted(int((~succession.kept).sum()), 'run')} out of order "
                f"({succession.disorder:.1%} of the logged length). {fate}. {cure}".rstrip()
            )
        if self._stack.count and len(self._stack.strays.hole):
            worst: dict[str, Contact] = {}
            for each in self._worst_first(self._stack.strays):
                worst.setdefault(each.hole, each)
            named = [self._stray(each) for each in worst.values()]
            feedback.warn(
                f"{counted(len(named), 'hole differs', 'holes differ')} grossly from those around: "
                f"{listed(named, _MOST_STRAYS)}. The surfaces meet such a log, and bend only "
                "around it. Check its level, and whether it is a shaft or a pit. To leave it out, "
                "name it in `SET_ASIDE`."
            )

    def warn_of_denials(
        self, names: Array, holes: Integers, misses: Floats, feedback: Feedback
    ) -> None:
        """Name the picks that ``holes`` overrule, unless they miss by no more than a pen does."""
        worst: dict[str, str] = {}
        for at in np.argsort(-misses, kind="stable"):
            if misses[at] > _SLIP * self._stack.pile.thickness.mean():
                said = f"{names[at]} (by {misses[at]:.3g}, at {self._hole_name(holes[at])})"
                worst.setdefault(names[at], said)
        if worst:
            feedback.warn(
                f"The logs contradict {listed(list(worst.values()), _MOST_NAMED)}. Beside a hole "
                "its log wins. Move the pick, or name the hole in `SET_ASIDE`."
            )

    def _stray(self, contact: Contact) -> str:
        number, by = self.names.index(contact.package), contact.difference
        if by < 0 and number:  # the hole may not have the package that would come next
            return f"{contact.hole} (the base of {self.names[number - 1]} is {-by:.3g} lower)"
        side = "higher" if by > 0 else "lower"
        return f"{contact.hole} (the top of {contact.package} is {abs(by):.3g} {side})"

    def _worst_first(self, misfits: Misfits) -> list[Contact]:
        misfits = misfits.take(
            np.argsort(-np.abs(misfits.logged - misfits.predicted), kind="stable")
        )
        capped, origin = self._stack.capped, self._origin
        return [
            Contact(
                self._hole_name(hole), self.names[unit - capped], at + origin, found + origin, error
            )
            for hole, unit, at, found, error in zip(*(column.tolist() for column in misfits))
        ]

    def _units(self, given: bool) -> Table:
        succession, stack, count = self._succession, self._stack, len(self.names)
        seen = np.unique(succession.runs.hole * count + succession.unit) % count
        columns: dict[str, Sequence[Any]] = {
            "Unit": self.names,
            "Holes": np.bincount(seen).tolist(),
        }
        note = "The order is as given."
        if not given:
            note = f"The order is that of most holes. To give it, copy: {'; '.join(self.names)}"
        if count > 1:
            own = slice(stack.capped, None)
            columns["Median thickness logged"] = stack.pile.thickness[own].tolist()
            if stack.pile.cuts.any():
                columns["Base cuts"] = [*np.where(stack.pile.cuts[own], "yes", "no").tolist(), None]
            if stack.following.any():
                columns["Base follows the ground"] = [*stack.following[own].round(2) + 0.0, None]
                note = (
                    f"A base that follows the ground has about 1, and one that ignores it 0. {note}"
                )
        if stack.capped:
            note = f"The logs begin below the ground, and nothing is modelled above them. {note}"
        return Table("Units from the top down", list(columns), list(zip(*columns.values())), note)

    def _surfaces(self) -> Table:
        stack = self._stack
        scales: Floats = np.linalg.svd(stack.covariance.axes, compute_uv=False)
        rows = [("Range", 1 / scales[1]), ("Anisotropy ratio", scales[1] / scales[0])]
        if len(misses := np.abs(stack.misfits.logged - stack.misfits.predicted)):
            rows.append(("Median error at a contact, without its hole", float(np.median(misses))))
        rows.append(("Factor on the errors, from held-out holes", float(np.median(stack.factors))))
        return Table("Surfaces of the contacts", ("Quantity", "Value"), rows, has_ranges=True)

    def _out_of_order(self) -> Table:
        broken = np.flatnonzero(~self._succession.kept)
        runs = self._succession.runs.take(broken[:_MOST_LISTED])
        rows = [
            (self._hole_name(hole), self._classes[code], *(heights + self._origin).tolist())
            for hole, code, heights in zip(runs.hole, runs.code, runs.heights)
        ]
        note = f"These are the first of {len(broken):,}." if len(broken) > len(rows) else ""
        return Table("Runs out of order", ("Hole", "Class", "From z", "To z"), rows, note)
