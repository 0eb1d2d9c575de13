"""Finding the classes that a user has named."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.labels import find_labels
from ...storage.rasters.legend import Legend


def chosen_classes(classes: str | Sequence[object] | None, legend: Legend) -> list[int]:
    """Return the positions of labels, given as a list or with semicolons; by default of all.

    A name that is no label may differ from one in case, or be a class's code.

    >>> chosen_classes("sand; Clay; silty;3", Legend.of(["Clay; silty", "Sand", "Till"]))
    [1, 0, 2]
    """
    names = classes if isinstance(classes, str) else np.ravel(np.array(classes, object))
    found, unknown = find_labels(names, legend.labels, list(map(str, legend.codes)))
    if unknown:
        raise CatfieldError(
            f"The model has no class “{unknown[0]}”. Set `CLASSES` to some of these, "
            f"with semicolons between them: {'; '.join(legend.labels)}."
        )
    return list(dict.fromkeys(found)) or list(range(len(legend.labels)))
