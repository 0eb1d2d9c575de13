"""Tying a model's bands to their heights, for the elevation controller of QGIS 3.38 and later."""

from __future__ import annotations

from collections.abc import Sequence

import qgis.gui
from qgis.core import Qgis, QgsDoubleRange, QgsProject
from qgis.gui import QgsMapCanvas

from .layer import BandedLayer

HAS_CONTROLLER = Qgis.QGIS_VERSION_INT >= 33800

_TIED = "catfield/tied_to_heights"
_ENTRY = ("catfield", "elevation_range")


def tie_to_heights(model: BandedLayer) -> None:
    """Give heights to the band that the layer shows, on every level.

    The controller shows the highest band within its range, so the level's other bands get none.
    A layer whose elevation the user has set up otherwise is left alone.
    """
    if not (HAS_CONTROLLER and model.levels and (shown := model.shown)):
        return
    layer, mode = model.layer, Qgis.RasterElevationMode.FixedRangePerBand
    properties = layer.elevationProperties()
    is_tied = properties.isEnabled() and properties.mode() == mode
    if not (is_tied if layer.customProperty(_TIED) else not properties.isEnabled()):
        return
    layer.setCustomProperty(_TIED, True)
    properties.setEnabled(True)
    properties.setMode(mode)
    properties.setFixedRangePerBand(
        {model.number(n, shown[1]): _range(faces) for n, faces in enumerate(model.faces)}
    )


def span_controller(project: QgsProject, models: Sequence[BandedLayer]) -> None:
    """Let the controller run through the models, unless the user has given the project a range."""
    heights = [z for model in models for faces in model.faces for z in faces]
    if not (HAS_CONTROLLER and heights):
        return
    own, wanted = project.elevationProperties().elevationRange(), (min(heights), max(heights))
    if own.isInfinite() or project.readEntry(*_ENTRY)[0] == _text(own.lower(), own.upper()):
        project.writeEntry(*_ENTRY, _text(*wanted))
        project.elevationProperties().setElevationRange(QgsDoubleRange(*wanted))


def controlled_level(canvas: QgsMapCanvas, model: BandedLayer) -> int | None:
    """Return the level that the controller shows, or None if it is off or misses the model."""
    if not HAS_CONTROLLER or canvas.zRange().isInfinite():
        return None
    met = (n for n, faces in enumerate(model.faces) if _range(faces).overlaps(canvas.zRange()))
    return next(met, None)


def move_controller(canvas: QgsMapCanvas, model: BandedLayer, level: int) -> None:
    """Put the controller on a level, if it is on and is elsewhere."""
    if HAS_CONTROLLER and controlled_level(canvas, model) != level:
        lower, upper = model.faces[level]
        inset = (upper - lower) / 4  # the controller rounds its range
        for controller in canvas.findChildren(qgis.gui.QgsElevationControllerWidget):
            controller.setRange(QgsDoubleRange(lower + inset, upper - inset))


def _range(faces: tuple[float, float]) -> QgsDoubleRange:
    """A height on the face between two levels belongs to the lower one, as in a slice."""
    return QgsDoubleRange(*faces, False, True)


def _text(lower: float, upper: float) -> str:
    return f"{lower:.9g} {upper:.9g}"
