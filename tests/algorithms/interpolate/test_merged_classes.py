"""``GROUPS`` and ``GATHER_RARE`` through both doors, against merging the labels beforehand."""

import geopandas
import numpy as np
import pytest
import rasterio
from as_desktop import run_as_desktop
from qgis.core import QgsApplication, QgsVectorLayer

from catfield import standalone
from catfield.algorithms.frame.interpolator import Interpolator
from catfield.algorithms.provider import ALGORITHMS
from catfield.core import NearestNeighbour

GROUPS = {"CL": "clay", "CH": "clay", "SP": "sand", "SW": "sand"}


@pytest.fixture
def site(tmp_path):
    """Return a file of points with a ``code`` and its ``unit``, and the table between them."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 100, (2, 60))
    codes = np.where(x < 50, rng.choice(["CL", "CH"], 60), rng.choice(["SP", "SW"], 60))
    codes[:2] = "PT", "MG"
    columns = {"code": codes, "unit": [GROUPS.get(code, "Other") for code in codes]}
    shapes = geopandas.points_from_xy(x + 500_000, y + 5_200_000)
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=32632).to_file(tmp_path / "points.gpkg")
    (tmp_path / "groups.csv").write_text("code;unit\n" + "\n".join(map(";".join, GROUPS.items())))
    return str(tmp_path / "points.gpkg"), str(tmp_path / "groups.csv")


def cells(path):
    with rasterio.open(path) as raster:
        return raster.descriptions, raster.read().tolist()


def test_every_algorithm_that_maps_samples_has_them():
    names = [each.ID for each in ALGORITHMS if issubclass(each, Interpolator)]
    for name in [*names, "simulate", "compare", "transiograms"]:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"catfield:{name}")
        assert all(map(algorithm.parameterDefinition, ["GROUPS", "GATHER_RARE"])), name


@pytest.mark.parametrize("name", ["nearest", "simulate"])
def test_both_doors_map_as_if_the_labels_had_been_merged(site, tmp_path, name):
    points, table = site
    layer = QgsVectorLayer(table, "groups")
    merging = {"FIELD": "code", "GATHER_RARE": 2}
    made = [
        run_as_desktop(name, INPUT=points, CELL_SIZE=10, OUTPUT_REPORT=None, **own)
        for own in ({"FIELD": "unit"}, merging | {"GROUPS": table}, merging | {"GROUPS": layer})
    ]
    truth, *merged = (cells(each["OUTPUT_PROBABILITY"].source()) for each in made)
    assert sorted(truth[0]) == ["Other", "clay", "sand"] and merged == [truth, truth]

    given = {"groups": GROUPS, "gather_rare": 2, "output_probability": tmp_path / "p.tif"}
    if name == "simulate":
        standalone.simulate(points, "code", cell_size=10, **given)
    else:
        standalone.interpolate(points, "code", method=NearestNeighbour(), cell_size=10, **given)
    assert cells(tmp_path / "p.tif") == truth


def test_points_are_assessed_by_their_groups(site, tmp_path):
    points, table = site
    path = str(tmp_path / "map.tif")
    standalone.interpolate(points, "unit", method=NearestNeighbour(), cell_size=0.5, output=path)
    given = {"INPUT": path, "POINTS": points, "FIELD": "code", "OUTPUT_REPORT": None}
    in_qgis = run_as_desktop("assess", GROUPS=table, **given)["ACCURACY"]
    alone = standalone.assess(path, points=points, field="code", groups=table).accuracy
    assert in_qgis == alone == pytest.approx(58 / 60)  # PT and MG have no group
