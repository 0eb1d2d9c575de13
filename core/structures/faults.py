"""Fault lines as the user gives them, checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, Flags, Floats
from ..base.errors import CatfieldError
from ..base.summary import listed
from ..labels import Matcher, clean_label

_MOST_NAMED = 30


@dataclass(frozen=True)
class Faults:
    """Lines that a contact may jump across. In 3-D they are vertical walls.

    ``fit`` takes this in place of a bare list of lines, to say more about them.

    Attributes:
        lines: each ``(k, 2)``, in the samples' coordinates. Lines that meet end to end are one.
        strengths: one for each line, from 0, which has no effect, to 1. If any is greater, all are
            divided by the greatest, so throws will do. By default all are 1.
        barrier: whether a line of strength 1 lets nothing across, whatever the samples show.
        exempt: the labels of classes that lie across the faults, such as young cover.

    >>> Faults.of(Faults([[[0, 0], [0, 9]], [[5, 0], [5, 9]]], strengths=[20, 80])).strengths
    array([0.25, 1.  ])
    """

    lines: Sequence[Any]
    strengths: Any = None
    barrier: bool = False
    exempt: Sequence[Any] = ()

    @classmethod
    def of(cls, given: Any) -> Faults | None:
        """Return ``Faults`` or a list of lines with only the lines that count, or None if none."""
        if given is None:
            return None
        faults = given if isinstance(given, Faults) else cls(given)
        lines = as_lines(faults.lines, "fault")
        if isinstance(faults.exempt, str) or not np.iterable(faults.exempt):
            raise CatfieldError(f"exempt is {faults.exempt!r}. Give a list of classes.")
        strengths = _as_strengths(faults.strengths, len(lines))
        kept = [n for n, line in enumerate(lines) if strengths[n] and (line != line[0]).any()]
        if not kept:
            return None
        return replace(faults, lines=[lines[n] for n in kept], strengths=strengths[kept])

    def exempt_among(self, classes: Array) -> Flags:
        """Flag the exempt ones among ``classes (K,)``, or refuse a label that is not there."""
        names = classes.astype(str).tolist()
        known = {label: code for code, label in enumerate(classes.tolist())}
        matcher = Matcher.among(names)
        codes = [known.get(label, matcher.get(clean_label(label) or "")) for label in self.exempt]
        if unknown := [str(label) for label, code in zip(self.exempt, codes) if code is None]:
            raise CatfieldError(
                f"No sample has the class {listed(unknown)}, which is to be exempt from the "
                f"faults. The classes are {listed(names, _MOST_NAMED)}."
            )
        return np.isin(np.arange(len(classes)), np.array(codes, int))


def as_lines(lines: Any, noun: str) -> list[Floats]:
    """Return finite lines ``(k, 2)``, or refuse them. A message calls one of them a ``noun``."""
    if not np.iterable(lines) or isinstance(lines, str):
        raise CatfieldError(f"The {noun}s are not a list. Give a list of lines, each (k, 2).")
    return [_as_line(line, f"{noun.title()} {number}") for number, line in enumerate(lines)]


def _as_line(line: Any, name: str) -> Floats:
    try:
        array = np.asarray(line, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2 or len(array) < 2 or array.shape[1] not in (2, 3):
        raise CatfieldError(
            f"{name} is not a line. Give a list of lines, each with two or more rows of "
            "x, y. A single line needs a list round it too."
        )
    if not np.isfinite(array[:, :2]).all():
        raise CatfieldError(f"{name} has a vertex that is NaN or infinite. Leave it out.")
    return array[:, :2]


def _as_strengths(strengths: Any, count: int) -> Floats:
    try:
        array = np.ones(count) if strengths is None else np.asarray(strengths, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.shape != (count,) or not (np.isfinite(array) & (array >= 0)).all():
        raise CatfieldError(
            f"The faults' strengths are unusable. Give {count:,} numbers, one for each line, and "
            "none below 0."
        )
    return array / array.max(initial=1.0)
