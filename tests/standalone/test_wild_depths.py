"""Depths that are codes or slips, in the reader and in points given straight to a model."""

import geopandas
import numpy as np
import pandas
import pytest

from catfield.core import CatfieldError, NearestNeighbour
from catfield.standalone import borehole_model, read_boreholes


def logs(last=40.0):
    rows = [
        (f"B{hole}", 30 * (hole % 3), 40 * (hole // 3), 100 + hole, top, base, rock)
        for hole in range(9)
        for top, base, rock in ((0, 3 + hole, "clay"), (3 + hole, 25, "sand"), (25, 40, "chalk"))
    ]
    frame = pandas.DataFrame(rows, columns=["hole", "x", "y", "rl", "from", "to", "rock"])
    frame["to"] = frame["to"].astype(float)
    frame.loc[len(frame) - 1, "to"] = last
    return frame


@pytest.fixture
def modelled(tmp_path):
    def model(points, **options):
        method, output = NearestNeighbour(vertical_ratio=0.1), tmp_path / "m.tif"
        made = borehole_model(points, "rock", method=method, cell_size=20, output=output, **options)
        return made.plan.domain.grid.levels, " ".join(made.warnings)

    return model


@pytest.mark.parametrize("last", [999, 9999, 4000])
def test_one_wild_depth_is_named_and_coarsens_nothing(modelled, last):
    sound, wild = read_boreholes(logs()).points, read_boreholes(logs(last))
    assert f"B8 from 25 to {last}" in " ".join(wild.warnings)
    others = [own[own["hole"] != "B8"]["depth"].tolist() for own in (sound, wild.points)]
    assert others[0] == others[1]
    for lacking in ([], ["top_along", "base_along"], ["depth"]):
        levels, warnings = modelled(wild.points.drop(columns=lacking))
        assert levels == modelled(sound.drop(columns=lacking))[0]
        assert "in B8" in warnings


def test_a_deep_hole_that_the_levels_take_in_is_kept(modelled):
    levels, warnings = modelled(read_boreholes(logs(4000)).points, level_bottom=-3900)
    assert min(levels) == -3900 and "B8" not in warnings


def test_a_borehole_among_trial_pits_is_believed():
    pits = logs(800).query("hole == 'B8' or rock == 'clay'")
    assert "deeper" not in " ".join(read_boreholes(pits).warnings)


@pytest.mark.parametrize("last", [1e300, -1e300, 1e30, 9999999])
def test_an_impossible_depth_is_refused(last):
    with pytest.raises(CatfieldError, match=r"row 27.*Correct .* add it to MISSING"):
        read_boreholes(logs(last))


def test_an_impossible_depth_in_a_survey_is_refused():
    survey = pandas.DataFrame({"hole": "B1", "depth": [0, 1e300], "dip": -80, "azimuth": 10})
    with pytest.raises(CatfieldError, match=r"depth is 1e\+300 in row 2"):
        read_boreholes(logs(), surveys=survey)


def test_a_code_for_a_top_raises_no_level(modelled):
    coded = logs()
    coded.loc[0, "from"] = -9999
    assert modelled(read_boreholes(coded).points)[0] == modelled(read_boreholes(logs()).points)[0]


@pytest.mark.parametrize("value", [1e300, -1e300, 9999, -9999, -3.4e38])
@pytest.mark.parametrize("with_z", [True, False])
def test_a_wild_point_is_left_out_of_a_model(modelled, value, with_z):
    points = read_boreholes(logs()).points.drop(columns=["top_along", "base_along"])
    x, y, z = (np.array(getattr(points.geometry, axis)) for axis in "xyz")
    sound = modelled(points.set_geometry(geopandas.points_from_xy(x, y, z if with_z else None)))
    if with_z:
        z[40] = value
    else:
        points.loc[40, "depth"] = value
    found = modelled(points.set_geometry(geopandas.points_from_xy(x, y, z if with_z else None)))
    assert found[0] == sound[0] and "feature 40" in found[1]


def test_the_levels_do_not_depend_on_the_readers_step(modelled):
    found = {modelled(read_boreholes(logs(), step=step).points)[0] for step in (None, 0, 0.2, 7)}
    assert len(found) == 1
