"""Finding the classes that a user has named."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import find_labels
from ....core.strata.surfaces import package_name
from ...storage.rasters.legend import Legend

_WHOLE = (
    "Tops bound whole packages, so {} is measured too. To measure only some classes of a package, "
    "give the model's classes as `INPUT`."
)


def chosen_classes(
    classes: str | Sequence[object] | None, legend: Legend, feedback: Feedback, whole: str = _WHOLE
) -> list[int]:
    """Return the positions of labels, given as a list or with semicolons; by default of all.

    A name that is no label may differ from one in case, or be a class's code. A package's name
    stands for its classes. Where the legend has only packages, a class stands for its package,
    and the warning ``whole`` names the others.

    >>> legend = Legend.of(["Clay; silty", "Sand", "Till"])
    >>> chosen_classes("sand; Clay; silty;3", legend, Feedback())
    [1, 0, 2]
    """
    meanings = {label: [k] for k, label in enumerate(legend.labels)}
    parts: dict[str, tuple[str, ...]] = {}
    for package in legend.origin.packages:
        if (name := package_name(package)) in meanings:
            parts |= {label: package for label in package if label not in meanings}
            meanings |= dict.fromkeys(package, meanings[name])
        else:
            meanings[name] = [k for label in package for k in meanings[label]]
    names = classes if isinstance(classes, str) else np.ravel(np.array(classes, object))
    known = list(meanings)
    found, unknown = find_labels(names, known, list(map(str, legend.codes)))
    if unknown:
        raise CatfieldError(
            f"The model has no class “{unknown[0]}”. Set `CLASSES` to some of these, "
            f"with semicolons between them: {'; '.join(legend.labels)}."
        )
    named = [known[each] for each in found]
    if more := sorted({label for each in named for label in parts.get(each, ())} - {*named}):
        feedback.warn(whole.format(listed(more)))
    chosen = (k for each in named for k in meanings[each])
    return list(dict.fromkeys(chosen)) or list(range(len(legend.labels)))
