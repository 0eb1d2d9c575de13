"""The toolbar that changes the level, the realisation or the class that a raster shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSignalBlocker, Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QSlider, QToolBar

from ..frame.text import tr
from . import elevation
from .layer import BandedLayer

_SLIDER_WIDTH, _NAME_WIDTH = 180, 200  # pixels


class LevelToolbar(QToolBar):
    """Steps the active layer, or else the last one that it stepped or that was loaded.

    All layers with the same voxels change level together, so that a zone stays over its own
    classes. The toolbar shows only while the project has such a layer.
    """

    def __init__(self, project: QgsProject, canvas: QgsMapCanvas) -> None:
        super().__init__(tr("Catfield levels"))
        self.setObjectName("CatfieldLevels")
        self._project, self._canvas = project, canvas
        self._models: dict[str, BandedLayer] = {}  # by their layers' ids; the last is stepped
        self._name = QLabel(textFormat=Qt.TextFormat.PlainText, margin=4)
        self.slider = QSlider(Qt.Orientation.Horizontal, pageStep=5)
        self.slider.setFixedWidth(_SLIDER_WIDTH)
        self.slider.setToolTip(tr("The level, from the top on the left to the bottom on the right"))
        self.levels = QComboBox(toolTip=tr("The level"))
        self.choices = QComboBox(toolTip=tr("The realisation, or the class"))
        for box in (self.levels, self.choices):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.addWidget(self._name)
        self._for_levels = [self.addWidget(self.slider), self.addWidget(self.levels)]
        self._for_choices = self.addWidget(self.choices)

        # A layer is styled after it is added, and many change at once: catch up when that is over.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._catch_up)
        self.slider.valueChanged.connect(self._go_to_level)
        self.levels.currentIndexChanged.connect(self._go_to_level)
        self.choices.currentIndexChanged.connect(self._choose)
        project.layersAdded.connect(self._watch)
        project.layersRemoved.connect(self._forget)
        canvas.currentLayerChanged.connect(self._activate)
        if elevation.HAS_CONTROLLER:
            canvas.zRangeChanged.connect(self._follow_controller)
        self._watch(project.mapLayers().values())

    @property
    def _current(self) -> BandedLayer | None:
        return next(reversed(self._models.values()), None)

    def _watch(self, layers: Iterable[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsRasterLayer):
                layer.dataSourceChanged.connect(self._source_changed)
                layer.repaintRequested.connect(self._changed)
                layer.nameChanged.connect(self._changed)
                self._read(layer)
        self._soon.start()

    def _source_changed(self) -> None:
        if self._project.mapLayer((layer := self.sender()).id()) is not None:
            self._read(layer)
            self._soon.start()

    def _read(self, layer: QgsRasterLayer) -> None:
        self._models.pop(layer.id(), None)
        if model := BandedLayer.of(layer):
            self._models[layer.id()] = model

    def _changed(self) -> None:
        if self._models:
            self._soon.start()

    def _forget(self, ids: Iterable[str]) -> None:
        for key in ids:
            self._models.pop(key, None)
        self._soon.start()

    def _activate(self, layer: QgsMapLayer | None) -> None:
        if layer is not None and layer.id() in self._models:
            self._models[layer.id()] = self._models.pop(layer.id())
            self._soon.start()

    def _go_to_level(self, level: int) -> None:
        if (current := self._current) is not None and current.levels:
            for model in self._models.values():
                if model.lies_with(current):
                    model.show(level=level)
            elevation.move_controller(self._canvas, current, level)

    def _choose(self, band: int) -> None:
        if (current := self._current) is not None:
            current.show(band=band)
            elevation.tie_to_heights(current)

    def _follow_controller(self) -> None:
        """The controller draws its level without telling the legend, which names the band."""
        for model in self._models.values():
            model.show(level=elevation.controlled_level(self._canvas, model))

    def _catch_up(self) -> None:
        for model in self._models.values():
            elevation.tie_to_heights(model)
        elevation.span_controller(self._project, list(self._models.values()))
        current = self._current
        self.setVisible(current is not None)
        if current is None:
            return
        name = self.fontMetrics().elidedText(
            current.layer.name(), Qt.TextElideMode.ElideRight, _NAME_WIDTH
        )
        self._name.setText(name)
        self.setEnabled(current.shown is not None)
        level, band = current.shown or (0, 0)
        _fill(self.levels, [tr("z = {:.10g}").format(z) for z in current.levels], level)
        _fill(self.choices, current.choices, band)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(0, len(current.levels) - 1))
            self.slider.setValue(level)
        for action in self._for_levels:
            action.setVisible(bool(current.levels))
        self._for_choices.setVisible(bool(current.choices))


def _fill(box: QComboBox, texts: Sequence[str], chosen: int) -> None:
    with QSignalBlocker(box):
        if [box.itemText(n) for n in range(box.count())] != list(texts):
            box.clear()
            box.addItems(texts)
        box.setCurrentIndex(chosen)
