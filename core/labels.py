"""The text by which a class is known, whatever type its value was stored as."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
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


def is_integer(label: str) -> bool:
    """Tell whether a label is a whole number."""
    return _INTEGER.fullmatch(label) is not None


def in_order(labels: Iterable[str]) -> list[str]:
    """Sort labels by value if all are numbers, and otherwise in natural order."""
    ordered = sorted(labels, key=natural_key)
    return sorted(ordered, key=float) if all(map(NUMBER.fullmatch, ordered)) else ordered
