"""Keeping QGIS's coordinate systems whole, although the threads that made them end.

QGIS shares each CRS among all layers through a cache. The desktop runs algorithms on pooled
threads, which end after 30 idle seconds. QGIS 3.22 then empties every cached CRS that was first
made on that thread: it still says that it is valid, but has no WKT, for every layer that shares it.
So Catfield leaves nothing of its own in that cache, and restores what other algorithms have lost.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ...core import CatfieldError

_WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL


@contextmanager
def left_clean() -> Iterator[None]:
    """Afterwards, have QGIS forget the systems that were made here, unless this thread lasts."""
    try:
        yield
    finally:
        application = QCoreApplication.instance()
        if application is None or QThread.currentThread() != application.thread():
            QgsCoordinateReferenceSystem.invalidateCache()


def from_wkt(wkt: str) -> QgsCoordinateReferenceSystem:
    """Return the CRS, and not an emptied one that the cache holds for it."""
    system = QgsCoordinateReferenceSystem.fromWkt(wkt)
    if system.isValid() and not system.toWkt():
        QgsCoordinateReferenceSystem.invalidateCache()
        system = QgsCoordinateReferenceSystem.fromWkt(wkt)
    return system


def wkt_of(system: QgsCoordinateReferenceSystem) -> str:
    """Return the WKT of a valid CRS. An emptied one is made again from its code or PROJ string."""
    wkt = system.toWkt(_WKT)
    if wkt:
        return wkt
    QgsCoordinateReferenceSystem.invalidateCache()
    wkt = QgsCoordinateReferenceSystem(system.authid()).toWkt(_WKT)
    wkt = wkt or QgsCoordinateReferenceSystem.fromProj(system.toProj()).toWkt(_WKT)
    if not wkt:
        raise CatfieldError(
            f"QGIS has lost the definition of the CRS “{system.description()}”, as version 3.22 "
            "can after a background task. Remove the layer from the project and add it again, or "
            "restart QGIS."
        )
    return wkt
