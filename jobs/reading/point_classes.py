"""The legend that a map of some points would have, for colouring the points themselves."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array, Floats
from ...core.base.errors import CatfieldError
from ...core.labels import clean_label, in_order
from ...core.samples import Samples
from ..job import Job
from ..storage.rasters.legend import Legend
from .inputs import field_among
from .labels import class_labels


class PointClasses(NamedTuple):
    """A field's classes, the ``values`` that each is stored as, and whether any point has none."""

    field: str
    legend: Legend
    values: list[list[object]]
    blanks: bool


def legend_by_depth(values: Array, depths: Floats, field: str) -> Legend | None:
    """Return the classes among ``values (n,)``, with a key from the shallowest to the deepest.

    >>> legend_by_depth(np.array(["b", None, "a"]), np.array([1.0, 2, 3]), "rock").key[0]
    ['b', 'a']
    """
    stored = values.tolist()
    label_of = {value: clean_label(value) for value in set(stored)}
    labels = in_order({label for label in label_of.values() if label})
    if not labels:
        return None
    position = {label: k for k, label in enumerate(labels)}
    code_of = {value: position[label] for value, label in label_of.items() if label}
    codes = np.fromiter(map(code_of.get, stored, repeat(len(labels))), np.intp, len(stored))
    means = np.bincount(codes, np.nan_to_num(depths)) / np.bincount(codes)
    order = np.argsort(means[: len(labels)], kind="stable").tolist()
    return Legend.of(labels, field_name=field).listing([k] for k in order)


def point_classes(
    job: Job, coords: Floats, columns: Mapping[str, Array], field: str
) -> PointClasses:
    """Return the classes in one of the ``columns (n,)`` of the points at ``coords (n, d)``."""
    field = field_among(list(columns), field)
    values = columns[field].tolist()
    label_of = class_labels(values, field, False, job.feedback)
    stored: dict[str, list[object]] = {}
    for value, label in label_of.items():
        if label is not None:
            stored.setdefault(label, []).append(value)
    if not stored:
        raise CatfieldError(f"The column {field} is empty. Choose another as `STYLE_FIELD`.")
    labels = in_order(set(stored))
    position = {value: k for k, label in enumerate(labels) for value in stored[label]}
    codes = np.array([position.get(value, -1) for value in values])
    samples = Samples.from_arrays(np.nan_to_num(coords[codes >= 0]), codes[codes >= 0])
    legend = Legend.of(labels, samples=samples, field_name=field)
    return PointClasses(field, legend, [stored[label] for label in labels], bool((codes < 0).any()))
