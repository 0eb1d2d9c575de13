"""Finding the classes that a user has named."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.base.errors import CatfieldError
from ...core.labels import clean_label
from ..rasters.legend import Legend


def chosen_classes(classes: str | Sequence[object] | None, legend: Legend) -> list[int]:
    """Return the positions of labels, given as a list or with semicolons; by default of all.

    A name that is no label may differ from one in case, or be a class's code.

    >>> chosen_classes("sand; Clay; silty;3", Legend.of(["Clay; silty", "Sand", "Till"]))
    [1, 0, 2]
    """
    labels = legend.labels
    spellings = [labels, [label.casefold() for label in labels], list(map(str, legend.codes))]

    def position(text: object) -> int | None:
        name = clean_label(text) or ""
        for known, wanted in zip(spellings, (name, name.casefold(), name)):
            if known.count(wanted) == 1:
                return known.index(wanted)
        return None

    is_text, found = isinstance(classes, str), []
    parts = classes.split(";") if isinstance(classes, str) else np.ravel(classes).tolist()
    while parts:
        for count in range(len(parts) if is_text else 1, 0, -1):  # a label may hold semicolons
            at = position(";".join(parts[:count]) if is_text else parts[0])
            if at is not None:
                found.append(at)
                break
        if at is None and clean_label(parts[0]):
            raise CatfieldError(
                f"The model has no class “{clean_label(parts[0])}”. Set CLASSES to some of these, "
                f"with semicolons between them: {'; '.join(labels)}."
            )
        del parts[:count]
    return list(dict.fromkeys(found)) or list(range(len(labels)))
