"""Which classes there are, in which order, and how numbers are cut into them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .base.arrays import Array, Floats, Integers
from .base.errors import CatfieldError


def natural_key(label: object) -> tuple[Any, ...]:
    """Return a sort key that reads runs of digits as numbers and ignores case first.

    >>> sorted(["unit 10", "Unit 9", "clay"], key=natural_key)
    ['clay', 'Unit 9', 'unit 10']
    """
    text = str(label)
    parts = re.split(r"([0-9]{1,30})", text.casefold())
    return [int(part) if odd % 2 else part for odd, part in enumerate(parts)], text


def encode(labels: Any) -> tuple[Array, Integers]:
    """Return the classes ``(K,)`` in natural order, and each label's position among them."""
    array = np.asarray(labels)
    if array.ndim != 1:
        raise CatfieldError(f"The labels have shape {array.shape}. Give one label per sample.")
    if array.dtype.kind in "biuf":
        _refuse_missing(not np.isfinite(array).all())
        return np.unique(array, return_inverse=True)
    items = array.tolist()
    distinct = list(set(items))
    _refuse_missing(any(_is_missing(label) for label in distinct))
    numeric = all(isinstance(label, (int, float)) for label in distinct)
    distinct.sort(key=None if numeric else natural_key)
    position = {label: index for index, label in enumerate(distinct)}
    codes = np.fromiter(map(position.__getitem__, items), np.intp, len(items))
    return np.array(distinct, dtype=None if numeric else array.dtype), codes


def widened(shares: Floats, classes: Array, every: Array) -> Floats:
    """Return ``shares (n, k)`` of ``classes`` with a column for each of ``every``, which has them.

    >>> widened(np.array([[0.4, 0.6]]), np.array(["a", "c"]), np.array(["c", "b", "a"]))
    array([[0.6, 0. , 0.4]])
    """
    found, labels = np.zeros((len(shares), len(every))), every.tolist()
    found[:, [labels.index(label) for label in classes.tolist()]] = shares
    return found


def checked_breaks(breaks: Sequence[Any]) -> tuple[float, ...]:
    """Return the thresholds as floats, refusing any that do not rise."""
    try:
        numbers = tuple(float(value) for value in breaks)
    except (TypeError, ValueError):
        numbers = ()
    if not numbers or not np.isfinite(numbers).all() or (np.diff(numbers) <= 0).any():
        raise CatfieldError(
            f"The breaks are {breaks!r}. Give one or more numbers in rising order, "
            "such as 0.5, 2, 10."
        )
    return numbers


def thirds(values: Floats) -> tuple[float, ...]:
    """Return round thresholds that cut ``values (n,)`` into three classes of about equal size."""
    cuts = np.quantile(values, [1 / 3, 2 / 3])
    size = np.ptp(cuts) or np.ptp(values) or 1.0
    return tuple(np.unique(cuts.round(2 - int(np.floor(np.log10(size))))).tolist())


def cut(values: Floats, breaks: Sequence[float]) -> tuple[Array, Integers]:
    """Return the intervals' names, and each value's interval. A break belongs to the upper one.

    >>> cut(np.array([0.1, 2.0, 1.0]), [0.5, 2])
    (array(['< 0.5', '0.5 – 2', '≥ 2'], dtype='<U7'), array([0, 2, 1]))
    """
    edges = [f"{edge:.15g}" for edge in breaks]
    inner = [f"{low} – {high}" for low, high in zip(edges, edges[1:])]
    names = np.array([f"< {edges[0]}", *inner, f"≥ {edges[-1]}"])
    return names, np.searchsorted(breaks, values, side="right")


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA has no truth value
        return True


def _refuse_missing(missing: bool) -> None:
    if missing:
        raise CatfieldError("Some labels are missing (None or NaN). Leave those samples out.")
