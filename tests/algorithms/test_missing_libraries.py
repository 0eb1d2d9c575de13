"""The plugin in a QGIS that lacks libraries, as the Windows installer does."""

import json
import subprocess
import sys

from surveys import JURA, ROOT

NOT_SHIPPED = ["rasterio", "geopandas", "shapely", "sklearn", "pandas", "pyproj", "distributed"]
SCRIPT = """
import json, os, sys
sys.modules.update(dict.fromkeys(sys.argv[2:]))
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
import catfield
plugin = catfield.classFactory(None)
plugin.initProcessing()
from in_qgis import QgsProcessingException, run
try:
    points = run("readtable", INPUT=sys.argv[1], OUTPUT="points.gpkg")
    found = run("auto", INPUT=points["OUTPUT"], FIELD="Rock", CELL_SIZE=100, OUTPUT_REPORT="r.html")
    run("polygons", INPUT=found["OUTPUT"], OUTPUT="polygons.gpkg")
except QgsProcessingException as error:
    found = str(error)
print(json.dumps(found), flush=True)
os._exit(0)
"""


def without(libraries, folder):
    (folder / "catfield").symlink_to(ROOT)
    script = f"import sys; sys.path.append({str(ROOT / 'tests')!r})\n{SCRIPT}"
    command = [sys.executable, "-c", script, JURA / "samples.csv", *NOT_SHIPPED, *libraries]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def test_with_only_what_qgis_ships(tmp_path):
    assert without([], tmp_path)["ACCURACY"] > 0.6
    assert "<img" in (tmp_path / "r.html").read_text()


def test_without_matplotlib_the_report_keeps_its_tables_and_says_why(tmp_path):
    assert without(["matplotlib"], tmp_path)["ACCURACY"] > 0.6
    page = (tmp_path / "r.html").read_text()
    assert "<table" in page and "matplotlib" in page and "<img" not in page


def test_without_scipy_it_loads_and_a_run_says_how_to_get_it(tmp_path):
    message = without(["scipy"], tmp_path)
    assert "python3-scipy" in message and "Traceback" not in message
