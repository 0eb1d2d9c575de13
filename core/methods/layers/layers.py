"""The layers method: its options, and what it tells the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.arrays import Array, Floats, Integers
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.summary import Table, counted, listed
from ...estimator import Estimator
from ...labels import clean_label, find_labels
from ...samples import Samples
from ..ground import Ground
from .description import table_of_surfaces, table_of_units
from .erosion import Structure, fit_stack
from .logs import Succession
from .stack import MOST_UNITS, Stack

_MOST_HELD_OUT = 8_000  # samples, in whole holes
_MOST_NAMED = 20  # holes in a warning
_MOST_LISTED = 50  # runs in the table of those out of order
_MUCH_DISORDER = 0.15  # of the samples


class Layers(Estimator):
    """Units in stratigraphic order, between contacts that never cross. It needs boreholes.

    All contacts are kriged together. A hole that ends in a unit, or misses one, bounds the
    contacts that it did not meet, so units pinch out. Runs that break the order are named in a
    warning, and count only towards how often one unit is logged in the place of another.

    Args:
        order: the classes from the top down, as a list or with semicolons between them. By
            default it is found from the holes.
        cutting: the classes whose base cuts those below, as erosion does. Any other unit rests
            against older ones that rise through it. By default they are found from the holes;
            give an empty list, or "none", for none.

    Attributes:
        order_: the classes of the samples, from the top down.

    >>> coords = [[x, 0, z] for x in (0, 100) for z in range(8)]
    >>> model = Layers().fit(coords, 2 * ["rock"] + 6 * ["soil"] + 6 * ["rock"] + 2 * ["soil"])
    >>> model.order_.tolist(), model.predict([[20, 0, 3.5], [80, 0, 3.5]]).tolist()
    (['soil', 'rock'], ['soil', 'rock'])
    """

    name = "layers"
    title = "Layers"
    uses_ground = True
    uses_faults = True
    needs_boreholes = True

    def __init__(
        self, *, order: Sequence[Any] | None = None, cutting: Sequence[Any] | None = None
    ) -> None:
        self.order = order
        self.cutting = cutting

    def describe(self) -> list[Table]:
        tables = (
            [self._units] if self._stack is None else [self._units, table_of_surfaces(self._stack)]
        )
        if self._stack is not None and (faults := self._stack.pile.faults) is not None:
            tables.append(faults.table(np.exp(self._stack.parameters[-1])))
        return [*tables, self._out_of_order] if self._out_of_order.rows else tables

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        if samples.dimensions != 3:
            raise CatfieldError(
                "Layers needs boreholes, and these samples have no heights. Give points with x, y "
                "and z, or choose a method that makes a 2-D map."
            )
        if len(self.classes_) > MOST_UNITS:
            raise CatfieldError(
                f"There are {len(self.classes_):,} classes, and Layers takes at most {MOST_UNITS} "
                "units. Merge them with `GROUPS`, or choose the automatic method."
            )
        self._given = None if self.order is None else self._checked_order(feedback)
        self._structure = Structure(None, None if self.cutting is None else self._checked_cutting())
        logs = self._learn(samples, feedback)
        note = "The order is as given."
        if self.order is None:
            note = (
                "The order is that of most holes. To give it, copy: "
                f"{'; '.join(map(str, self.order_))}"
            )
        self._units = table_of_units(self.classes_, logs, self._stack, note)
        self._out_of_order = self._report_disorder(samples, logs, feedback)

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Learn everything but the covariance and the cuts, which a fold keeps from the whole."""
        self._learn(samples, feedback)

    def _learn(self, samples: Samples, feedback: Feedback) -> Succession:
        logs = Succession(samples, self._given, feedback)
        self.order_, self._ground = self.classes_[logs.order], Ground(samples)
        self._proportions = samples.proportions
        self._stack: Stack | None = None
        if len(logs.order) > 1:
            samples, rows = self._ground.under(samples), _to_hold_out(logs.holes)
            self._stack, self._structure = fit_stack(samples, logs, self._structure, rows, feedback)
        return logs

    def _predict_below(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        if self._stack is None:
            return np.tile(self._proportions, (len(points), 1))
        return self._stack.probabilities(points, self._ground.relief(points, ground)).T

    def _codes(self, labels: Any, option: str) -> tuple[Integers, list[str]]:
        """Return the positions in ``classes_`` of the known ``labels``, and the unknown ones."""
        if not np.iterable(labels):
            raise CatfieldError(f"`{option}` is {labels!r}. Give a list of classes.")
        known = [clean_label(label) or "" for label in self.classes_.tolist()]
        codes, unknown = find_labels(labels, known)
        if isinstance(labels, str) and unknown and ";" not in labels:
            codes, unknown = find_labels(labels.replace(",", ";"), known)
        return np.array(codes, np.intp), unknown

    def _checked_cutting(self) -> Array:
        codes, unknown = self._codes(self.cutting, "CUTTING")
        if unknown and (len(codes) or [name.casefold() for name in unknown] != ["none"]):
            raise CatfieldError(
                f"`CUTTING` names {listed(unknown)}, which no sample has. The classes are "
                f"{listed(self.classes_.astype(str).tolist(), _MOST_NAMED)}."
            )
        return self.classes_[codes]

    def _checked_order(self, feedback: Feedback) -> Integers:
        codes, unknown = self._codes(self.order, "ORDER")
        counts, names = np.bincount(codes, minlength=len(self.classes_)), self.classes_.astype(str)
        strangers = f"`ORDER` names {listed(unknown)}, which no sample has." if unknown else ""
        for fault, classes in ("lacks", names[counts == 0]), ("repeats", names[counts > 1]):
            if len(classes):
                raise CatfieldError(
                    f"`ORDER` {fault} {listed(classes.tolist(), _MOST_NAMED)}. List every class "
                    "once, from the top down and with semicolons between them, or give no order. "
                    f"{strangers}".strip()
                )
        if unknown:
            feedback.warn(f"{strangers} The model is made of the other units.")
        return codes

    def _report_disorder(self, samples: Samples, logs: Succession, feedback: Feedback) -> Table:
        """Warn of the holes that break the order, and return a table of their runs that do."""
        runs = logs.runs.take(~logs.kept)
        firsts = runs.first[np.unique(runs.hole, return_index=True)[1]]
        if len(firsts):
            names = [self._hole_name(samples, row) for row in firsts]
            cure = "Check their logs, and the order."
            if logs.disorder > _MUCH_DISORDER:
                cure = "These classes hardly lie in one order: the automatic method needs none."
            feedback.warn(
                f"The order of the units is broken in {counted(len(names), 'hole')}: "
                f"{listed(names, _MOST_NAMED)}. The contacts ignore the "
                f"{counted(int(runs.size.sum()), 'sample')} out of order "
                f"({logs.disorder:.1%} of all). {cure}"
            )
        heights, shown = samples.coords[:, 2] + self.centre_[2], slice(_MOST_LISTED)
        rows = [
            (self._hole_name(samples, first), self.classes_[code], heights[first], heights[last])
            for code, first, last in zip(runs.code[shown], runs.first[shown], runs.last[shown])
        ]
        note = f"These are the first of {len(runs.code):,}." if len(runs.code) > len(rows) else ""
        return Table("Runs out of order", ("Hole", "Class", "From z", "To z"), rows, note)

    def _hole_name(self, samples: Samples, row: int) -> str:
        if samples.group_names is not None and samples.groups is not None:
            return str(samples.group_names[samples.groups[row]])
        return "({:.10g}, {:.10g})".format(*(samples.coords[row] + self.centre_)[:2])


def _to_hold_out(holes: Integers) -> Integers:
    """Return the rows of all samples or, of too many, those of some ``holes (n,)`` at random."""
    turns = np.random.default_rng(0).permutation(holes.max() + 1)[holes]
    return np.sort(np.argsort(turns, kind="stable")[:_MOST_HELD_OUT])
