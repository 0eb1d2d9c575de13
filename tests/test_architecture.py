"""Imports point one way, and each part needs only what it is allowed."""

import ast
import sys

import pytest
from surveys import ROOT

CORE = {"core", "numpy", "scipy"}
JOBS = CORE | {"jobs"}
REPORT = JOBS | {"report", "matplotlib"}
GEOPANDAS = {"geopandas", "pandas", "shapely", "pyproj", "fiona"}
ALLOWED = {
    "core": CORE,
    "jobs": JOBS,
    "report": REPORT,
    "algorithms": REPORT | {"algorithms", "qgis", "osgeo"},
    "standalone": REPORT | GEOPANDAS | {"standalone", "rasterio"},
}


def imported(path):
    """Yield the top-level packages, and Catfield's parts, that a file imports anywhere."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield (*base, *(node.module or node.names[0].name).split("."))[0]


@pytest.mark.parametrize("part", ALLOWED)
def test_imports(part):
    found = {(name, path.name) for path in (ROOT / part).rglob("*.py") for name in imported(path)}
    assert "numpy" in {name for name, _ in found}
    assert not {pair for pair in found if pair[0] not in ALLOWED[part] | sys.stdlib_module_names}
