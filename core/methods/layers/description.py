"""Tables that tell what a fit of layers found."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.summary import Table
from .logs import Succession
from .stack import Stack


def table_of_units(classes: Array, logs: Succession, stack: Stack | None, note: str) -> Table:
    """Return the units among ``classes (K,)`` in order. A single unit has no ``stack``."""
    count = len(logs.order)
    columns: dict[str, Sequence[object]] = {"Unit": classes[logs.order].tolist()}
    columns["Holes"] = np.bincount(np.unique(logs.runs.hole * count + logs.unit) % count).tolist()
    if stack is not None:
        columns["Median thickness logged"] = stack.pile.thickness.tolist()
        if stack.pile.cuts.any():
            columns["Base cuts"] = [*np.where(stack.pile.cuts, "yes", "no").tolist(), None]
        if stack.following.any():
            columns["Base follows the ground"] = [*stack.following.round(2) + 0.0, None]
            note = f"A base that follows the ground has about 1, and one that ignores it 0. {note}"
    return Table("Units from the top down", list(columns), list(zip(*columns.values())), note)


def table_of_surfaces(stack: Stack) -> Table:
    """Return the fitted numbers that a user can judge."""
    scales = np.linalg.svd(stack.covariance.axes, compute_uv=False)
    rows = [
        ("Range", 1 / scales[1]),
        ("Anisotropy ratio", scales[1] / scales[0]),
        ("Error of a logged contact", float(np.sqrt(stack.covariance.error.diagonal().mean()))),
        ("Factor on the doubt, from held-out holes", stack.width),
    ]
    return Table("Surfaces of the contacts", ("Quantity", "Value"), rows, has_ranges=True)
