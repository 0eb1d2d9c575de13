"""Walked contacts as the user gives them, checked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, Integers
from ..base.errors import CatfieldError
from ..base.summary import listed
from ..labels import Matcher, clean_label
from ..structures.faults import as_lines

BLANK = -1
"""The code of a side that was not given."""

_MOST_NAMED = 30


@dataclass(frozen=True)
class WalkedContacts:
    """Lines that the map's boundaries must follow.

    ``fit`` takes this in place of a bare list of lines, to say what lies beside them.

    Attributes:
        lines: each ``(k, 2)``, in the samples' coordinates. They may meet, but not cross.
        left, right: the class on that side of each line, as seen when walking it from its first
            vertex, or None where it is not known.
        names: what messages call each line. By default they count from 0.

    >>> given = WalkedContacts.of(WalkedContacts([[[0, 0], [0, 9]]], right=["sand"]))
    >>> given.sides_among(np.array(["clay", "sand"])).tolist()
    [[-1], [1]]
    """

    lines: Sequence[Any]
    left: Any = None
    right: Any = None
    names: Any = None

    @classmethod
    def of(cls, given: Any) -> WalkedContacts | None:
        """Return ``WalkedContacts`` or a list of lines with all filled in, or None if none."""
        if given is None:
            return None
        own = given if isinstance(given, WalkedContacts) else cls(given)
        lines = as_lines(own.lines, "contact")
        columns = {"left": own.left, "right": own.right, "names": own.names}
        for name, values in columns.items():
            if values is None:
                values = range(len(lines)) if name == "names" else [None] * len(lines)
            columns[name] = list(values) if np.iterable(values) else []
            if isinstance(values, str) or len(columns[name]) != len(lines):
                raise CatfieldError(
                    f"The contacts' {name} is unusable. Give a list of {len(lines):,}, with an "
                    "entry for each line."
                )
        for name, line in zip(columns["names"], lines):
            if (line == line[0]).all():
                raise CatfieldError(f"Contact {name} has no length. Leave it out.")
        return replace(own, lines=lines, **columns) if lines else None

    def sides_among(self, classes: Array) -> Integers:
        """Return the left and right sides ``(2, c)`` as positions in ``classes``, or ``BLANK``."""
        names = [clean_label(label) or "" for label in classes.tolist()]
        labels = [[clean_label(value) for value in side] for side in (self.left, self.right)]
        matcher = Matcher.among(names)
        found = {label: matcher.get(label) for label in {*labels[0], *labels[1]} if label}
        if unknown := sorted(label for label, at in found.items() if at is None):
            lines = self.named([bool({*pair} & {*unknown}) for pair in zip(*labels)])
            raise CatfieldError(
                f"No sample has the class {listed(unknown)}, which is named as a side of {lines}. "
                "Correct that side, leave it blank, or add a sample of the class. The classes are "
                f"{listed(names, _MOST_NAMED)}."
            )
        codes = np.array([[found[label] if label else BLANK for label in side] for side in labels])
        if (same := (codes[0] == codes[1]) & (codes[0] != BLANK)).any():
            raise CatfieldError(
                f"The same class is on both sides of {self.named(same)}, so nothing changes "
                "there. Correct a side, or leave the line out."
            )
        if len(classes) == 1:
            raise CatfieldError(
                f"Every sample is {names[0]}, so no other class can lie beyond a contact. Add a "
                "sample of one, or leave the contacts out."
            )
        return codes

    def joined(self, sides: Integers) -> WalkedContacts:
        """Join the lines with a blank among their ``sides (2, c)`` that carry each other on.

        They must say the same, and no third line may end there. One choice then fills both blanks.

        >>> pieces = WalkedContacts.of([[[1, 0], [2, 0]], [[1, 0], [0, 0]]])
        >>> pieces.joined(np.full((2, 2), BLANK)).lines[0].tolist()
        [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]
        """
        ends = defaultdict(list)  # by their place: the line, and 1 at its start or -1 at its end
        for number, line in enumerate(self.lines):
            ends[tuple(line[0])].append((number, 1))
            ends[tuple(line[-1])].append((number, -1))
        taken, kept = set(), []

        def onwards(number: int, way: int) -> Iterator[tuple[int, int]]:
            own = sides[::way, number].tolist()
            while BLANK in own and len(met := ends[tuple(self.lines[number][::way][-1])]) == 2:
                before = self.lines[number][::way][-2]
                number, way = met[met[0][0] == number]
                turns_back = np.array_equal(self.lines[number][::way][1], before)
                if turns_back or number in taken or sides[::way, number].tolist() != own:
                    return
                taken.add(number)
                yield number, way

        for number in (each for each in range(len(self.lines)) if each not in taken):
            taken.add(number)
            behind = [(other, -way) for other, way in onwards(number, -1)]
            chain = [*reversed(behind), (number, 1), *onwards(number, 1)]
            pieces = [self.lines[other][::way] for other, way in chain]
            line = np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])])
            names = list(dict.fromkeys(str(self.names[other]) for other, _ in chain))
            name = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
            kept.append((line, self.left[number], self.right[number], name))
        return WalkedContacts(*zip(*kept))

    def named(self, flags: Any) -> str:
        """Return the flagged lines as a message names them, such as "contacts 3, 7"."""
        names = list(dict.fromkeys(str(name) for name, flag in zip(self.names, flags) if flag))
        return f"contact{'s' * (len(names) > 1)} {listed(names)}"
