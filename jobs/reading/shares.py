"""What a polygon holds, as text that is both written and read: "A 60%; B 40%"."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...core.base.arrays import Floats

_SHARE = r"(?P<share>\d+(?:[.,]\d+)?)\s*%"
_END = r"(?:\s*[;,/+|\n]\s*|\s*\Z)"
_FORMS = (
    re.compile(rf"(?P<label>.+?)(?:\s*[:=(]\s*|\s+){_SHARE}\)?{_END}", re.DOTALL),
    re.compile(rf"{_SHARE}\s*(?P<label>.+?)(?:{_END}(?=\d+(?:[.,]\d+)?\s*%)|;?\s*\Z)", re.DOTALL),
)
_MOST_BYTES = 254
_LEAST_TOTAL = 50  # per cent; less is part of a name, as in "Loam, slope 6%"


def read_shares(text: str) -> list[tuple[str, float]]:
    """Return the labels and percentages in a text. One that lists none is a label with 100.

    >>> read_shares("Clay; silty 60%; 3 (37,5 %)"), read_shares("70% A, 30% B")
    ([('Clay; silty', 60.0), ('3', 37.5)], [('A', 70.0), ('B', 30.0)])
    >>> read_shares("Loam, slope 6%"), read_shares("Loam, 25-60% slopes")
    ([('Loam, slope 6%', 100.0)], [('Loam, 25-60% slopes', 100.0)])
    """
    for form in _FORMS:
        parts = list(form.finditer(text))
        shares = [(each["label"].strip(), float(each["share"].replace(",", "."))) for each in parts]
        whole = sum(len(each[0]) for each in parts) == len(text)
        if whole and (len(shares) > 1 or sum(share for _, share in shares) >= _LEAST_TOTAL):
            return shares
    return [(text, 100.0)]


def write_shares(labels: Sequence[str], shares: Floats) -> str:
    """Return ``shares (K,)`` as whole percentages that add up to 100, the greatest first.

    The smallest are left out if the text would not fit in a shapefile.

    >>> write_shares(["A", "B", "C", "D"], np.array([0.333, 0.002, 0.331, 0.334]))
    'D 34%; A 33%; C 33%'
    """
    exact = 100 * shares / shares.sum()
    whole = exact.astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: 100 - whole.sum()]] += 1
    order = np.argsort(-exact, kind="stable")
    parts = [f"{labels[k]} {whole[k]}%" for k in order[whole[order] > 0]]
    while len(parts) > 1 and len("; ".join(parts).encode(errors="replace")) > _MOST_BYTES:
        parts.pop()
    return "; ".join(parts)
