"""The text by which a class is known, whatever type its value was stored as."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import numpy as np

from .classes import natural_key

_INTEGER = re.compile(r"[+-]?(0|[1-9][0-9]*)(\.0*)?")  # "07" is a name, and not the class 7
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_BLANKS = re.compile(r"^[\s\u200b\ufeff\0]+|[\s\u200b\ufeff\0]+$")


def clean_label(value: object) -> str | None:
    """Return a value as a label, or None if it is missing.

    >>> [clean_label(value) for value in (" Clay ", 3.0, True, 2.5, "", float("nan"), None)]
    ['Clay', '3', '1', '2.5', None, None, None]
    """
    if value is None:
        return None
    if isinstance(value, (Integral, np.bool_)):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        if not math.isfinite(number):
            return None
        if number == float(np.float32(min(max(number, -1e38), 1e38))) and not number.is_integer():
            return str(np.float32(number))  # 0.1 from a single-precision field
        return str(int(number)) if number.is_integer() else repr(number)
    if isinstance(value, bytes):
        value = value.decode("utf-8", "backslashreplace")
    return _BLANKS.sub("", unicodedata.normalize("NFC", str(value))) or None


def find_labels(
    names: str | Iterable[object], labels: Sequence[str], aliases: Sequence[str] = ()
) -> tuple[list[int], list[str]]:
    """Return the positions among ``labels`` of the ``names``, and the names that are unknown.

    The names are a list, or text with semicolons or line ends between them. One that is no label
    may differ from one in case, or be its entry in ``aliases``.

    >>> find_labels("sand; Clay; silty; peat;", ["Clay; silty", "Sand"])
    ([1, 0], ['peat'])
    """
    folded = [label.casefold() for label in labels]

    def position(name: str) -> int | None:
        for known, wanted in (labels, name), (folded, name.casefold()), (aliases, name):
            if known.count(wanted) == 1:
                return known.index(wanted)
        return None

    is_text, found, unknown = isinstance(names, str), [], []
    parts = re.split("[;\n]", names) if isinstance(names, str) else list(names)
    longest = 1 + max((label.count(";") for label in labels), default=0) if is_text else 1
    while parts:
        for count in range(min(longest, len(parts)), 0, -1):  # a label may hold semicolons
            name = clean_label(";".join(map(str, parts[:count])) if is_text else parts[0]) or ""
            if (at := position(name)) is not None:
                found.append(at)
                break
        if at is None and name:
            unknown.append(name)
        del parts[:count]
    return found, unknown


def is_integer(label: str) -> bool:
    """Tell whether a label is a whole number."""
    return _INTEGER.fullmatch(label) is not None


def in_order(labels: Iterable[str]) -> list[str]:
    """Sort labels by value if all are numbers, and otherwise in natural order."""
    ordered = sorted(labels, key=natural_key)
    return sorted(ordered, key=float) if all(map(NUMBER.fullmatch, ordered)) else ordered
