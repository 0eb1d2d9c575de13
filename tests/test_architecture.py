"""Imports point one way, and each part needs only what it is allowed."""

import ast
import sys
from collections import Counter
from graphlib import TopologicalSorter

import pytest
from surveys import ROOT

CORE = {"core", "numpy", "scipy"}
JOBS = CORE | {"jobs", "matplotlib"}
REPORT = JOBS | {"report"}
GEOPANDAS = {"geopandas", "pandas", "shapely", "pyproj", "fiona", "pyogrio"}
ALLOWED = {
    "core": CORE,
    "jobs": JOBS,
    "report": REPORT,
    "algorithms": REPORT | {"algorithms", "qgis", "processing", "osgeo"},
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


PACKAGES = sorted(path.parent for part in ALLOWED for path in (ROOT / part).rglob("__init__.py"))
FILES_AND_PATHS = {"pathlib", "shutil", "tempfile", "glob", "io", "zipfile", "sqlite3", "csv"}


def identifiers(path):
    """Return the words in the names that a file defines or uses, in lower case."""
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    names = (getattr(node, key, None) for node in nodes for key in ("id", "arg", "attr", "name"))
    return {word for name in names if name for word in name.lower().split("_")}


def test_core_knows_no_path_file_or_crs():
    for path in (ROOT / "core").rglob("*.py"):
        assert not imported(path) & FILES_AND_PATHS, path
        assert not identifiers(path) & {"crs", "wkt", "epsg", "gis", "open", "filename"}, path
    assert {"crs", "gis"} <= identifiers(ROOT / "jobs" / "space" / "projection.py")


@pytest.mark.parametrize(("part", "package"), [("core", "base"), ("jobs", "space")])
def test_the_foundations_import_nothing_above_them(part, package):
    found = {name[:2] for path in (ROOT / part / package).rglob("*.py") for name in modules(path)}
    assert {name[1] for name in found if name[0] == part} == {package}


JOB_FOLDERS = ["using", "mapping", "reading", "storage", "space"]


@pytest.mark.parametrize("folder", JOB_FOLDERS)
def test_a_folder_of_jobs_imports_only_those_after_it(folder):
    assert {path.parent.name for path in ROOT.glob("jobs/*/__init__.py")} == set(JOB_FOLDERS)
    found = {name for path in (ROOT / "jobs" / folder).rglob("*.py") for name in modules(path)}
    allowed = set(JOB_FOLDERS[JOB_FOLDERS.index(folder) :])
    if "reading" in allowed:  # these three hold jobs, and ``Job`` itself rests on the other two
        allowed |= {"job", "features", "reporting"}
    assert {name[1] for name in found if name[0] == "jobs"} <= allowed


@pytest.mark.parametrize("part", [part for part in ALLOWED if part != "core"])
def test_no_files_import_each_other_in_a_circle(part):
    """Imports in functions and for annotations count. In core, methods and simulators pair up."""
    files = {
        path.relative_to(ROOT).with_suffix("").parts: path for path in ROOT.glob(f"{part}/**/*.py")
    }
    needs = {
        name: {each for found in modules(path) for each in (found, found[:-1]) if each in files}
        for name, path in files.items()
    }
    assert any(needs.values())
    TopologicalSorter(needs).prepare()  # whose error names the circle


@pytest.mark.parametrize("folder", PACKAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_package_is_small_says_what_it_holds_and_is_installed(folder):
    assert len(list(folder.glob("*.py"))) <= 20
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    name = ".".join(("catfield", *folder.relative_to(ROOT).parts))
    assert f'"{name}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")


def test_the_tests_folders_mirror_the_sources():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert len(folders) > 10
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


def test_no_two_classes_share_a_name():
    files = (path for part in ALLOWED for path in (ROOT / part).rglob("*.py"))
    nodes = (node for path in files for node in ast.parse(path.read_text(encoding="utf-8")).body)
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert counts["Samples"] == 1
    assert [name for name, count in counts.items() if count > 1] == []
