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


def modules(path):
    """Yield the parts of the dotted name of all that a file imports, anywhere in it.

    scikit-learn may be imported in the hook that only scikit-learn calls, and nowhere else.
    """
    package = path.relative_to(ROOT).parts[:-1]
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    hooks = [n for n in nodes if isinstance(n, ast.FunctionDef) and n.name == "__sklearn_tags__"]
    in_hook = {node for hook in hooks for node in ast.walk(hook)}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = (*base, *(node.module.split(".") if node.module else ()))
            if not (node in in_hook and module[0] == "sklearn"):
                yield from ((*module, alias.name) for alias in node.names)


def imported(path):
    """Return the top-level packages, and Catfield's parts, that a file imports."""
    return {module[0] for module in modules(path)}


@pytest.mark.parametrize("part", ALLOWED)
def test_imports(part):
    found = {(name, path.name) for path in (ROOT / part).rglob("*.py") for name in imported(path)}
    assert "numpy" in {name for name, _ in found}
    assert not {pair for pair in found if pair[0] not in ALLOWED[part] | sys.stdlib_module_names}


def test_simulation_knows_no_method():
    found = {name[:2] for path in ROOT.glob("core/simulation/*.py") for name in modules(path)}
    assert ("core", "estimator") in found
    assert ("core", "methods") not in found
