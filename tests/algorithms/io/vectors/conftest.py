"""Runs the small algorithm that writes a layer and a table."""

import numpy as np
import pytest
from in_qgis import Log
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)
from writer import LABELS, Writer


@pytest.fixture
def write(context, monkeypatch):
    def write(output, log=None, labels=LABELS, crs="EPSG:32632", **others):
        monkeypatch.setattr(Writer, "labels", labels)
        monkeypatch.setattr(Writer, "crs", crs)
        monkeypatch.setattr(Writer, "columns", others.pop("columns", ("fid", "share")))
        monkeypatch.setattr(Writer, "extra", others.pop("extra", [(np.nan, 1)]))
        log, algorithm = log or Log(), Writer()
        algorithm.initAlgorithm()
        if not isinstance(output, QgsProcessingOutputLayerDefinition):
            output = str(output)
        results, succeeded = algorithm.run({"OUTPUT": output, **others}, context, log)
        assert "Traceback" not in "".join(log.errors)
        if not succeeded:
            raise QgsProcessingException("\n".join(log.errors))
        return results

    return write
