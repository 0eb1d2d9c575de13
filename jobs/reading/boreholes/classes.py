"""Which columns of a log could be its class."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.limits import MAX_CLASSES
from ....core.labels import clean_label, in_order
from ....core.materials import main_material
from ..tables.columns import Column
from ..tables.names import matching
from . import names

_WELL_FILLED = 0.8
_ONE_SIDED = 0.9  # the share of the commonest class, past which a column tells little
_MANY = 60  # classes
_ROWS_JUDGED = 2000
_VALUES_JUDGED = 12
_COLOUR = re.compile(
    "gr[ae]y|brown|yellow|black|white|green|red$|grau|braun|gelb|schwarz|rot$|grijs|bruin|geel"
    "|gris|brun|jaune|noir|rouge|marr[oó]n|amarillo|rojo|色$",
    re.IGNORECASE,
)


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


def class_columns(
    columns: Mapping[str, Column], taken: Collection[str], holes: Sequence[object] = ()
) -> list[ClassColumn]:
    """Return the columns with few values that repeat, the likeliest to be the class first.

    ``holes`` tell the rows' holes apart, if they are known.
    """
    ranked, own = [], np.array(holes[:_ROWS_JUDGED], object)
    within = np.flatnonzero(own[1:] == own[:-1])
    for name, column in columns.items():
        named = bool(matching(names.CLASS, [name]))
        is_code = name.endswith("_CODE") and name.removesuffix("_CODE") in columns
        if name in taken or is_code or not (column.kind is str or (column.kind is int and named)):
            continue
        counts = Counter(column.values.tolist())
        counts = Counter({own: n for own, n in counts.items() if own is not None and own == own})
        known, total = sum(counts.values()), len(column.values)
        prose = matching(names.PROSE, [name]) or (not named and len(counts) > _MANY)
        if not 1 < len(counts) <= MAX_CLASSES or (prose and len(counts) > _MANY):
            continue
        commonest = [str(value) for value, _ in counts.most_common(_VALUES_JUDGED)]
        rocks = 2 * sum(main_material(value) is not None for value in commonest) > len(commonest)
        colours = 2 * sum(bool(_COLOUR.search(value)) for value in commonest) > len(commonest)
        numbers_rows = len(counts) == known > 3 and all(value[-1].isdigit() for value in commonest)
        pairs = zip(column.values[within].tolist(), column.values[within + 1].tolist())
        changes = Counter(pair for pair in pairs if pair[0] != pair[1])
        rank = (
            bool(prose) or numbers_rows or (colours and not rocks),
            len(within) > 2 and not changes,
            not (named or rocks),
            known < _WELL_FILLED * total,
            not named or column.kind is int,
            max(counts.values()) > _ONE_SIDED * known or len(counts) == 2,
            name != "GEOL_GEOL",  # which AGS means for the geological unit
            column.kind is int,
            0 if named else -_repeated(changes),
        )
        labels = in_order({label for label in map(clean_label, counts) if label})
        ranked.append((rank, ClassColumn(name, labels, known / total)))
    return [found for _, found in sorted(ranked, key=lambda pair: pair[0])]


def _repeated(changes: Counter[tuple[object, object]]) -> float:
    """Return how far, from 0 to 1, classes follow each other in the same way again and again."""
    one_way = sum(max(count - 1 - changes[b, a], 0) for (a, b), count in changes.items())
    return round(one_way / max(sum(changes.values()), 1), 1)
