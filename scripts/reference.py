"""Write docs/reference.md from the provider. ``scripts/record`` runs this.

A parameter that several algorithms have alike stands once, under its subject. Where one subject
has two versions of a parameter, the rarer stands with the first algorithm that has it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

from catfield.algorithms.provider import ALGORITHMS

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"

_HEADER = "| Parameter | Type | Default | In the dialog | Meaning |\n|---|---|---|---|---|"
_INTRODUCTION = """\
# Algorithm reference

`scripts/reference.py` makes this page from the algorithms. Each one lists its own parameters, and
links to the [shared parameters](#shared-parameters) that it takes. A choice is given by its number.

A dialog shows a row only when it applies: the field of the faults, for example, appears once the
faults are chosen. Scripts, batches and the model builder always have every parameter.
"""


class Row(NamedTuple):
    """A parameter, as the cells of its row."""

    name: str
    kind: str
    default: str
    label: str
    meaning: str


def page() -> str:
    """Return the page's text."""
    algorithms = [each().create() for each in ALGORITHMS]
    groups = list(dict.fromkeys(each.group() for each in algorithms))
    algorithms.sort(key=lambda each: groups.index(each.group()))
    subjects = _shared(algorithms)
    homes = {row: title for title, rows in subjects.items() for row in rows}
    lines = [_INTRODUCTION]
    for group, members in groupby(algorithms, lambda each: each.group()):
        lines.append(f"## {group}\n")
        for algorithm in members:
            rows, heading = _rows(algorithm), f"`catfield:{algorithm.name()}`"
            own = [row for row in rows if row not in homes]
            lines += [f"### {heading}\n", f"**{algorithm.displayName()}.** {_help(algorithm)}\n"]
            lines += _table(own)
            if links := "; ".join(_links(rows, homes, subjects)):
                lines.append(f"Shared parameters: {links}.\n")
            if results := "; ".join(_results(algorithm)):
                lines.append(f"Other results: {results}.\n")
            homes.update(dict.fromkeys(own, heading))
    lines.append("## Shared parameters\n")
    for title, shared in subjects.items():
        lines += [f"### {title}\n", *_table(shared)]
    return "\n".join(lines)


def _shared(algorithms: list[Any]) -> dict[str, list[Row]]:
    """Return the rows that several algorithms have, by the subject in which each first stands."""
    uses = Counter(row for each in algorithms for row in _rows(each))
    titles: dict[Row, str] = {}
    for algorithm in algorithms:
        for row, title in _rows(algorithm).items():
            titles.setdefault(row, title)
    subjects: dict[str, list[Row]] = {}
    for row, title in titles.items():
        versions = [each for each, its in titles.items() if (each.name, its) == (row.name, title)]
        if uses[row] > 1 and row == max(versions, key=uses.__getitem__):
            subjects.setdefault(title, []).append(row)
    return subjects


def _links(
    rows: Iterable[Row], homes: Mapping[Row, str], subjects: Mapping[str, list[Row]]
) -> Iterator[str]:
    """Yield a link to each place where some of the rows stand, and say which if not all."""
    found: dict[str, list[Row]] = {}
    for row in rows:
        if row in homes:
            found.setdefault(homes[row], []).append(row)
    for title, taken in found.items():
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        link = f"[{title}](#{anchor})"
        left = [row for row in subjects.get(title, []) if row not in taken]
        if title not in subjects:
            yield f"{_names(taken)} as in {link}"
        elif len(left) >= len(taken) or len(taken) == 1:
            yield f"{link} ({_names(taken)})"
        else:
            yield f"{link} (but not {_names(left)})" if left else link


def _names(rows: list[Row]) -> str:
    return ", ".join(row.name for row in rows)


def _help(algorithm: Any) -> str:
    return str(algorithm.shortHelpString()).replace("\n", "\n\n")


def _table(rows: list[Row]) -> list[str]:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return [_HEADER, *lines, ""] if rows else []


def _rows(algorithm: Any) -> dict[Row, str]:
    """Return the algorithm's rows, each with the title of its subject."""
    titles = {each.name: subject.title for subject in algorithm.subjects() for each in subject}
    rows = {}
    for parameter in algorithm.parameterDefinitions():
        name, meaning = parameter.name(), parameter.help()
        if parameter.type() == "enum":
            meaning += " " + "; ".join(f"{n}: {text}" for n, text in enumerate(parameter.options()))
        row = Row(
            f"`{name}`", parameter.type(), _default(parameter), parameter.description(), meaning
        )
        rows[row] = titles[name]
    return rows


def _default(parameter: Any) -> str:
    optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    value = parameter.defaultValue()
    if parameter.isDestination():
        value, shown = (
            "temporary" if on else "skipped" for on in (value, parameter.createByDefault())
        )
    elif value is None or value == "":
        return "" if optional else "required"
    else:
        shown = parameter.defaultValueForGui()
    return _written(value) + ("" if shown == value else f"; {_written(shown)} in the dialog")


def _written(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _results(algorithm: Any) -> Iterator[str]:
    for output in algorithm.outputDefinitions():
        if algorithm.parameterDefinition(output.name()) is None:
            yield f"`{output.name()}`, {output.description()}"


if __name__ == "__main__":
    application = QgsApplication([], False)
    PAGE.write_text(page(), encoding="utf-8")
