"""Processing's own dialog, arranged, and with a likely class field and a fitting raster chosen.

Left to itself it offers a layer's first field, and the top raster, which is the uncertainty zone.
While a raster is the active layer, as after each run, it offers no samples at all.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)

from .parameters import Parameter, source_layer
from .rows import Rows


def open_dialog(algorithm: Any, parent: Any) -> Any:
    """Return the dialog, or None to leave it to a QGIS whose Processing is built otherwise."""
    try:
        from processing.gui.algorithm_widget import AlgorithmWidget as Dialog  # from QGIS 4.2
    except ImportError:
        try:
            from processing.gui.AlgorithmDialog import AlgorithmDialog as Dialog
        except ImportError:
            return None
    dialog = Dialog(algorithm, parent=parent)
    widgets = _widgets(dialog.mainWidget())
    Rows(dialog, algorithm.subjects(), widgets)
    with suppress(ImportError):  # of scipy, which the run explains
        for parameter in algorithm.declare():
            if parameter.name in widgets:
                _preselect(parameter, widgets)
    return dialog


def _widgets(panel: Any) -> dict[str, Any]:
    """Return the parameters' widgets by name. From QGIS 4.4 a method lists them."""
    found = getattr(panel, "wrappers", {})
    if callable(found):
        return {each.parameterDefinition().name(): each for each in found()}
    return found


def _preselect(parameter: Parameter, widgets: dict[str, Any]) -> None:
    widget = widgets[parameter.name]
    if parameter.products:
        layer = _fitting_raster(parameter.products)
        if layer is not None:
            widget.setParameterValue(layer.id(), _context())
    elif _is_needed_layer(parameter.definition) and not widget.parameterValue():
        layer = _fitting_vector(parameter.definition.dataTypes())
        if layer is not None:
            widget.setParameterValue(layer.id(), _context())
    elif (
        parameter.name in ("FIELD", "OLD_FIELD")
        and parameter.definition.type() == "field"
        and not parameter.advanced
    ):
        layers = widgets[parameter.definition.parentLayerParameterName()]
        layers.widgetValueHasChanged.connect(partial(_choose_field, widget))
        _choose_field(widget, layers)


def _choose_field(widget: Any, layers: Any) -> None:
    from ..io.class_field import likely_class_field

    context, value = _context(), layers.parameterValue()
    layer = source_layer(value, context) if value else None
    if layer is not None and (name := likely_class_field(layer)):
        widget.setParameterValue(name, context)


def _fitting_raster(products: tuple[str, ...]) -> QgsMapLayer | None:
    """Return the topmost raster of the first of ``products`` that the project has."""
    from ..io.rasters.map_files import product_of

    found = [(product_of(each), each) for each in _from_top() if isinstance(each, QgsRasterLayer)]
    return next((layer for wanted in products for kind, layer in found if kind == wanted), None)


def _is_needed_layer(definition: Any) -> bool:
    optional = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    return definition.type() == "source" and not optional


def _fitting_vector(kinds: list[int]) -> QgsMapLayer | None:
    """Return the topmost layer of the first of the ``kinds`` of geometry that the project has."""
    for kind in kinds:
        fitting = QgsProcessingUtils.compatibleVectorLayers(QgsProject.instance(), [kind])
        for layer in _from_top():
            if layer in fitting:
                return layer
    return None


def _from_top() -> list[QgsMapLayer]:
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]


def _context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context
