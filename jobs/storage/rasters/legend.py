"""The classes of a map: their labels, their codes in the raster, and their colours."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import cKDTree

from ....core.analysis.decision import Decision
from ....core.base.arrays import Floats
from ....core.labels import clean_label, is_integer
from ....core.samples import Samples
from .palette import assigned_colours, customary_colours, ordered_colours

_TYPES = ("uint8", "uint16", "int16", "int32", "uint32", "float64")
_LARGEST_CODE = 2**53  # float64 holds every integer up to here
_MOST_SAMPLES, _NEIGHBOURS = 20_000, 4  # from which to tell which classes adjoin


@dataclass(frozen=True)
class Origin:
    """How a map's classes were made of the values in its field.

    Attributes:
        members: the code of the class that each label went into.
        any_case: labels that differ only in case were one class.
        breaks: where numbers were cut into classes.
        packages: the labels in each package of a ground model, from the top down.
    """

    members: Mapping[str, int] = field(default_factory=dict)
    any_case: bool = False
    breaks: tuple[float, ...] = ()
    packages: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Legend:
    """One entry per class, in the order of the probability bands.

    ``order`` has the codes as a key lists them, if that differs.

    >>> legend = Legend.of(["-1", "0", "300"])
    >>> legend.codes, legend.storage
    ((-1, 0, 300), ('int16', -32768))
    """

    labels: tuple[str, ...]
    codes: tuple[int, ...]
    colours: tuple[str, ...]
    origin: Origin = field(default_factory=Origin, compare=False)
    order: tuple[int, ...] = field(default=(), compare=False)

    @classmethod
    def of(
        cls,
        labels: Sequence[str],
        colours: Mapping[str, str] | None = None,
        *,
        ordered: bool = False,
        samples: Samples | None = None,
        names: Sequence[str] = (),
        field_name: str = "",
    ) -> Legend:
        """Number and colour distinct labels. Integers keep their value; others get 1 to K.

        ``samples`` of these classes tell which are the largest, and which adjoin. Classes without
        ``colours`` get them by their ``names``, which are the labels unless those are codes.
        """
        codes = list(range(1, len(labels) + 1))
        if all(map(is_integer, labels)):
            own = [int(label.split(".")[0]) for label in labels]
            if len(set(own)) == len(own) and max(map(abs, own)) < _LARGEST_CODE:
                codes = own
        given = {
            k: colours[label] for k, label in enumerate(labels) if colours and label in colours
        }
        if ordered:
            chosen = [given.get(k, each) for k, each in enumerate(ordered_colours(len(labels)))]
        else:
            names, count = names or labels, len(labels)
            shares = np.zeros(count) if samples is None else samples.proportions
            contacts = np.zeros((count, count)) if samples is None else _contacts(samples)
            given = customary_colours(names, given, field_name)
            chosen = assigned_colours(names, shares, contacts, given)
        return cls(tuple(labels), tuple(codes), tuple(chosen))

    def listing(self, groups: Iterable[Iterable[int]]) -> Legend:
        """Return the legend with a key that begins with these ``groups`` of positions.

        Within each, and after them, the order stays as it is.

        >>> legend = Legend.of(["a", "b", "c", "d"]).listing([[3], [2], [0]])
        >>> legend.shown, legend.listing([[1], [0, 2]]).key[0]
        ([3, 2, 0, 1], ['b', 'c', 'a', 'd'])
        """
        rank: dict[int, int] = {}
        for number, group in enumerate(groups):
            rank = dict.fromkeys(group, number) | rank
        order = tuple(self.codes[k] for k in sorted(self.shown, key=lambda k: rank.get(k, np.inf)))
        return replace(self, order=() if order == self.codes else order)

    def in_packages(self, packages: Sequence[Sequence[int]]) -> Legend:
        """Return the legend of a model with these ``packages`` of positions, from the top down."""
        labels = tuple(tuple(self.labels[k] for k in each) for each in packages)
        return replace(self.listing(packages), origin=replace(self.origin, packages=labels))

    @property
    def decision(self) -> Decision:
        """How a cell's class follows from its probabilities: within the median package, if any."""
        position = {label: k for k, label in enumerate(self.labels)}
        packages = self.origin.packages
        if not all(label in position for each in packages for label in each):
            return Decision()
        return Decision(packages=tuple(tuple(map(position.__getitem__, each)) for each in packages))

    @property
    def shown(self) -> list[int]:
        """The classes' positions, as a key lists them."""
        rank = {code: number for number, code in enumerate(self.order)}
        return sorted(range(len(self)), key=lambda k: rank.get(self.codes[k], np.inf))

    @property
    def key(self) -> tuple[list[str], list[str]]:
        """The labels and the colours, in that order."""
        return [self.labels[k] for k in self.shown], [self.colours[k] for k in self.shown]

    def made_of(
        self, label_of: Mapping[object, str | None], merged: Mapping[str, str], any_case: bool
    ) -> Legend:
        """Return the legend with its origin: labels were ``merged``, and then given ``label_of``.

        >>> Legend.of(["Till"]).made_of({"TILL": "Till"}, {"GT": "TILL"}, True).origin.members
        {'TILL': 1, 'GT': 1}
        """
        code_of = dict(zip(self.labels, self.codes))
        last = {clean_label(value) or "": label for value, label in label_of.items()}
        whole = last | {label: last.get(group, group) for label, group in merged.items()}
        members = {label: code_of[own] for label, own in whole.items() if own in code_of}
        return replace(self, origin=Origin(members, any_case))

    def plus(self, labels: Sequence[str], colours: Mapping[str, str] | None = None) -> Legend:
        """Return the legend with the ``labels`` that it lacks at its end. Its own stay as they are.

        An integer keeps its value if that is free. Any other label gets a code above the rest.

        >>> Legend.of(["clay", "sand"]).plus(["peat", "sand", "7", "1"]).codes
        (1, 2, 8, 7, 9)
        """
        added = [label for label in dict.fromkeys(labels) if label not in self.labels]
        if not added:
            return self
        values = {int(label.split(".")[0]): label for label in added if is_integer(label)}
        free = {code for code in values if abs(code) < _LARGEST_CODE} - {*self.codes}
        own = {values[code]: code for code in free}
        spare = itertools.count(max([*self.codes, *free]) + 1)
        codes = [own[label] if label in own else next(spare) for label in added]
        every = (*self.labels, *added)
        given = {k: colours[label] for k, label in enumerate(every) if colours and label in colours}
        given = customary_colours(every, given | dict(enumerate(self.colours)), "")
        chosen = assigned_colours(every, np.zeros(len(every)), np.zeros((len(every),) * 2), given)
        return replace(self, labels=every, codes=(*self.codes, *codes), colours=tuple(chosen))

    def cut_at(self, breaks: Sequence[float]) -> Legend:
        """Return the legend with its origin: numbers were cut at ``breaks``."""
        return replace(self, origin=Origin(breaks=tuple(breaks)))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def storage(self) -> tuple[str, int]:
        """The smallest data type that holds the codes, and a nodata value that is none of them."""
        for dtype in _TYPES[:-1]:
            low, high = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
            spare = [value for value in (low, high) if value not in self.codes]
            if spare and low <= min(self.codes) and max(self.codes) <= high:
                return dtype, spare[0]
        return _TYPES[-1], -_LARGEST_CODE


def _contacts(samples: Samples) -> Floats:
    """Count how often each class has each other among its nearest samples, ``(K, K)``."""
    step, count = -(-len(samples) // _MOST_SAMPLES), len(samples.classes)
    coords, codes = samples.coords[::step], samples.indicators[::step].argmax(axis=1)
    nearest = cKDTree(coords).query(coords, range(1, 1 + min(_NEIGHBOURS + 1, len(coords))))[1]
    pairs = codes[:, None] * count + codes[nearest]
    return np.bincount(pairs.ravel(), minlength=count**2).reshape(count, count).astype(float)
