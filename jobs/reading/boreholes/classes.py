"""Which columns of a log could be its class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ....core.base.limits import MAX_CLASSES
from ....core.labels import clean_label, in_order
from ..tables.columns import Column
from ..tables.names import matching
from . import names

_WELL_FILLED = 0.8
_ONE_SIDED = 0.9  # the share of the commonest class, past which a column tells little
_MANY = 60  # classes


@dataclass(frozen=True)
class ClassColumn:
    """A column's ``labels`` in order, and the share of the rows that have one."""

    name: str
    labels: list[str]
    filled: float

    @property
    def is_usable(self) -> bool:
        """Whether most rows have a label, and the column is no description."""
        return self.filled >= _WELL_FILLED and not matching(names.PROSE, [self.name])


def class_columns(columns: Mapping[str, Column], taken: Collection[str]) -> list[ClassColumn]:
    """Return the columns with few values that repeat, the likeliest to be the class first."""
    ranked = []
    for name, column in columns.items():
        named = bool(matching(names.CLASS, [name]))
        is_code = name.endswith("_CODE") and name.removesuffix("_CODE") in columns
        if name in taken or is_code or not (column.kind is str or (column.kind is int and named)):
            continue
        counts = Counter(
            value for value in column.values.tolist() if value is not None and value == value
        )
        known, total = sum(counts.values()), len(column.values)
        prose = matching(names.PROSE, [name]) or (not named and len(counts) > _MANY)
        if not 1 < len(counts) <= MAX_CLASSES or (prose and len(counts) > _MANY):
            continue
        rank = (
            bool(prose),
            not named,
            known < _WELL_FILLED * total,
            max(counts.values()) > _ONE_SIDED * known or len(counts) == 2,
            name != "GEOL_GEOL",  # which AGS means for the geological unit
        )
        labels = in_order({label for label in map(clean_label, counts) if label})
        ranked.append((rank, ClassColumn(name, labels, known / total)))
    return [found for _, found in sorted(ranked, key=lambda pair: pair[0])]
