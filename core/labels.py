"""The text by which a class is known, whatever type its value was stored as."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Generic, TypeVar

import numpy as np

from .classes import natural_key

_INTEGER = re.compile(r"[+-]?(0|[1-9][0-9]*)(\.0*)?")  # "07" is a name, and not the class 7
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_BLANKS = re.compile(r"^[\s\u200b\ufeff\0]+|[\s\u200b\ufeff\0]+$")
_ENDS = re.compile(r"(?<=[;\n])")

Meaning = TypeVar("Meaning")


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


class Matcher(Generic[Meaning]):
    """Finds what a name means among the ``known`` ones, of which earlier mappings come first.

    The exact spelling wins. Next is one that differs in its blanks or as 3 does from 3.0, and last
    one that differs in case too. A loose spelling that could mean two things means neither.

    >>> matcher = Matcher.among(["Made\\nground", "3", "Clay", "CLAY"])
    >>> [matcher.get(name) for name in ("made ground", "3.0", "CLAY", "clay")]
    [0, 1, 3, None]
    """

    def __init__(self, *known: Mapping[str, Meaning]) -> None:
        self._tables = []
        for meanings in known:
            for spell in (str, _tidied, lambda text: _tidied(text).casefold()):
                table: dict[str, Meaning | None] = {}
                for name, meaning in meanings.items():
                    key = spell(name)
                    table[key] = meaning if table.get(key, meaning) == meaning else None
                self._tables.append((spell, table))

    @staticmethod
    def among(*lists: Sequence[str]) -> Matcher[int]:
        """Return the matcher in which each name means its position in its list."""
        return Matcher(*({name: at for at, name in enumerate(names)} for names in lists))

    def get(self, name: str) -> Meaning | None:
        """Return what a name means, or None."""
        found = (table.get(spell(name)) for spell, table in self._tables)
        return next((meaning for meaning in found if meaning is not None), None)


def find_name(names: Iterable[str], *wanted: str) -> str | None:
    """Return the first of the ``wanted`` that is among the ``names``, as it is spelt there.

    >>> find_name(["ID", "Label"], "name", "label")
    'Label'
    """
    return next(filter(None, map(Matcher({name: name for name in names}).get, wanted)), None)


def find_labels(
    names: str | Iterable[object], labels: Sequence[str], aliases: Sequence[str] = ()
) -> tuple[list[int], list[str]]:
    """Return the positions among ``labels`` of the ``names``, and the names that are unknown.

    The names are a list, or text with semicolons or line ends between them. Each is a label or its
    entry in ``aliases``, as ``Matcher`` finds them. So a space stands for a line break within a
    label, which a dialog's one line cannot hold.

    >>> find_labels("sand; Clay; silty; peat;", ["Clay; silty", "Sand"])
    ([1, 0], ['peat'])
    >>> find_labels("Made ground\\nSoft\\nclay", ["Soft\\r\\nclay", "Made\\nground"])
    ([1, 0], [])
    """
    matcher = Matcher.among(labels, aliases)
    is_text, found, unknown = isinstance(names, str), [], []
    parts = _ENDS.split(names) if isinstance(names, str) else list(names)
    longest = max((len(_ENDS.split(label)) for label in (*labels, *aliases)), default=1)
    while parts:
        # A label may itself hold semicolons and line breaks.
        for count in range(min(longest if is_text else 1, len(parts)), 0, -1):
            joined = "".join(map(str, parts[:count])).removesuffix(";")
            name = clean_label(joined if is_text else parts[0]) or ""
            if (at := matcher.get(name) if name else None) is not None:
                found.append(at)
                break
        if at is None and name:
            unknown.append(name)
        del parts[:count]
    return found, unknown


def _tidied(text: str) -> str:
    return text.split(".")[0].lstrip("+") if is_integer(text) else " ".join(text.split())


def is_integer(label: str) -> bool:
    """Tell whether a label is a whole number."""
    return _INTEGER.fullmatch(label) is not None


def in_order(labels: Iterable[str]) -> list[str]:
    """Sort labels by value if all are numbers, and otherwise in natural order."""
    ordered = sorted(labels, key=natural_key)
    return sorted(ordered, key=float) if all(map(NUMBER.fullmatch, ordered)) else ordered
