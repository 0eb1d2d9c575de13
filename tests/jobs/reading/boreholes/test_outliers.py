"""Collars and tops that stand far from their neighbours' are named, and honest relief is not."""

import numpy as np
import pandas
import pytest
from surveys import ROOT

from catfield.standalone import read_boreholes


def site(seed=0):
    """Thirty holes on a slope of one in ten, through clay that thickens, into sand."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 300, (2, 30))
    holes = pandas.DataFrame({"hole": [f"B{k}" for k in range(30)], "x": 5e5 + x, "y": 56e5 + y})
    holes["rl"], contact = (50 + x / 10).round(2), (3 + y / 50 + random.random(30)).round(2)
    clay = holes.assign(top=0.0, base=contact, rock="clay")
    return pandas.concat([clay, holes.assign(top=contact, base=80.0, rock="sand")])


def warnings(logs, crs=32632):
    return read_boreholes(logs, crs=crs, step=0, with_traces=False).warnings


@pytest.mark.parametrize("seed", range(5))
def test_a_slope_is_not_named(seed):
    assert warnings(site(seed)) == ()


@pytest.mark.parametrize(
    ("column", "slip", "said"),
    [("rl", 100, "1 collar far above or below"), ("x", 9000, "1 hole far from all")],
)
def test_a_slip_is_named_once(column, slip, said):
    logs = site()
    logs.loc[7, column] += slip
    (warning,) = warnings(logs)
    assert said in warning
    assert ": B7" in warning


def test_a_top_is_named_in_degrees_too():
    logs = site().reset_index(drop=True)
    logs.loc[7, "base"] = logs.loc[37, "top"] = 70
    logs["x"], logs["y"] = 9 + (logs.x - 5e5) / 7e4, 50 + (logs.y - 56e5) / 11e4
    (warning,) = warnings(logs, 4326)
    assert "1 top far above or below the neighbours': B7, sand at" in warning


def test_a_level_is_named_among_four_holes():
    folder = ROOT / "tests" / "data" / "failing_logs"
    read = read_boreholes(folder / "logs.csv", collars=folder / "collars_level_typo.csv")
    assert any("B2 at 6810, among 68.25" in warning for warning in read.warnings)
    assert read.collars.findings.tolist() == [0, 1, 0, 0]
