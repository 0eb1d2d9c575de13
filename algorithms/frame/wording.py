"""Naming parameters in messages: by their labels in a dialog, and by their names to scripts."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)

from ...core.base.errors import PARAMETER
from .parameters import folded, further_outputs
from .text import tr

Wording = Callable[[str], str]


def wording(algorithm: QgsProcessingAlgorithm, feedback: QgsProcessingFeedback | None) -> Wording:
    """Return the function that words messages for whoever reads ``feedback``, on any thread."""
    if feedback is None or not _is_on_screen(feedback):
        return partial(_worded, {}, {})
    return partial(_worded, _labels(algorithm), _places(algorithm))


def _worded(labels: Mapping[str, str], places: Mapping[str, str], message: str) -> str:
    """Put in the labels. Of several in a row that lie in one place, the first says where."""
    last = ""

    def label(match: re.Match[str]) -> str:
        nonlocal last
        name, before, last = match[1], last, places.get(match[1], "")
        where = " " + tr("(under {})").format(last) if last not in ("", before) else ""
        return labels.get(name, name) + where

    return PARAMETER.sub(label, message)


def _is_on_screen(feedback: QgsProcessingFeedback) -> bool:
    """Tell whether this is a dialog's log, or that of a model or a batch in the desktop."""
    if feedback.inherits("QgsProcessingAlgorithmDialogFeedback"):
        return True
    in_desktop = QgsApplication.platform() == "desktop"
    return in_desktop and feedback.inherits("QgsProcessingMultiStepFeedback")


def _labels(algorithm: QgsProcessingAlgorithm) -> dict[str, str]:
    """Return labels by name. A message may point to another dialog, so those are there too."""
    provider = algorithm.provider()
    others = provider.algorithms() if provider else []
    every = (p for each in (*others, algorithm) for p in each.parameterDefinitions())
    return {each.name(): _label(each) for each in every}


def _places(algorithm: Any) -> dict[str, str]:
    """Return where the dialog has each parameter that is not in view."""
    subjects, advanced = algorithm.subjects(), tr("Advanced")
    places = {each.name: advanced for subject in subjects for each in subject if each.advanced}
    for heading, group in folded(subjects).items():
        places |= {each.name: f"{advanced} ▸ {heading}" for each in group}
    for heading, group in further_outputs(subjects).items():
        places |= {each.name: heading for each in group}
    return places


def _label(parameter: QgsProcessingParameterDefinition) -> str:
    """Return the label in quotes, without the unit or hint in brackets at its end."""
    return "“{}”".format(re.sub(r" \([^()]*\)$", "", parameter.description()))
