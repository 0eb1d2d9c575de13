"""Files that hold several layers: replacing some, and keeping the others."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsVectorLayer

from ....core import CatfieldError
from ....core.base.summary import listed
from ....jobs.storage.files.formats import GEOPACKAGE, SQLITE, Format
from ....jobs.storage.files.guards import bytes_in, require_room_for, writing
from ....jobs.storage.files.sqlite import definitions, table_bytes, table_names

_WITH_SEVERAL_LAYERS = ("XLSX", "ODS", "GPX", "KML", "GML")


@contextmanager
def opened(address: Path | str) -> Iterator[Any]:
    """Provide GDAL's dataset, or None. Its errors are not printed, and never raised on opening."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        try:
            dataset = gdal.OpenEx(str(address), gdal.OF_VECTOR)
        except RuntimeError:  # another plugin has turned GDAL's exceptions on
            dataset = None
        yield dataset
    finally:
        gdal.PopErrorHandler()


def row_counts(path: Path, only: str | None = None, *, read: bool = False) -> dict[str, int]:
    """Return how many rows each layer of a file has, or ``only`` one; none if it does not open.

    ``read`` counts those that can be read, whatever a header promises.
    """
    with opened(path) as dataset:
        if dataset is None:
            return {}
        try:
            places = [only] if only else range(dataset.GetLayerCount())
            layers = [layer for layer in map(dataset.GetLayer, places) if layer is not None]
            return {
                layer.GetName(): sum(1 for _ in layer) if read else layer.GetFeatureCount()
                for layer in layers
            }
        except RuntimeError:
            return {}


def layer_names(format: Format, path: Path) -> list[str]:
    """Return the layers that a file holds. A spreadsheet's blank sheets are none."""
    if format in (GEOPACKAGE, SQLITE):
        return table_names(path)
    if not path.exists() or not (format.keeps_layers or format.driver in _WITH_SEVERAL_LAYERS):
        return []
    counts = row_counts(path)
    if format.driver == "GPX":  # which lists the vertices of its lines as layers too
        counts = {name: rows for name, rows in counts.items() if not name.endswith("_points")}
    return [name for name, rows in counts.items() if rows or format.keeps_layers]


def require_no_other_layers(name: str, format: Format, path: Path, layer: str | None) -> None:
    """Refuse to write a file anew if it holds more than the layer that the user means.

    GDAL could add a sheet to a workbook, but would drop the others' formulas and formatting.
    """
    held = [] if format.keeps_layers else layer_names(format, path)
    if len(held) > 1 or (layer and held and held[0].casefold() != layer.casefold()):
        raise CatfieldError(
            f"`{name}` would replace all of {path}, which holds {listed(held)}. Give it a file of "
            "its own, or a layer of a GeoPackage."
        )


def replace_layers(path: Path, draft: Path, layers: list[str]) -> None:
    """Copy the layers of a draft into a file in one transaction, as it may be open in QGIS."""
    options = ["-update", "-overwrite", "-ds_transaction"]
    if "gpkg_contents" not in definitions(path) and path.is_file():
        options += ["-lco", "LAUNDER=NO"]
    with writing(path):
        # Once a full disk has ended its transaction, GDAL carries on without one.
        if path.is_dir():
            replaced = max(bytes_in(path))
        else:
            replaced = sum(table_bytes(path, layer) for layer in layers)
        require_room_for(path, 2 * (replaced + sum(bytes_in(draft))))
        try:
            copied = gdal.VectorTranslate(str(path), str(draft), options=options + layers)
        except RuntimeError:
            copied = None
        if copied is None:
            raise OSError(gdal.GetLastErrorMsg())
        del copied
    # QGIS shares one connection to a file among its layers, and that knows only the old tables.
    # Opening the file for editing makes it connect afresh.
    reopened = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(False))
    if reopened.isValid() and reopened.dataProvider().enterUpdateMode():
        reopened.dataProvider().leaveUpdateMode()
