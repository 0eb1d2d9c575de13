"""A small algorithm that writes a layer and a table, for testing vector outputs."""

import numpy as np
from in_qgis import Log
from qgis.core import (
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPoint,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from catfield.algorithms.frame import parameters
from catfield.algorithms.frame.base import PREPARE, Algorithm
from catfield.algorithms.io import sinks

LABELS = ["=1+1", "Grès", "-3", '<b>&"; --', "of:=2", "@x"]


class Writer(Algorithm):
    ID, GROUP = "writer", PREPARE
    labels = LABELS
    crs = "EPSG:32632"
    columns = ("fid", "share")
    extra = ((np.nan, 1),)

    def displayName(self):
        return "Writer"

    def subjects(self):
        own = [
            parameters.points("INPUT", "In", "In", optional=True),
            sinks.sink("OUTPUT", "Out", "Out", sinks.POINTS),
            sinks.sink("EXTRA", "Extra", "Extra", by_default=False),
        ]
        return [parameters.Subject("All", own)]

    def execute(self, run):
        shares = [np.float32(place / 2) for place in range(1, len(self.columns))]
        points = sinks.write_rows(
            run,
            "OUTPUT",
            {"Rock": str, self.columns[0]: int, **dict.fromkeys(self.columns[1:], float)},
            [(np.str_(label), np.int64(7), *shares) for label in self.labels],
            geometries=(QgsGeometry(QgsPoint(row, 1)) for row in range(len(self.labels))),
            kind=QgsWkbTypes.Type.Point,
            crs=self.crs and run.gis.crs(self.crs),
            renderer=QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple({"color": "#123456"})),
            title="Rocks",
            count=len(self.labels),
        )
        return points | sinks.write_rows(run, "EXTRA", {"a": float, "b": str}, self.extra)


class CancelsHalfWay(Log):
    def __init__(self):
        super().__init__()
        self.progressChanged.connect(lambda percent: percent > 30 and self.cancel())


def rocks(source):
    layer = QgsVectorLayer(source) if isinstance(source, str) else source
    return [feature["Rock"] for feature in layer.getFeatures()]


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def appending(address, layer):
    mapping = QgsRemappingSinkDefinition()
    mapping.setDestinationFields(layer.fields())
    mapping.setDestinationWkbType(layer.wkbType())
    mapping.setDestinationCrs(layer.crs())
    mapping.addMappedField("Rock", QgsProperty.fromField("Rock"))
    output = QgsProcessingOutputLayerDefinition(address)
    output.setRemappingDefinition(mapping)
    return output


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
