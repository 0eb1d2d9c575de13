"""Reading all the features of a source, or failing: QGIS ends a broken read as if it were whole."""

from __future__ import annotations

import itertools
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
)
from qgis.PyQt.QtCore import Qt

from ...core import Feedback
from ...jobs.storage.files.sources import cut_short

_FEATURES_AT_ONCE = 4096


def all_features(
    source: QgsProcessingFeatureSource, indices: list[int] | None, feedback: Feedback
) -> Iterator[QgsFeature]:
    """Yield every feature, with the attributes at ``indices`` or, if that is None, with all.

    The count that a source promises may be an estimate, so a shortfall alone proves nothing. A
    failure shows in GDAL's errors, or in what the provider writes to QGIS's log.
    """
    request = QgsFeatureRequest()
    if indices is not None:
        request.setSubsetOfAttributes(indices)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    promised, done = source.featureCount(), 0
    errors: list[str] = []
    logged: list[str] = []
    with _listening(errors, logged):
        features = source.getFeatures(request, unchecked)
    while not errors:
        feedback.step(min(1.0, done / max(1, promised)))
        with _listening(errors, logged):
            batch = list(itertools.islice(features, _FEATURES_AT_ONCE))
        done += len(batch)
        if errors or not batch:
            break
        yield from batch
    if errors or (logged and (done != promised or not done)):
        raise cut_short(source.sourceName(), (errors + logged)[0])
    if logged:
        feedback.warn(f"While reading {source.sourceName()}, QGIS reported: {logged[0]}")
    elif done < promised:
        feedback.warn(
            f"{source.sourceName()} should have {promised:,} features, but gave {done:,}. Unless "
            "its count is an estimate, or includes deleted ones, the layer is not whole."
        )


@contextmanager
def _listening(errors: list[str], logged: list[str]) -> Iterator[None]:
    """Collect this thread's errors from GDAL, and its complaints in QGIS's log."""
    thread, log = threading.get_ident(), QgsApplication.messageLog()

    def from_gdal(level: int, _: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            errors.append(message)

    def from_qgis(message: str, _: str, level: Qgis.MessageLevel) -> None:
        grave = level in (Qgis.MessageLevel.Warning, Qgis.MessageLevel.Critical)
        if grave and threading.get_ident() == thread and not message.startswith("NOTICE"):
            said = re.search(r"(?:ERROR|FATAL): +(.*)", message)  # by a database
            logged.append(said[1] if said else message)

    log.messageReceived.connect(from_qgis, Qt.ConnectionType.DirectConnection)
    gdal.PushErrorHandler(from_gdal)
    try:
        yield
    finally:
        gdal.PopErrorHandler()
        log.messageReceived.disconnect(from_qgis)
