"""Add new public names to ``released.json``, and refuse if one there has changed or gone."""

from __future__ import annotations

import inspect
import json
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

import catfield.core
import catfield.standalone
from catfield.algorithms.provider import ALGORITHMS

RELEASED = Path(__file__).parents[1] / "tests" / "algorithms" / "released.json"

Names = dict[str, dict[str, str]]


def interface() -> Names:
    """Return each public name, with what must stay true of it."""
    found = {f"catfield:{each.ID}": _of_algorithm(each().create()) for each in ALGORITHMS}
    for module in (catfield.core, catfield.standalone):
        for name in module.__all__:
            public = getattr(module, name)
            is_error = isinstance(public, type) and issubclass(public, Exception)
            keywords = [] if is_error else list(inspect.signature(public).parameters)
            found[f"{module.__name__}.{name}"] = {"keywords": " ".join(keywords)}
    return found


def broken(before: Names, now: Names) -> list[str]:
    """Return the parts of ``before`` that lack a word ``now``, or whose choices have moved."""
    found = []
    for name, parts in before.items():
        for part, words in parts.items():
            old, new = words.split(), now.get(name, {}).get(part, "").split()
            ordered = part.startswith("choices")
            if not (new[: len(old)] == old if ordered else set(old) <= set(new)):
                found.append(f"the {part} of {name}")
    return found


def _of_algorithm(algorithm: Any) -> dict[str, str]:
    declared = {parameter.name: parameter for parameter in algorithm.declare()}
    parameters = algorithm.parameterDefinitions()
    return {
        "parameters": " ".join(f"{each.name()}:{each.type()}" for each in parameters),
        "outputs": " ".join(output.name() for output in algorithm.outputDefinitions()),
        **{
            f"choices of {each.name()}": " ".join(map(str, declared[each.name()].choices))
            for each in parameters
            if each.type() == "enum"
        },
    }


if __name__ == "__main__":
    application = QgsApplication([], False)
    names = interface()
    changed = broken(json.loads(RELEASED.read_text(encoding="utf-8")), names)
    if changed:
        raise SystemExit(f"Users' scripts would break. Restore {'; '.join(changed)}.")
    RELEASED.write_text(json.dumps(names, indent=1) + "\n", encoding="utf-8")
