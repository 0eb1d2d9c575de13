"""Reading values that were typed as text, as on the command line or in a batch file.

QGIS takes text that it does not understand for 0, “true” or no CRS. These readers refuse it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameters,
    QgsProperty,
)

from .text import tr

_YES, _NO = ("true", "t", "yes", "y", "on", "1"), ("false", "f", "no", "n", "off", "0", "")


def read_number(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> float:
    """Return a decimal number."""
    text = _typed(definition, values, context)
    if text is None:
        return QgsProcessingParameters.parameterAsDouble(definition, values, context)
    try:
        return float(text)
    except ValueError:
        cure = tr("Give the number alone, with a point as its decimal mark.")
        if re.fullmatch(r"[+-]?[0-9]+,([0-9]{1,2}|[0-9]{4,})", text):
            cure = tr("Write it with a decimal point: {}").format(text.replace(",", "."))
        raise _refusal(definition, text, cure) from None


def read_integer(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> int:
    """Return a whole number."""
    text = _typed(definition, values, context)
    if text is None:
        return QgsProcessingParameters.parameterAsInt(definition, values, context)
    if not math.isfinite(number := read_number(definition, values, context)):
        raise _refusal(definition, text, tr("Give a whole number."))
    return QgsProcessingParameters.parameterAsInt(definition, {definition.name(): number}, context)


def read_flag(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> bool:
    """Return whether a box is ticked."""
    text = _typed(definition, values, context)
    if text is None:
        return QgsProcessingParameters.parameterAsBoolean(definition, values, context)
    if text.lower() not in _YES + _NO:
        raise _refusal(definition, text, tr("Give true or false."))
    return text.lower() in _YES


def read_crs(
    definition: Any, values: Mapping[str, Any], context: QgsProcessingContext
) -> QgsCoordinateReferenceSystem:
    """Return a CRS. It is invalid if it is that of a layer or a project that has none."""
    system = QgsProcessingParameters.parameterAsCrs(definition, values, context)
    value = values[definition.name()]
    if system.isValid() or not isinstance(value, (str, int)) or value == "ProjectCrs":
        return system
    layer = QgsProcessingParameters.parameterAsLayer(definition, values, context)
    if layer is None:
        raise _refusal(definition, str(value), tr("Give a known CRS, such as EPSG:32632."))
    return system


def _typed(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> str | None:
    """Return a value that is text, or an expression's that is; None for any other."""
    value = values.get(definition.name())
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return value.strip() if isinstance(value, str) else None


def _refusal(definition: Any, text: str, cure: str) -> QgsProcessingException:
    message = tr("`{}` is “{}”, which is not understood. {}")
    return QgsProcessingException(message.format(definition.name(), text, cure))
