"""Each job gives the same tables, numbers and rasters in QGIS and without it."""

import geopandas
import numpy as np
import pandas
import pytest
from geotiffs import read_raster
from in_qgis import run
from surveys import JURA

from catfield import standalone
from catfield.core import MCRF, CatfieldError, Multiquadric

RASTERS = ("OUTPUT", "OUTPUT_ZONE", "OUTPUT_UNCERTAINTY")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Jura's samples, the classes and probabilities of one map, and the classes of another."""
    folder = tmp_path_factory.mktemp("jura")
    files = {name: str(folder / f"{name}.tif") for name in ("classes", "probability", "other")}
    files["samples"] = str(folder / "samples.gpkg")
    standalone.read_table(JURA / "samples.csv").to_file(files["samples"], driver="GPKG")
    outputs = {"output": files["classes"], "output_probability": files["probability"]}
    given = {"input": files["samples"], "field": "Rock"}
    standalone.interpolate(**given, method=Multiquadric(), cell_size=60, **outputs)
    standalone.interpolate(**given, method=MCRF(), cell_size=90, output=files["other"])
    return files


@pytest.fixture
def both(tmp_path):
    """Runs a job through both doors, compares its outputs, and returns the standalone result."""

    def compare(name, function, tables, rasters=(), numbers=(), in_qgis=None, **keywords):
        def paths(door):
            endings = dict.fromkeys(tables, "gpkg") | dict.fromkeys(rasters, "tif")
            return {key: str(tmp_path / f"{door}-{key}.{end}") for key, end in endings.items()}

        parameters = {key.upper(): value for key, value in keywords.items()} | (in_qgis or {})
        theirs = run(name, **parameters, **paths("qgis"))
        ours = function(**keywords, **{key.lower(): path for key, path in paths("own").items()})
        for key in tables:
            assert_same_rows(*map(geopandas.read_file, (theirs[key], ours.outputs[key])))
        for key in rasters:
            one, other = read_raster(theirs[key]), read_raster(ours.outputs[key])
            np.testing.assert_array_equal(one.bands, other.bands)
        for key in numbers:
            assert getattr(ours, key.lower()) == pytest.approx(theirs[key])
        return ours

    return compare


def assert_same_rows(one, other):
    assert len(one)
    tables = (pandas.DataFrame(f).drop(columns="geometry", errors="ignore") for f in (one, other))
    pandas.testing.assert_frame_equal(*tables, check_dtype=False)
    if "geometry" in one and one.geometry.notna().any():
        assert one.crs == other.crs
        assert all(a.equals(b) for a, b in zip(one.geometry, other.geometry))


def test_uncertainty(both, files):
    numbers = ("UNALIKEABILITY", "BETWEEN", "WITHIN", "ZONE_SHARE")
    given = {"input": files["probability"], "zone_probability": 0.7}
    found = both("uncertainty", standalone.uncertainty, ["OUTPUT_TABLE"], RASTERS, numbers, **given)
    assert found.table["class"].tolist()[-1] == "All classes"


@pytest.mark.parametrize("minimum_area", [0, 50_000])
def test_polygons(both, files, minimum_area):
    given = {"input": files["classes"], "probability": files["probability"]}
    tables = ["OUTPUT", "OUTPUT_ZONE"]
    found = both("polygons", standalone.polygons, tables, **given, minimum_area=minimum_area)
    assert found.polygons.is_valid.all()
    np.testing.assert_allclose(found.polygons.area, found.polygons["area"])
    assert found.zone["area"].min() >= minimum_area


def test_suggestions(both, files):
    given = {"input": files["probability"], "samples": files["samples"], "count": 7}
    found = both("suggestsamples", standalone.suggest_samples, ["OUTPUT"], **given)
    assert found.sites["rank"].tolist() == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("against", ["points", "reference"])
def test_assess(both, files, against, tmp_path):
    truth = {"points": files["samples"], "field": "Rock"}
    if against == "reference":
        truth = {"reference": files["other"]}
    given = {"input": files["classes"], "probability": files["probability"], **truth}
    numbers = ("ACCURACY", "ACCURACY_LOW", "ACCURACY_HIGH", "BRIER", "CALIBRATION_ERROR", "COUNT")
    both("assess", standalone.assess, ["OUTPUT"], numbers=numbers, **given)
    standalone.assess(**given, output_report=tmp_path / "report.html")
    assert "assess(" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_compare(both, files):
    given = {"input": files["samples"], "field": "Rock", "methods": ["nearest", MCRF()], "seed": 3}
    numbers, chosen = ("BEST_METHOD", "ACCURACY"), {"METHODS": [1, 5]}
    found = both("compare", standalone.compare, ["OUTPUT"], (), numbers, chosen, **given)
    assert sorted(found.table["method"]) == ["mcrf", "nearest"]


def test_transiograms(both, files):
    given = {"input": files["samples"], "field": "Rock", "directions": 2, "lags": 6}
    found = both("transiograms", standalone.transiograms, ["OUTPUT_TABLE"], **given)
    assert found.table["direction"].nunique() == 3


def test_the_areas_of_a_simulation(both, files):
    given = {"input": files["samples"], "field": "Rock", "cell_size": 200, "realisations": 5}
    both("simulate", standalone.simulate, ["OUTPUT_TABLE"], ["OUTPUT_REALISATIONS"], **given)


def test_bad_calls_name_their_cause(files):
    with pytest.raises(CatfieldError, match="would overwrite an input"):
        standalone.uncertainty(files["probability"], output=files["probability"])
    with pytest.raises(CatfieldError, match="either POINTS or a REFERENCE"):
        standalone.assess(files["classes"])
    with pytest.raises(CatfieldError, match="kriging"):
        standalone.compare(files["samples"], "Rock", methods=["kriging"])
    with pytest.raises(CatfieldError, match="no raster"):
        standalone.polygons(np.zeros((3, 3)))
    with pytest.raises(CatfieldError, match="37,5"):
        standalone.interpolate(files["samples"], "Rock", cell_size="37,5")


@pytest.mark.parametrize("rules", [None, "unit,desc,min_level\nUpper,*clay*,17\nLower,*clay*,\n"])
def test_assign_units(both, tmp_path, rules):
    logs = {"hole": "B", "x": 5, "y": 7, "rl": 20, "from": [0, 1, 6], "to": [1, 6, 7]}
    logs["desc"] = ["MADE GROUND: SAND", "Firm sandy CLAY", "=lost"]
    given = {"input": str(tmp_path / "points.gpkg")}
    standalone.read_boreholes(pandas.DataFrame(logs), crs=32632, step=1, output=given["input"])
    if rules:
        (tmp_path / "rules.csv").write_text(rules)
        given["rules"] = str(tmp_path / "rules.csv")
    tables = ("OUTPUT", "OUTPUT_TABLE")
    made = both("assignunits", standalone.assign_units, tables, numbers=["ASSIGNED"], **given)
    assert made.assigned == pytest.approx((5 if rules else 6) / 7)


def test_update_map(both, files, tmp_path):
    given = {"input": files["samples"], "field": "Rock"}
    options = {"rasters": ["OUTPUT", "OUTPUT_PROBABILITY"], "in_qgis": {"OUTPUT_REPORT": None}}
    both("updatemap", standalone.update_map, [], **options, **given, old_map=files["other"])
    old = {"old_polygons": str(tmp_path / "old.gpkg"), "old_field": "shares", "cell_size": 80}
    standalone.polygons(files["probability"], output=old["old_polygons"])
    both("updatemap", standalone.update_map, [], **options, **given, **old)
