"""``catfield:layers`` on a made-up site where a gravel cuts dipping beds, and a sand thins out."""

from pathlib import Path

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import Log, run
from qgis.core import QgsProcessingException

from catfield import standalone
from catfield.core import Layers

WEST, SOUTH = 500_000, 5_000_000
ORDER = ["Gravel", "Clay, stiff", "Sand", "Chalk"]
GRID = {"CELL_SIZE": 25, "LEVEL_TOP": 39.5, "LEVEL_BOTTOM": 10.5, "LEVEL_STEP": 1}


def unit_at(x, z):
    """The gravel's base is level. The sand ends halfway to the east."""
    east = (x - WEST) / 500
    chalk = 14 + 22 * east
    older = np.where(z < chalk, 3, np.where(z < 22 + 6 * east, 2, 1))
    return np.where(z > 32, 0, older)


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    """25 holes, of which BH7 has a metre of chalk logged at its top."""
    x, y, depth = np.meshgrid(*[np.linspace(0, 500, 5)] * 2, np.arange(30) + 0.5, indexing="ij")
    x, y, depth = x.ravel() + WEST, y.ravel() + SOUTH, depth.ravel()
    units, holes = unit_at(x, 40 - depth), np.arange(len(x)) // 30
    units[7 * 30] = 3
    columns = {"unit": np.array(ORDER)[units], "hole": [f"BH{hole}" for hole in holes]}
    points = geopandas.points_from_xy(x, y, 40 - depth, crs=32632)
    path = tmp_path_factory.mktemp("logs") / "logs.gpkg"
    geopandas.GeoDataFrame({**columns, "depth": depth}, geometry=points).to_file(path)
    return str(path)


def test_the_desktop_and_python_make_the_same_model_with_its_units_in_order(logs, tmp_path):
    log = Log()
    made = run_as_desktop("layers", log, INPUT=logs, FIELD="unit", CUTTING="gravel", **GRID)
    method, options = Layers(cutting=["Gravel"]), {name.lower(): GRID[name] for name in GRID}
    options |= {"honour_samples": False, "output_probability": tmp_path / "p.tif"}
    standalone.borehole_model(logs, "unit", method=method, **options)
    found = read_raster(made["OUTPUT_PROBABILITY"].source()).bands
    np.testing.assert_array_equal(found, read_raster(tmp_path / "p.tif").bands)

    classes = read_raster(made["OUTPUT"].source())
    units = np.array([ORDER.index(name) for name in sorted(ORDER)])[classes.bands - 1]
    x = classes.centres()[:, 0].reshape(units.shape[1:])
    assert np.mean(units == unit_at(x, np.arange(39.5, 10, -1)[:, None, None])) > 0.95
    assert (np.diff(units, axis=0) >= 0).all()
    assert not (units == 2)[:, x > WEST + 350].any()

    assert made["ACCURACY"] > 0.9
    assert any("broken in 1 hole: BH7" in line for line in log.warnings)
    assert any("copy: Gravel; Clay, stiff; Sand; Chalk" in line for line in log.infos)
    assert "Runs out of order" in Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    thickness = run_as_desktop("thickness", INPUT=made["OUTPUT_PROBABILITY"], CLASSES="Gravel")
    assert np.median(read_raster(thickness["OUTPUT"].source()).bands[0]) == pytest.approx(8, 0.05)


def test_an_order_that_lacks_a_unit_is_refused(logs):
    with pytest.raises(QgsProcessingException, match="ORDER lacks Sand"):
        run("layers", INPUT=logs, FIELD="unit", ORDER="Gravel; Clay, stiff; Chalk")
