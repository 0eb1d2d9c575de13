"""Water levels, screens and SPT values, from their layer to the holes that they were seen in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import Matcher, clean_label, find_name
from ...reading.boreholes.investigations.observations import KINDS
from ...reading.labels import numbers
from ...reading.structures.inputs import ShapeLayer
from .logs import Hole, Measurement

_NEEDED = ("hole", "kind", "depth")


def with_observations(holes: Sequence[Hole], layer: ShapeLayer, feedback: Feedback) -> list[Hole]:
    """Return the holes with their ``readings``, and name the rows that cannot be drawn."""
    if not layer.ids:
        feedback.warn("`OBSERVATIONS` has no features.")
        return list(holes)
    if lacking := [field for field in _NEEDED if not find_name(layer.columns, field)]:
        raise CatfieldError(
            f"`OBSERVATIONS` has no field {listed(lacking)}. Give the observations that “Read "
            "borehole logs” writes, or points with the fields hole, kind, depth and value."
        )

    def column(field: str) -> Sequence[object]:
        return layer.column(field) if find_name(layer.columns, field) else [None] * len(layer.ids)

    names, kinds, remarks = (
        [clean_label(cell) or "" for cell in column(field)] for field in ("hole", "kind", "remark")
    )
    depths, values = (
        numbers(column(field), layer.ids, f"The field {field} of `OBSERVATIONS`").tolist()
        for field in ("depth", "value")
    )
    hole_of, kind_of = Matcher.among([hole.name for hole in holes]), Matcher.among(KINDS.labels)
    readings: list[list[Measurement]] = [[] for _ in holes]
    lost: dict[str, list[str]] = {}
    for name, kind, depth, value, remark in zip(names, kinds, depths, values, remarks):
        hole, known = hole_of.get(name) if name else None, kind_of.get(kind)
        if hole is None:
            lost.setdefault("whose hole is not in `SAMPLES`", []).append(name or "no name")
        elif known is None:
            cause = f"whose kind is none of {', '.join(KINDS.labels)}"
            lost.setdefault(cause, []).append(kind or "no kind")
        elif not math.isfinite(depth):
            lost.setdefault("without a depth", []).append(name)
        else:
            readings[hole].append(Measurement(depth, KINDS.labels[known], value, remark))
    for cause, own in lost.items():
        which = listed(list(dict.fromkeys(own)), 20)
        feedback.warn(f"Left out {counted(len(own), 'observation')} {cause}: {which}.")
    return [replace(hole, readings=sorted(own)) for hole, own in zip(holes, readings)]
