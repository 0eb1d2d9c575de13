"""Naming parameters in messages: by their labels in a dialog, and by their names to scripts."""

from __future__ import annotations

import re
from collections.abc import Callable

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)

from ...core.base.errors import PARAMETER
from .subjects import folded
from .text import tr

Wording = Callable[[str], str]


def wording(algorithm: QgsProcessingAlgorithm, feedback: QgsProcessingFeedback | None) -> Wording:
    """Return the function that words messages for whoever reads ``feedback``, on any thread."""
    labels = _labels(algorithm) if feedback is not None and _is_on_screen(feedback) else {}
    return lambda message: PARAMETER.sub(lambda name: labels.get(name[1], name[1]), message)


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
    labels = {p.name(): _label(p) for other in others for p in other.parameterDefinitions()}
    groups = folded(algorithm.subjects()).items()
    headings = {each.name: [heading] for heading, group in groups for each in group}
    for own in algorithm.parameterDefinitions():
        labels[own.name()] = _label(own)
        if own.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced:
            place = " ▸ ".join([tr("Advanced"), *headings.get(own.name(), ())])
            labels[own.name()] += " " + tr("(under {})").format(place)
    return labels


def _label(parameter: QgsProcessingParameterDefinition) -> str:
    """Return the label in quotes, without the unit or hint in brackets at its end."""
    return "“{}”".format(re.sub(r" \([^()]*\)$", "", parameter.description()))
