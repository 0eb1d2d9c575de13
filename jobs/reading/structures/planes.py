"""Picking the bedding out of a layer that also holds joints, faults, cleavage or lineations."""

from __future__ import annotations

import re

import numpy as np

from ....core.base.arrays import Flags, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import clean_label
from .inputs import ShapeLayer

_UNKNOWN, _BEDDING, _FOLIATION, _OTHER = range(4)
# The first that fits counts: "bedding near a fault" is bedding, but "cross-bedding" is not.
_KINDS = (
    (_OTHER, r"lineation|intersection|cross.?(bed|strat|lamin)|foreset|\bax[ie]s\b|hinge"),
    (_BEDDING, r"\bbed(s|ding)?\b|stratif|layering|schichtung|acamamento|^s0$"),
    (_FOLIATION, r"foliat|cleavage|schistosit|gneissosit|banding|schieferung|^s[1-4]$"),
    (
        _OTHER,
        r"\b(joint|fault|fracture|vein|d[yi]ke|shear|fold)(s|ing)?\b|axial|slicken|stria|"
        r"pal(a?eo)?current|kluft|klüft|diaclas|faille|falla|^(j\d|jn?t|l[1-4])$",
    ),
)
_OF_KINDS = re.compile("typ|kind|struct|feat|plane|element|categ|symb|measure", re.IGNORECASE)
_MOST_KINDS = 200


def bedding_among(layer: ShapeLayer, points: Flags, feedback: Feedback) -> Flags:
    """Return those of the ``points (f,)`` that no field says to be another structure.

    Foliation stands in for bedding where the layer has none.
    """
    fields = {name: _kinds(layer, name, points) for name in layer.columns}
    counts = {name: np.count_nonzero(kinds) for name, kinds in fields.items()}
    telling = [
        name
        for name, count in counts.items()
        if count and (_OF_KINDS.search(name) or 2 * count > points.sum())
    ]
    if not telling:
        return points
    field = max(telling, key=lambda name: (len(set(fields[name][points])) > 1, counts[name]))
    kinds = fields[field]
    others = kinds > (_BEDDING if (kinds == _BEDDING).any() else _FOLIATION)
    words = {
        clean_label(value) or "" for value, other in zip(layer.columns[field], others) if other
    }
    named = listed([f"“{word}”" for word in sorted(words)])
    if not (points & ~others).any():
        feedback.warn(
            f"By its field {field}, `BEDDING` holds no bedding, but {named}. The classes are made "
            "to follow these. Clear it, unless they do."
        )
        return points
    remark = f"Skipped {{}} whose {field} is not bedding, but {named}."
    layer.warn(others, f"{remark} To follow those instead, filter the layer.", feedback)
    return points & ~others


def _kinds(layer: ShapeLayer, field: str, points: Flags) -> Integers:
    """Return the kind of structure ``(f,)`` that a field gives to each of the ``points``."""
    texts = [value if isinstance(value, str) else "" for value in layer.columns[field]]
    distinct = set(texts)
    kinds = {text: _kind(text) for text in distinct} if len(distinct) <= _MOST_KINDS else {}
    return np.where(points, [kinds.get(text, _UNKNOWN) for text in texts], _UNKNOWN)


def _kind(text: str) -> int:
    words = text.casefold().replace("_", " ").strip()
    return next((kind for kind, pattern in _KINDS if re.search(pattern, words)), _UNKNOWN)
