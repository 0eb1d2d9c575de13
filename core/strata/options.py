"""Reading the options ``ORDER`` and ``CUTTING``."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Array, Integers
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..base.summary import listed
from ..labels import clean_label, find_labels

_MOST_NAMED = 20
_BAR = "\ue000"  # stands for a vertical bar that is part of a label


def read_order(order: Any, classes: Array, feedback: Feedback) -> list[Integers]:
    """Return the positions among ``classes`` of each package's, or refuse a faulty ``order``.

    It is a list of classes or of lists of them, or text: semicolons between the packages, and
    vertical bars between the classes of one.

    >>> [each.tolist() for each in read_order("c; a | b", np.array(list("abc")), Feedback())]
    [[2], [0, 1]]
    """
    packages, unknown = _packages(order, classes, "ORDER")
    codes = np.array([code for package in packages for code in package], np.intp)
    counts, names = np.bincount(codes, minlength=len(classes)), classes.astype(str)
    strangers = f"`ORDER` names {listed(unknown)}, which no sample has." if unknown else ""
    for fault, faulty in ("lacks", names[counts == 0]), ("repeats", names[counts > 1]):
        if len(faulty):
            raise CatfieldError(
                f"`ORDER` {fault} {listed(faulty.tolist(), _MOST_NAMED)}. List every class once, "
                "from the top down and with semicolons between them, or give no order. Put a "
                f"vertical bar between classes that interbed. {strangers}".strip()
            )
    if unknown:
        feedback.warn(f"{strangers} The model is made of the other units.")
    return [np.array(package, np.intp) for package in packages]


def read_cutting(cutting: Any, classes: Array) -> Integers:
    """Return the positions among ``classes`` of those that are ``cutting``, which may be "none"."""
    packages, unknown = _packages(cutting, classes, "CUTTING")
    if unknown and (packages or [name.casefold() for name in unknown] != ["none"]):
        raise CatfieldError(
            f"`CUTTING` names {listed(unknown)}, which no sample has. The classes are "
            f"{listed(classes.astype(str).tolist(), _MOST_NAMED)}."
        )
    return np.array([code for package in packages for code in package], np.intp)


def _packages(given: Any, classes: Array, option: str) -> tuple[list[list[int]], list[str]]:
    """Return the known classes of each package that has any, and the names that are unknown."""
    if not np.iterable(given):
        raise CatfieldError(f"`{option}` is {given!r}. Give a list of classes.")
    labels = [clean_label(label) or "" for label in classes.tolist()]
    if isinstance(given, str):
        packages, unknown = _from_text(given, labels)
        if unknown and ";" not in given:
            packages, unknown = _from_text(given.replace(",", ";"), labels)
    else:
        lists = (each if isinstance(each, (list, tuple, set)) else [each] for each in given)
        found = [find_labels(each, labels) for each in lists]
        packages, unknown = [each[0] for each in found], [n for each in found for n in each[1]]
    return [package for package in packages if package], unknown


def _from_text(text: str, labels: list[str]) -> tuple[list[list[int]], list[str]]:
    for label in sorted(labels, key=len, reverse=True):
        text = text.replace(label, label.replace("|", _BAR))
    parts, labels = text.split("|"), [label.replace("|", _BAR) for label in labels]
    unknown = [name for part in parts for name in find_labels(part, labels)[1]]
    names = [*labels, *dict.fromkeys(unknown)]
    packages: list[list[int]] = [[]]
    for part in parts:
        for place, code in enumerate(find_labels(part, names)[0]):
            if place:
                packages.append([])
            packages[-1] += [code] * (code < len(labels))
    return packages, unknown
