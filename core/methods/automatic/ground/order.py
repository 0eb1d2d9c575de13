"""The packages of a model, and which of an earlier fit's values still suit them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ....base.arrays import Array, Integers
from ....learnt import Learnt


class Order:
    """The packages of the ``classes``: those ``given``, or else those ``learnt``, or else found.

    A class that an earlier fit did not have goes where ``find`` puts it among the others.

    Attributes:
        packages: the classes of each, from the top down.
        cutting: the classes whose package's base cuts those below; None if they are to be found.
    """

    def __init__(
        self,
        classes: Array,
        given: Sequence[Integers] | None,
        cutting: Integers | None,
        find: Callable[[], Sequence[Integers]],
        present: Integers,
        learnt: Learnt,
    ) -> None:
        self._labels, earlier = classes.astype(str), learnt.earlier("packages") or []
        code_of = {label: code for code, label in enumerate(self._labels.tolist())}
        kept = [[code_of[label] for label in each if label in code_of] for each in earlier]
        if given is None and not {*present} <= {code for each in kept for code in each}:
            kept = _with_new(kept, find())
        self.packages = [np.array(each) for each in kept if each] if given is None else given
        self._first = learnt.keep("classes", self._labels.tolist())
        before = learnt.earlier("cutting")
        if cutting is None and before is not None and len(self.packages) <= len(earlier):
            cutting = np.flatnonzero(np.isin(self._labels, before))
        self.cutting = cutting

    def of_surfaces(self, learnt: Learnt) -> Learnt:
        """Return the surfaces' part of what is learnt. A new package has them all learnt again."""
        return learnt.part("surfaces", [self._known(each) for each in self.packages])

    def of_package(self, learnt: Learnt, package: Integers) -> Learnt:
        """Return the part of the ``package``, of which a fold may have only some classes."""
        whole = next(each for each in self.packages if package[0] in each)
        return learnt.part(f"package {self._known(whole) or self._labels[whole].tolist()}")

    def record(self, learnt: Learnt, cutting: Sequence[Integers]) -> None:
        """Record the packages, and those that turned out to be ``cutting``."""
        learnt.note("packages", [self._labels[each].tolist() for each in self.packages])
        learnt.note("cutting", [label for each in cutting for label in self._labels[each].tolist()])

    def _known(self, package: Integers) -> list[str]:
        """Return a package's classes that the first fit had: a new one does not rename it."""
        return sorted({*self._labels[package].tolist()} & {*self._first})


def _with_new(kept: list[list[int]], found: Sequence[Integers]) -> list[list[int]]:
    """Return the ``kept`` packages, with each other class of those ``found`` beside its neighbours.

    >>> _with_new([[0], [1, 2]], [np.array(each) for each in ([0], [3], [1], [2, 4])])
    [[0], [3], [1, 2, 4]]
    """
    packages, under = [list(each) for each in kept], 0
    for package in (each.tolist() for each in found):
        homes = [at for at, each in enumerate(packages) if {*each} & {*package}]
        if homes:
            placed = {code for each in packages for code in each}
            packages[homes[0]] += [code for code in package if code not in placed]
        else:
            packages.insert(under, package)
        under = homes[-1] + 1 if homes else under + 1
    return packages
