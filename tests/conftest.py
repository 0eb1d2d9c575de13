"""Loads the repository as ``catfield``, whatever its folder is called, and shares Jura."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

spec = importlib.util.spec_from_file_location(
    "catfield", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["catfield"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["catfield"])


@pytest.fixture(scope="session")
def qgis_app():
    """Replaces pytest-qgis's, whose teardown crashes while a traceback still holds a layer."""
    from qgis.core import QgsApplication

    return QgsApplication.instance()


@pytest.fixture(scope="session")
def jura():
    """The 359 samples and the 5,957 cells of the geological map."""
    from surveys import read_jura

    return read_jura()
