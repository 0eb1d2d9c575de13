"""The table behind ``GROUPS``: which of its columns are the labels, and which their groups."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import listed
from ...core.labels import NUMBER, clean_label
from .tables.small import SmallTable

_OF_GROUPS = re.compile("group|grupp|grupo|groep|merge|simpl|reclass", re.IGNORECASE)
_OF_MATERIALS = re.compile("material|lith|rock|soil|gestein", re.IGNORECASE)
# Columns that tell of the record or of its drawing, as several in a GeMS table of map units do.
_OF_RECORDS = re.compile(
    "confiden|certain|quality|source|author|style|symbol|pattern|colou?r|rgb|note|remark|comment",
    re.IGNORECASE,
)
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0*)?")
_LIST = re.compile(r"\s*[;,|]\s*")


class LabelFinder:
    """Finds the points' labels that a cell stands for. ``names`` has each label's name."""

    def __init__(self, names: Mapping[str, str], merge_case: bool) -> None:
        self.names, self._merge_case = names, merge_case
        self._by_key: dict[str, set[str]] = defaultdict(set)
        for label, name in names.items():
            self._by_key[self._key(label)].add(label)
            self._by_key[self._key(name)].add(label)

    def find(self, cell: str) -> set[str]:
        """Return the labels with that code or name. Leading zeros count only to tell two apart.

        >>> finder = LabelFinder({"7": "clay", "8": "sand"}, merge_case=False)
        >>> finder.find("07"), finder.find("sand"), finder.find("Sand")
        ({'7'}, {'8'}, set())
        """
        if cell in self.names and _WHOLE_NUMBER.fullmatch(cell):
            return {cell}
        return self._by_key.get(self._key(cell), set())

    def parts(self, cell: str) -> list[str]:
        """Return a cell, or its items if it is a list of labels such as "CL; CH"."""
        items = [] if self.find(cell) else list(filter(None, _LIST.split(cell)))
        listing = 2 * sum(bool(self.find(item)) for item in items) > len(items) > 1
        return items if listing else [cell]

    def count(self, cells: Sequence[str]) -> int:
        """Count the labels that any of the cells stand for."""
        parts = {part for cell in set(cells) for part in self.parts(cell)}
        return len(set().union(*map(self.find, parts)))

    def _key(self, text: str) -> str:
        number = _WHOLE_NUMBER.fullmatch(text)
        return number[1] if number else text.casefold() if self._merge_case else text


@dataclass(frozen=True)
class GroupTable(SmallTable):
    """A table that gives labels their groups. Its first row may hold the columns' names.

    If it ``is_pairs``, each row is a label and its group, and nothing is guessed.
    """

    is_pairs: bool = False

    PARAMETER = "GROUPS"
    SHEET = _OF_GROUPS

    def groups(
        self, finder: LabelFinder, field: str, feedback: Feedback
    ) -> tuple[dict[str, str], dict[str, str]]:
        """Return the group of each label that has one, and the rows that match no label."""
        groups: dict[str, str] = {}
        unused = {}
        for cell, group in self._pairs(finder, field, feedback):
            for part in finder.parts(cell):
                if not finder.find(part):
                    unused[part] = group
                for label in sorted(finder.find(part)):
                    if group and groups.setdefault(label, group) != group:
                        raise CatfieldError(
                            f"{self.name} puts “{part}” in two groups, “{groups[label]}” and "
                            f"“{group}”. Keep one of its rows."
                        )
        if not groups:
            raise self._no_match(finder, field)
        return groups, unused

    def _pairs(self, finder: LabelFinder, field: str, feedback: Feedback) -> list[tuple[str, str]]:
        """Return the label and the group in each row."""
        rows = [[clean_label(cell) or "" for cell in row] for row in self.rows]
        if self.is_pairs:
            return [(label, group) for label, group in rows if label]
        start = next((at for at, row in enumerate(rows) if sum(map(bool, row)) > 1), None)
        if start is None:
            raise CatfieldError(
                f"{self.name} needs two columns to serve as `GROUPS`: the labels, and their groups."
            )
        columns = [cells for cells in zip_longest(*rows[start:], fillvalue="") if any(cells)]
        counts = [finder.count(cells) for cells in columns]
        if not any(counts):
            raise self._no_match(finder, field)
        at = counts.index(max(counts))
        if len(columns) == 2 and counts[0] and len(set(columns[0])) >= len(set(columns[1])):
            at = 0  # the groups may be labels too, as when silty clay goes into clay
        labels = columns.pop(at)
        groups, *others = sorted(columns, key=_unlike_groups)
        named = not finder.count(labels[:1])
        if others:
            rivals = [f"“{column[0]}”" for column in others if _could_be_groups(column)]
            doubt = bool(rivals) and not _OF_GROUPS.search(groups[0])
            (feedback.warn if doubt else feedback.info)(
                f"{self.name}: the labels are in the column that begins “{labels[0]}”, and the "
                f"groups in “{groups[0]}”. For other groups, "
                + (f"such as those in {listed(rivals)}, " if doubt else "")
                + "put “group” in their column's name."
            )
        return [pair for pair in list(zip(labels, groups))[named:] if pair[0]]

    def _no_match(self, finder: LabelFinder, field: str) -> CatfieldError:
        return CatfieldError(
            f"{self.name} gives a group to no label in {field}, which has "
            f"{listed(list(finder.names.values()), 8)}. Check the table and the field, and turn on "
            "`MERGE_CASE` if they differ in case."
        )


def _unlike_groups(column: Sequence[str]) -> tuple[object, ...]:
    """Rank a column: one that is named for groups first, then materials, then few words."""
    filled = [cell for cell in column[1:] if cell]
    return (
        not _OF_GROUPS.search(column[0]),
        len(set(filled)) < 2 or 2 * len(filled) < len(column) - 1,
        all(NUMBER.fullmatch(cell) or cell.startswith("#") for cell in filled),
        bool(_OF_RECORDS.search(column[0])),
        not (_OF_MATERIALS.search(column[0]) and len(set(filled)) < len(filled)),
        len(set(filled)),
    )


def _could_be_groups(column: Sequence[str]) -> bool:
    """Tell whether a column has words that would merge some labels, and not all."""
    filled = [cell for cell in column[1:] if cell]
    return not any(_unlike_groups(column)[1:4]) and len(set(filled)) < len(filled)
