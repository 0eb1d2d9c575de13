"""Bringing loaded layers up to date when a run has replaced their rasters.

Such a layer still has the old file open. If QGIS has computed its statistics, GDAL writes them,
with the old class names, over the new ``.aux.xml`` whenever the layer is closed. So each layer is
made to close the old file at once, and the new ``.aux.xml`` is then put back.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsPalettedRasterRenderer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

from ...jobs.storage.files.formats import is_geotiff
from ...jobs.storage.files.sources import Source, sources_behind
from ...jobs.storage.files.styles import is_raster_style, style_path
from ...jobs.storage.rasters.hatch import hatch_path
from ...jobs.storage.rasters.placing import split_options
from ...jobs.storage.staging import HATCH_ENDING


def refresh_layers(outputs: Iterable[Path]) -> None:
    """Have the project's layers of these files, just written, read them anew.

    Any thread may call this. From a task, the work waits for the main thread, which owns the
    layers, and is done before the task's results are loaded.
    """
    rasters = filter(is_geotiff, outputs)
    tables = {path.resolve(): _content(_table_of(path)) for path in rasters}
    if tables:
        _main_thread().replaced.emit(tables)


class _MainThread(QObject):
    replaced = pyqtSignal(object)

    @pyqtSlot(object)
    def refresh(self, tables: Mapping[Path, bytes | None]) -> None:
        loaded = QgsProject.instance().mapLayers().values()
        rasters = [each for each in loaded if isinstance(each, QgsRasterLayer) and each.isValid()]
        behind = [(each, _files_behind(each)) for each in rasters if each.providerType() == "gdal"]
        for path, table in tables.items():
            layers = [layer for layer, files in behind if path in files]
            for layer in layers:
                layer.dataProvider().reloadData()
            if layers:
                _put_back(_table_of(path), table)
            for layer in layers:
                _read_again(layer, path)
        hatches = {hatch_path(path) for path in tables}
        for layer in loaded:
            file = layer.source().partition("|")[0]
            if file.endswith(HATCH_ENDING) and Path(file).resolve() in hatches:
                layer.reload()
                layer.triggerRepaint()


@lru_cache(maxsize=1)
def _main_thread() -> _MainThread:
    receiver = _MainThread()
    receiver.moveToThread(QCoreApplication.instance().thread())
    receiver.replaced.connect(receiver.refresh)
    return receiver


def _read_again(layer: QgsRasterLayer, path: Path) -> None:
    """Take the new size and bands. The user's style stays, unless it would misname the classes."""
    before = _classes(layer)
    layer.setDataSource(layer.source(), layer.name(), layer.providerType())
    style, is_own = style_path(path), Path(split_options(layer.source())[0]).resolve() == path
    named = before and is_own and is_raster_style(style)
    if named and before != _classes(QgsRasterLayer(str(path))):
        layer.loadNamedStyle(str(style))
    layer.triggerRepaint()


def _classes(layer: QgsRasterLayer) -> dict[float, str] | None:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsPalettedRasterRenderer):
        return None
    return {entry.value: entry.label for entry in renderer.classes()}


def _files_behind(layer: QgsRasterLayer) -> set[Path]:
    """Return the file of a layer and, for a virtual raster, those that it reads."""
    sources = sources_behind([Source(layer.source())])
    return {Path(each.address).resolve() for each in sources if each.is_on_disk()}


def _table_of(raster: Path) -> Path:
    return Path(f"{raster}.aux.xml")


def _content(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def _put_back(path: Path, content: bytes | None) -> None:
    with suppress(OSError):  # where this cannot write, neither could GDAL
        if content is None:
            path.unlink(missing_ok=True)
        elif _content(path) != content:
            path.write_bytes(content)
