"""Faults and bedding through both doors, from layers in another CRS than the samples'."""

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import Log, run
from qgis.core import QgsProcessingException
from shapely.geometry import LineString, MultiLineString, Point, box

from catfield import standalone
from catfield.core import CatfieldError, IndicatorKriging, NearestNeighbour, NeuralKriging

CORNER = np.array([499_500, 5_200_000])
AREA = {"extent": (499_500, 5_200_000, 500_500, 5_201_000), "cell_size": 20}
QGIS_AREA = {"EXTENT": "499500,500500,5200000,5201000 [EPSG:32632]", "CELL_SIZE": 20}
WEST = np.arange(50) < 20  # the columns west of the fault


def write(path, shapes, crs=4326, **fields):
    frame = geopandas.GeoDataFrame(fields, geometry=shapes, crs=32632)
    frame.to_crs(crs).to_file(path, driver="GPKG")
    return str(path)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Granite west of a fault at x = 400, two beds east of it, and gravel across the north."""
    folder, rng = tmp_path_factory.mktemp("faulted"), np.random.default_rng(0)
    x, y = (places := rng.uniform(0, 1000, (70, 2))).T
    rock = np.select([y > 850, x < 400, y < 400], ["gravel", "granite", "shale"], "chalk")
    halves = [[(400, -200), (400, 500)], [(400, 1200), (400, 500)]]
    lines = [MultiLineString([(CORNER + half).tolist() for half in halves]), None]
    sites = [Point(CORNER + place) for place in rng.uniform(420, 840, (8, 2))]
    angles = {"DipDir": [360, 2, 358, 1, -999, 359, 3, None], "dip": [40, 35, 45, -1, 9, 40, 9, 9]}
    return {
        "input": write(folder / "in.gpkg", list(map(Point, CORNER + places)), 32632, rock=rock),
        "faults": write(folder / "faults.gpkg", lines, throw=[30.0, 10.0]),
        "bedding": write(folder / "bedding.gpkg", sites, 3857, **angles),
    }


def in_qgis(keywords):
    return {name.upper(): value for name, value in keywords.items()}


def test_both_doors_make_one_map_and_warn_alike(files, tmp_path):
    given = {**files, "field": "rock", "fault_strength_field": "throw", "fault_exempt": "gravel"}
    log, report = Log(), tmp_path / "report.html"
    theirs = run_as_desktop("auto", log, **in_qgis(given), **QGIS_AREA, OUTPUT_REPORT=str(report))
    ours = standalone.interpolate(**given, **AREA, output_probability=tmp_path / "own.tif")
    one, other = map(read_raster, (theirs["OUTPUT_PROBABILITY"].source(), tmp_path / "own.tif"))
    np.testing.assert_allclose(one.bands, other.bands, atol=1e-4)
    assert len(ours.warnings) == len(log.warnings) == 3
    for words in "without a line", "without a direction", "only the trend counts":
        assert words in " ".join(ours.warnings)
        assert words in report.read_text(encoding="utf-8")
    assert "The weight is learnt" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["auto", "nearest", "indicatorkriging"])
def test_the_contact_is_on_a_barrier(name, files, tmp_path):
    given = {"INPUT": files["input"], "FIELD": "rock", "OUTPUT_REPORT": None, **QGIS_AREA}
    granite = []
    for more in {}, {"FAULTS": files["faults"], "FAULT_BARRIER": True}:
        path = run(name, **given, **more, OUTPUT=str(tmp_path / f"{len(more)}.tif"))["OUTPUT"]
        granite.append(read_raster(path).bands[0, 17:] == 2)
    assert (granite[0] != WEST).any()
    assert (granite[1] == WEST).all()


def test_a_polygon_is_a_barrier_all_round(files, tmp_path):
    island = write(tmp_path / "island.gpkg", [box(499_000, 5_199_000, 499_900, 5_202_000)])
    given = {"input": files["input"], "field": "rock", "faults": island, "fault_barrier": True}
    theirs = run("indicatorkriging", **in_qgis(given), **QGIS_AREA)
    path = tmp_path / "own.tif"
    standalone.interpolate(**given, **AREA, method=IndicatorKriging(), output_probability=path)
    chances = read_raster(path).bands
    np.testing.assert_allclose(chances, read_raster(theirs["OUTPUT_PROBABILITY"]).bands, atol=1e-4)
    assert not chances[1][:, ~WEST].any()


def test_a_comparison_uses_them_where_it_can(files):
    given = {"input": files["input"], "field": "rock", "methods": ["indicatorkriging", "mcrf"]}
    plain = standalone.compare(**given).table.set_index("method")["brier"]
    more = {"faults": files["faults"], "fault_barrier": True, "bedding": files["bedding"]}
    more["fault_exempt"] = "gravel"
    ours = standalone.compare(**given, **more)
    faulted = ours.table.set_index("method")["brier"]
    assert faulted["indicatorkriging"] < plain["indicatorkriging"]
    assert faulted["mcrf"] == plain["mcrf"]
    theirs = run("compare", **in_qgis(given | more | {"methods": [3, 5]}))
    assert theirs["ACCURACY"] == pytest.approx(ours.accuracy)


def test_faults_that_miss_the_samples_and_idle_options_are_named(files, tmp_path):
    given = {"input": files["input"], "field": "rock", "method": NearestNeighbour(), **AREA}
    lost = LineString([(9, 47), (9.1, 47)])  # degrees, taken for the samples' metres
    found = standalone.interpolate(**given, faults=[lost], output=tmp_path / "map.tif")
    assert "passes among the samples" in found.warnings[0]
    found = standalone.interpolate(**given, fault_barrier=True, output=tmp_path / "map.tif")
    assert "has no effect without" in found.warnings[0]


def test_refusals(files, tmp_path):
    given = {"input": files["input"], "field": "rock", "faults": files["faults"]}
    with pytest.raises(QgsProcessingException, match="No sample has the class till"):
        run("nearest", **in_qgis(given), FAULT_EXEMPT="gravel; till")
    with pytest.raises(CatfieldError, match="does not use faults"):
        standalone.interpolate(**given, method=NeuralKriging(), output=tmp_path / "map.tif")
    with pytest.raises(CatfieldError, match="holds points"):
        standalone.interpolate(**given | {"faults": files["bedding"]}, output=tmp_path / "map.tif")
    assert not list(tmp_path.iterdir())
