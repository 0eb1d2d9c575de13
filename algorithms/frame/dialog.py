"""Processing's own dialog, arranged, and with a likely class field and a fitting raster chosen.

Left to itself it offers a layer's first field, and the top raster, which is the uncertainty zone.
While a raster is the active layer, as after each run, it offers no samples at all, and after other
runs it takes suggested places or a section's polygons for samples.
"""

from __future__ import annotations

from collections.abc import Callable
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
    parameters = algorithm.declare()
    if any(each.name not in widgets for each in parameters):
        return dialog
    Rows(dialog, algorithm.subjects(), widgets)
    with suppress(ImportError):  # of scipy, which the run explains
        for parameter in parameters:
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
    elif _is_needed_layer(parameter.definition):
        layer = _fitting_vector(parameter.definition.dataTypes(), widget.parameterValue())
        if layer is not None:
            widget.setParameterValue(layer.id(), _context())
    elif parameter.goes_with:
        _follow(widgets["INPUT"], partial(_choose_companion, parameter, widget))
    elif parameter.name in ("BOREHOLES", "THREE_D"):
        _follow(widgets["INPUT"], partial(_tick_for_boreholes, widget))
    elif (
        parameter.name in ("FIELD", "OLD_FIELD")
        and parameter.definition.type() == "field"
        and not parameter.advanced
    ):
        layers = widgets[parameter.definition.parentLayerParameterName()]
        _follow(layers, partial(_choose_field, widget))


def _follow(layers: Any, choose: Callable[[Any], None]) -> None:
    """Choose now, and again whenever the widget of ``layers`` gets another one."""
    layers.widgetValueHasChanged.connect(choose)
    choose(layers)


def _choose_field(widget: Any, layers: Any) -> None:
    from ..io.class_field import likely_class_field

    context, value = _context(), layers.parameterValue()
    layer = source_layer(value, context) if value else None
    if layer is not None and (name := likely_class_field(layer)):
        widget.setParameterValue(name, context)


def _tick_for_boreholes(widget: Any, layers: Any) -> None:
    from ..io.class_field import is_of_boreholes

    context, value = _context(), layers.parameterValue()
    layer = source_layer(value, context) if value else None
    widget.setParameterValue(layer is not None and is_of_boreholes(layer), context)


def _choose_companion(parameter: Parameter, widget: Any, rasters: Any) -> None:
    """Offer the samples or the probabilities of the raster's run, and never those of another."""
    from ..io.rasters.map_files import product_of
    from ..io.styling import run_layers, samples_of

    raster, found = QgsProject.instance().mapLayer(str(rasters.parameterValue())), None
    if isinstance(raster, QgsRasterLayer) and product_of(raster) in parameter.goes_with:
        if parameter.definition.type() == "source":
            found = samples_of(raster)
        else:
            own = (each for each in run_layers(raster) if isinstance(each, QgsRasterLayer))
            found = next((e for e in own if (product_of(e) or "").endswith("probability")), None)
    widget.setParameterValue(None if found is None else found.id(), _context())


def _fitting_raster(products: tuple[str, ...]) -> QgsMapLayer | None:
    """Return the topmost raster of the first of ``products`` that the project has.

    Two with "or" between them rank alike.
    """
    from ..io.rasters.map_files import product_of

    found = [(product_of(each), each) for each in _from_top() if isinstance(each, QgsRasterLayer)]
    ranks = (each.split(" or ") for each in products)
    return next((layer for wanted in ranks for kind, layer in found if kind in wanted), None)


def _is_needed_layer(definition: Any) -> bool:
    optional = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    return definition.type() == "source" and not optional


def _fitting_vector(kinds: list[int], offered: Any) -> QgsMapLayer | None:
    """Return better samples than QGIS has ``offered``, if it offers none, or a result.

    They are those of the topmost result, or else the topmost of the first of the ``kinds``.
    """
    from ..io.styling import is_result, samples_of

    project, layers = QgsProject.instance(), _from_top()
    if offered and not is_result(source_layer(offered, _context())):
        return None
    for kind in kinds:
        fitting = QgsProcessingUtils.compatibleVectorLayers(project, [kind])
        for layer in (*map(samples_of, layers), *layers):
            if layer in fitting and not is_result(layer):
                return layer
    return None


def _from_top() -> list[QgsMapLayer]:
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [node.layer() for node in nodes if node.layer() is not None]


def _context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context
