"""The accuracy that a run has measured, kept with its class raster for the map's sheet.

The raster is in place before the map is validated. So the figures go into its ``.aux.xml``, which
GDAL reads as metadata, and which the next run replaces.
"""

from __future__ import annotations

from pathlib import Path

from ..space.gis import RasterInfo
from .rasters.layout import CLASSES
from .staging import Staging

_KEY = "CATFIELD_ACCURACY"
_END = "</PAMDataset>"


def note_accuracy(staging: Staging, accuracy: float, interval: tuple[float, float]) -> None:
    """Add the share that is right, and its 95% interval, to the class raster that a run wrote."""
    note_item(staging, _KEY, " ".join(f"{share:.6f}" for share in (accuracy, *interval)))


def note_item(staging: Staging, key: str, text: str) -> None:
    """Add an item of metadata to the class raster that a run wrote. It is not escaped."""
    if CLASSES not in staging.outputs:
        return
    final = Path(f"{staging.outputs[CLASSES]}.aux.xml")
    if staging.current(final).is_file():
        table = staging.current(final).read_text(encoding="utf-8")
        item = f'<Metadata><MDI key="{key}">{text}</MDI></Metadata>'
        staging.stage(final).write_text(table.replace(_END, item + _END), encoding="utf-8")


def noted_accuracy(info: RasterInfo) -> tuple[float, tuple[float, float]] | None:
    """Return what ``note_accuracy`` has kept with a raster, if anything."""
    try:
        accuracy, low, high = map(float, info.metadata[_KEY].split())
    except (KeyError, ValueError):
        return None
    return accuracy, (low, high)
