"""Taking the holes that a user distrusts out of the samples, before anything is made of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.labels import find_labels
from ..reading.collars import no_such_hole, numbered_holes, with_holes_apart
from ..reading.inputs import Records


def without_holes(
    records: Records, names: str | Sequence[object] | None, feedback: Feedback
) -> tuple[Records, tuple[str, ...]]:
    """Return the records without the named holes, and what those are called.

    The names are a list, or text with semicolons between them. They are those that messages use,
    so a hole without a name is known by its place. A name that holes share stands for them all.
    """
    if names is None:
        return records, ()
    stored = _names(records)
    records = records if records.shapes else with_holes_apart(records, feedback)
    own = _names(records)
    known = sorted({*stored, *own})
    given = names if isinstance(names, str) else np.ravel(np.array(names, object))
    found, unknown = find_labels(given, known)
    if unknown:
        raise no_such_hole("SET_ASIDE", unknown[0], known)
    chosen = {known[each] for each in found}
    aside = np.array([not chosen.isdisjoint(pair) for pair in zip(stored, own)], bool)
    if not aside.any():
        return records, ()
    if aside.all():
        raise CatfieldError("`SET_ASIDE` names every hole. Leave some to make the model from.")
    holes = tuple(sorted({own[row] for row in np.flatnonzero(aside).tolist()}))
    feedback.info(
        f"Set aside {counted(len(holes), 'hole')}, with {counted(int(aside.sum()), 'sample')}: "
        f"{listed(holes, len(holes))}."
    )
    rows = np.flatnonzero(~aside)
    shapes = {
        new: records.shapes[row] for new, row in enumerate(rows.tolist()) if row in records.shapes
    }
    return replace(records.take(rows), shapes=shapes), holes


def _names(records: Records) -> list[str]:
    """Return what each row's hole is called."""
    holes, names = numbered_holes(records, np.arange(len(records.ids)))
    places = records.coords[np.unique(holes, return_index=True)[1], :2].tolist()
    names = [name or "({:.10g}, {:.10g})".format(*place) for name, place in zip(names, places)]
    return [names[hole] for hole in holes.tolist()]
