"""``catfield:boreholemodel``, and ``SURFACE`` in the other algorithms, under a sloping ground."""

from pathlib import Path

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster, write_raster
from in_qgis import Log, run
from qgis.core import QgsProcessingException

from catfield import standalone
from catfield.algorithms.frame.interpolator import Interpolator
from catfield.algorithms.provider import ALGORITHMS

WEST, SOUTH = 500_000, 5_000_000
GRID = {"CELL_SIZE": 20, "LEVEL_TOP": 59.5, "LEVEL_BOTTOM": 42.5, "LEVEL_STEP": 1}
OTHERS = [each.ID for each in ALGORITHMS if issubclass(each, Interpolator)]
OTHERS.remove("updatemap")  # which needs an old map


def ground(x):
    return 50.2 + (x - WEST) / 10


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The inputs: nine holes through 3 m of clay into sand, and the ground."""
    folder = tmp_path_factory.mktemp("site")
    x, y, depth = np.meshgrid(*[[0, 50, 100]] * 2, np.arange(8) + 0.5, indexing="ij")
    x, y, depth = x.ravel() + WEST, y.ravel() + SOUTH, depth.ravel()
    columns = {"soil": np.where(depth < 3, "clay", "sand"), "hole": np.arange(72) // 8}
    points = geopandas.points_from_xy(x, y, ground(x) - depth, crs=32632)
    geopandas.GeoDataFrame({**columns, "depth": depth}, geometry=points).to_file(folder / "p.gpkg")
    heights = np.tile(ground(WEST - 15 + 10 * np.arange(14)), (14, 1))
    surface = write_raster(folder / "dem.tif", heights, WEST - 20, SOUTH + 120, 10, "EPSG:32632")
    return {"INPUT": str(folder / "p.gpkg"), "FIELD": "soil", "SURFACE": str(surface), **GRID}


@pytest.mark.parametrize("name", [*OTHERS, "simulate"])
def test_no_algorithm_maps_the_air(site, name):
    field = {"FIELD": "depth"} if name == "quantisedkriging" else {}
    classes = read_raster(run(name, **site | field, OUTPUT_REPORT=None)["OUTPUT"])
    heights = ground(classes.centres()[:, 0]).reshape(classes.bands.shape[1:])
    air = np.arange(59.5, 42, -1)[:, None, None] > heights
    np.testing.assert_array_equal(classes.bands == 0, air)


def test_realisations_follow_a_given_order_on_the_models_own_levels(site, tmp_path):
    """Hole 4 has sand over clay, and is set aside."""
    frame = geopandas.read_file(site["INPUT"])
    frame.loc[frame["hole"] == 4, "soil"] = ["sand"] * 3 + ["clay"] * 5
    frame.to_file(path := tmp_path / "p.gpkg")
    given = {"INPUT": str(path), "FIELD": "soil", "CELL_SIZE": 20, "OUTPUT_REPORT": None}
    given |= {"ORDER": "clay; sand", "SET_ASIDE": "4"}
    model = read_raster(run("boreholemodel", **given)["OUTPUT"])
    made = run("simulate", METHOD=3, REALISATIONS=3, **given)
    drawn = read_raster(made["OUTPUT_REALISATIONS"]).bands
    columns = drawn.reshape(len(model.bands), 3, *drawn.shape[1:])
    np.testing.assert_array_equal(columns[:, 0] == 0, model.bands == 0)
    under_sand = np.maximum.accumulate(columns == 2)
    assert (columns == 1).any() and not (under_sand & (columns == 1)).any()

    options = {"cell_size": 20, "order": "clay; sand", "set_aside": [4], "realisations": 3}
    standalone.simulate(path, "soil", **options, output_realisations=tmp_path / "r.tif")
    np.testing.assert_array_equal(read_raster(tmp_path / "r.tif").bands, drawn)
    with pytest.raises(QgsProcessingException, match="no use for ORDER"):
        run("simulate", **given)


def test_boreholes_are_simulated_and_compared_in_3d_without_any_level(site):
    given = {"INPUT": site["INPUT"], "FIELD": "soil", "OUTPUT_REPORT": None}
    model = read_raster(run("boreholemodel", **given, CELL_SIZE=20)["OUTPUT"])
    drawn = run("simulate", **given, BOREHOLES=True, CELL_SIZE=20, METHOD=3, REALISATIONS=2)
    np.testing.assert_array_equal(read_raster(drawn["OUTPUT"]).bands == 0, model.bands == 0)
    ranked = run("compare", log := Log(), **given, BOREHOLES=True, SET_ASIDE="4", METHODS=[1])
    assert "from the collars of 8 holes" in " ".join(log.infos)
    options = {"methods": ["nearest"], "boreholes": True, "set_aside": [4]}
    assert standalone.compare(site["INPUT"], "soil", **options).accuracy == ranked["ACCURACY"]


@pytest.fixture(scope="module")
def unusual(site, tmp_path_factory):
    """The same without the surface, with the depths under another name, and a doubtful hole."""
    frame = geopandas.read_file(site["INPUT"]).rename(columns={"depth": "md"})
    frame = frame[frame["md"] > 1]  # so that only the depths lead to the ground
    frame["sure"] = np.where(frame["hole"] == 4, 0.1, 1.0)
    path = tmp_path_factory.mktemp("unusual") / "p.gpkg"
    frame.to_file(path)
    return {"INPUT": str(path), "FIELD": "soil", "DEPTH_FIELD": "md", **GRID}


@pytest.mark.parametrize("name", [*OTHERS, "simulate"])
def test_depths_alone_keep_every_algorithm_out_of_the_air(unusual, name):
    field = {"FIELD": "md"} if name == "quantisedkriging" else {}
    classes = read_raster(run(name, **unusual | field, OUTPUT_REPORT=None)["OUTPUT"])
    above = np.arange(59.5, 42, -1)[:, None] - ground(classes.centres()[:, 0])
    above += name in ("auto", "boreholemodel", "layers")  # these leave the unlogged metre out too
    air, clear = classes.bands.reshape(above.shape) == 0, np.abs(above) > 0.6
    np.testing.assert_array_equal(air[clear], above[clear] > 0)


@pytest.mark.parametrize(
    "name, more",
    [("compare", {"METHODS": [1]}), ("simulate", {"METHOD": 3, "REALISATIONS": 2})],
)
def test_depths_and_confidence_reach_compare_and_simulate(unusual, name, more):
    given, log = unusual | {"CONFIDENCE_FIELD": "sure", "OUTPUT_REPORT": None}, Log()
    if name == "compare":
        del given["CELL_SIZE"]
    run(name, log, **given, **more)
    said = " ".join(log.infos)
    assert "from the collars of 9 holes" in said and "Doubtful: 7 samples of 63" in said


def test_both_doors_make_the_same_model_and_give_its_volume(site, tmp_path):
    log, keywords = Log(), {name.lower(): value for name, value in site.items()}
    made = run_as_desktop("boreholemodel", log, **site)
    standalone.borehole_model(**keywords, output_probability=tmp_path / "p.tif")
    found = read_raster(made["OUTPUT_PROBABILITY"].source()).bands
    np.testing.assert_array_equal(found, read_raster(tmp_path / "p.tif").bands)
    # A hectare, from a ground that averages 55.2 down to 42.
    said = "\n".join(log.infos)
    assert "Volumes in m³" in said and "All classes | 132,000" in said, said
    assert "Volume (m³)" in Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")


def test_temporary_tops_load_styled_and_feed_the_next_steps(site):
    options = {"ORDER": "clay; sand", "SET_ASIDE": "4", "OUTPUT_TABLE": "TEMPORARY_OUTPUT"}
    made = run_as_desktop("boreholemodel", **site, **options, OUTPUT_REPORT=None)
    tops, contours = made["OUTPUT_TOPS"], made["OUTPUT_CONTOURS"]
    assert (tops.renderer().type(), tops.renderer().band()) == ("singlebandpseudocolor", 2)
    assert contours.labelsEnabled()
    assert contours.labeling().settings().fieldName == "height"
    ticked = [each.label() for each in contours.renderer().categories() if each.renderState()]
    assert ticked == ["sand"]
    assert {each["class"] for each in contours.getFeatures()} == {"clay", "sand"}
    assert sorted(each["hole"] for each in made["OUTPUT_TABLE"].getFeatures()) == [*"01235678"]
    clay = run_as_desktop("thickness", INPUT=tops, CLASSES="clay")
    assert clay["VOLUME"] == pytest.approx(3 * 100 * 100, rel=0.02)
