"""What a fit learns from the survey as a whole, so that a later fit can keep it.

Ranges, weights and scales depend on every sample. Learnt again after two more samples, they would
change the map everywhere. So each step of a fit passes such a value through ``Learnt.keep``, which
records it, and gives back the earlier fit's where there is one.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .base.arrays import Array, Floats, Integers
from .base.errors import CatfieldError
from .base.keyed import keyed

FORMAT = 1
"""Raise it when a name, or the meaning of a value, changes."""

Value = TypeVar("Value")

_GIVEN = "given"
# A fold keeps only these, which were measured not to flatter it.
_FOR_FOLDS = frozenset({_GIVEN, "classes", "kernel", "packages", "cutting", "covariance"})
_MOST_ENROLLED = 50_000  # places; among more, a few new ones change little in any case


class Arrivals(NamedTuple):
    """Each place's ``serial (n,)`` number, and the ``run (n,)`` in which it came, from 0."""

    serial: Integers
    run: Integers

    @classmethod
    def at_once(cls, count: int) -> Arrivals:
        """Return those of places that all came in the first run."""
        return cls(np.arange(count), np.zeros(count, np.intp))

    def take(self, rows: Integers) -> Arrivals:
        """Return those of some places."""
        return Arrivals(self.serial[rows], self.run[rows])


class Learnt:
    """Named numbers, in parts. A fitted method has one as ``learnt_``.

    >>> first = Learnt()
    >>> first.part("blend").keep("weight", 0.3)
    0.3
    >>> Learnt.from_json(first.to_json()).carried().part("blend").keep("weight", 0.4)
    0.3
    """

    def __init__(self, earlier: Mapping[str, Any] | None = None) -> None:
        self._earlier = earlier or {}
        self._values: dict[str, Any] = {}

    @classmethod
    def from_json(cls, text: str) -> Learnt:
        """Read what ``to_json`` wrote. Refuse another format, and values that were changed."""
        try:
            content = json.loads(text)
            version, values = content["format"], content["values"]
            whole = content["check"] == zlib.crc32(json.dumps(values).encode())
        except (LookupError, TypeError, ValueError):
            whole = False
        if not whole or version != FORMAT:
            fault = (
                f"has format {version}, and this release has {FORMAT}" if whole else "is damaged"
            )
            raise CatfieldError(f"The record of what was learnt {fault}. Learn afresh.")
        learnt = cls()
        learnt._values = values
        return learnt

    def to_json(self) -> str:
        """Return it as text, with its format and a checksum."""
        values = _plain(self._values)
        check = zlib.crc32(json.dumps(values).encode())
        return json.dumps({"format": FORMAT, "check": check, "values": values})

    def carried(self) -> Learnt:
        """Return an empty one, for a fit that is to keep these values."""
        return Learnt(self._values)

    def for_fold(self) -> Learnt:
        """Return an empty one for a validation fold, which learns nearly all again."""
        return Learnt(_shared(self._values))

    @property
    def is_kept(self) -> bool:
        """Whether there are values of an earlier fit to keep."""
        return bool(self._earlier)

    def part(self, name: str, given: Any = None) -> Learnt:
        """Return the values of one step. Earlier ones hold only if they had the same ``given``."""
        earlier, given = self._earlier.get(name, {}), _plain(given)
        part = Learnt(earlier if earlier.get(_GIVEN) == given else None)
        self._values[name] = part._values
        if given is not None:
            part._values[_GIVEN] = given
        return part

    def earlier(self, name: str) -> Any:
        """Return the earlier fit's value, or None."""
        return self._earlier.get(name)

    def forget(self, name: str) -> None:
        """Keep nothing earlier of this name."""
        self._earlier = {key: value for key, value in self._earlier.items() if key != name}

    def note(self, name: str, value: Value) -> Value:
        """Record a value, whatever it was earlier."""
        self._values[name] = value
        return value

    def keep(self, name: str, value: Value) -> Value:
        """Record and return the earlier value or, if there is none of its shape, this one."""
        earlier: Any = self._earlier.get(name)
        if earlier is not None and isinstance(value, np.ndarray):
            earlier = np.array(earlier, value.dtype) if np.shape(earlier) == value.shape else None
        return self.note(name, value if earlier is None else earlier)

    def learn(self, name: str, fit: Callable[[], Array]) -> Array:
        """As ``keep``, for a value that takes time to ``fit``."""
        return self.note(name, np.array(self._earlier[name]) if name in self._earlier else fit())

    def keep_by_class(self, name: str, classes: Array, value: Floats, axes: int = 1) -> Floats:
        """As ``keep``, where the first ``axes`` run over the ``classes``. A new class has its own.

        Every such value of one part has the same classes.
        """
        labels, before = self.note("labels", classes.astype(str).tolist()), self.earlier("labels")
        if name in self._earlier:
            now = [at for at, label in enumerate(labels) if label in before]
            then, value = [before.index(labels[at]) for at in now], value.copy()
            value[np.ix_(*[now] * axes)] = np.array(self._earlier[name])[np.ix_(*[then] * axes)]
        return self.note(name, value)

    def enrol(self, places: Floats) -> Arrivals:
        """Number distinct centred ``places (n, d)``. One that came before has its earlier number.

        Only a mark of each is recorded, and not its coordinates.
        """
        if len(places) > _MOST_ENROLLED:
            return Arrivals.at_once(len(places))
        marks = keyed(*(places.astype(np.float32) + 0).view(np.uint32).T).astype("<u4")
        known = np.frombuffer(base64.b64decode(self._earlier.get("marks", "")), "<u4")
        new = ~np.isin(marks, known)
        known, ends = np.append(known, marks[new]), self._earlier.get("runs", [])
        ends = self.note("runs", [*ends, len(known)] if new.any() else ends)
        self.note("marks", base64.b64encode(known.astype("<u4").tobytes()).decode())
        order = np.argsort(known, kind="stable")
        serial = order[np.searchsorted(known[order], marks)]
        return Arrivals(serial, np.searchsorted(ends, serial, "right"))


def _plain(value: Any) -> Any:
    """Return a value as JSON gives it back."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(each) for each in value]
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value


def _shared(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: each if name in _FOR_FOLDS else _shared(each)
        for name, each in values.items()
        if name in _FOR_FOLDS or isinstance(each, dict)
    }
