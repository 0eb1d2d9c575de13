"""Making layers and running algorithms in real QGIS."""

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)


class Log(QgsProcessingFeedback):
    """Keeps what an algorithm says."""

    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def layer_of(kind, geometries, crs="EPSG:32632", **fields):
    """Return a memory layer. Geometries are WKT or ``QgsGeometry``; a field is (type, values)."""
    declared = "".join(f"&field={name}:{type_}" for name, (type_, _) in fields.items())
    layer = QgsVectorLayer(f"{kind}?{declared[1:]}", "samples", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    features = []
    for row, geometry in enumerate(geometries):
        features.append(QgsFeature(layer.fields()))
        if geometry is not None:
            shape = QgsGeometry.fromWkt(geometry) if isinstance(geometry, str) else geometry
            features[-1].setGeometry(shape)
        features[-1].setAttributes([values[row] for _, values in fields.values()])
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def point_layer(coords, labels, crs="EPSG:32632", type_="string", **fields):
    """Return points ``(n, 2)`` or ``(n, 3)`` with their labels in the field Rock."""
    coords = np.asarray(coords, float)
    points = [QgsGeometry(QgsPoint(*point)) for point in coords.tolist()]
    labels = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
    kind = "PointZ" if coords.shape[1] == 3 else "Point"
    return layer_of(kind, points, crs, Rock=(type_, labels), **fields)


def run(name, log=None, context=None, **parameters):
    """Run ``catfield:name`` as Processing does, and return its results."""
    log = Log() if log is None else log
    if context is None:
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"catfield:{name}")
    valid, message = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise QgsProcessingException(message)
    results, succeeded = algorithm.run(parameters, context, log)
    if not succeeded:
        raise QgsProcessingException("\n".join(log.errors))
    return results
