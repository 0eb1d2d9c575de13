"""Real QGIS, with the provider registered. Without QGIS these tests fail; they do not skip."""

import pytest
from qgis.core import QgsProject

from catfield.plugin import CatfieldPlugin


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    plugin = CatfieldPlugin()
    plugin.initGui()
    return plugin


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()
