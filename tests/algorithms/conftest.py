"""Real QGIS, with the provider registered. Without QGIS these tests fail; they do not skip."""

import pytest
from qgis.core import QgsProcessingContext, QgsProject

from catfield.plugin import CatfieldPlugin


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    plugin = CatfieldPlugin()
    plugin.initGui()
    return plugin


@pytest.fixture
def context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()
