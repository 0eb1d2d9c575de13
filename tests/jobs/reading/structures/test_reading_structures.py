"""Conventions, missing values and north, in layers of bedding and of faults."""

import numpy as np
import pytest

from catfield.core import CatfieldError, Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.reading.structures.attitudes import missing_directions
from catfield.jobs.reading.structures.bedding import read_bedding
from catfield.jobs.reading.structures.faults import read_faults
from catfield.jobs.reading.structures.inputs import ShapeLayer, StructureOptions
from catfield.standalone.gis import StandaloneGis

GIS = StandaloneGis()


def read(columns, place=(0.0, 0.0), crs=None, **options):
    count = len(next(iter(columns.values())))
    layer = ShapeLayer("BEDDING", [[np.array([place])]] * count, range(count), columns, crs)
    options = StructureOptions(**{f"bedding_{name}": value for name, value in options.items()})
    log = Recorder(Feedback())
    return read_bedding(layer, options, GIS, crs, 1.0, log)[:, 2:], log.warnings


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Strike": [30], "DIP": [40]}, {}),
        ({"dip_direction": ["120"], "dip": ["40"]}, {}),
        ({"strike": [210], "DipDir": [120], "dip": [40]}, {}),
        ({"strike": [210], "DipDir": [5], "dip": [40]}, {"convention": "left hand"}),
        ({"strike": [210], "dip": [40], "dip_quad": ["SE"]}, {}),
        ({"strike": [210], "dip": [40], "Side": ["south-east"]}, {"convention": "either way"}),
        ({"strike": [210], "dip": [40], "dip_dir": ["e"]}, {}),
        ({"strike": ["N30E"], "dip": ["40SE"]}, {}),
        ({"strike": ["S 30° W"], "dip": ["40° E"]}, {}),
        ({"strike": ["N150W"], "dip": ["SE 40"]}, {}),
        ({"strike": ["030°"], "dip": ["40,0"]}, {}),
        ({"strike": ["N210"], "dip": [40], "dip_dir": ["East"]}, {}),
        ({"attitude": ["210/40 SE"]}, {}),
        ({"attitude": ["120/40 SE"]}, {}),
        ({"strike_dip": ["030/40"]}, {}),
        ({"s0": ["N30°E, 40°SE"]}, {"direction_field": "s0"}),
        ({"s0": ["N30E 40SE"]}, {"direction_field": "s0", "dip_field": "s0"}),
        ({"s0": ["210,40E"]}, {"direction_field": "s0", "convention": 1}),
        ({"s0": ["40SE/210"]}, {"direction_field": "s0"}),
        ({"s0": ["120/40"]}, {"direction_field": "s0", "convention": 2}),
        ({"s0": ["40/120"]}, {"direction_field": "s0", "convention": 2}),
        ({"s0": ["40° → 120°"]}, {"direction_field": "s0", "convention": 2}),
        ({"dip_dir": ["S60E"], "dip": [40]}, {}),
        ({"Type": ["bedding"], "Azimuth": [30], "Inclination": [40]}, {}),
        ({"strike": [30], "dip": [40], "younging": ["NW"], "trend": [77]}, {}),
        ({"AZ": [120], "in": [40]}, {"direction_field": "az", "dip_field": "in", "convention": 2}),
    ],
)
def test_a_bed_that_dips_to_the_south_east(columns, options):
    rows, warnings = read(columns, **options)
    assert rows.tolist() == [[30, 40]]
    assert not warnings


def test_a_strike_without_a_side_is_a_trend_unless_the_beds_are_flat():
    rows, _ = read({"strike": [30, 30], "dip": [40, 2]}, convention="either way")
    np.testing.assert_array_equal(rows, [[30, np.nan], [30, 2]])


def test_each_point_takes_the_best_direction_that_it_has():
    columns = {"strike": [30, None, 210, "NA"], "dip_dir": [None, 120, "SE", "SE"], "dip": [40] * 4}
    rows, warnings = read(columns)
    assert rows[:, 0].tolist() == [30, 30, 30, 45]
    assert "(0)" in warnings[0]  # as 210 breaks the right-hand rule, 30 need not follow it


def test_a_field_of_any_name_gives_the_sides_if_they_lie_across_the_strikes():
    columns = {"strike": [10] * 12, "dip": [40] * 12}
    assert read(columns | {"q": ["E", "W"] * 6})[0][:, 0].tolist() == [10, 190] * 6
    assert read(columns | {"q": ["E", "W", "N"] * 4})[0][:, 0].tolist() == [10] * 12


@pytest.mark.parametrize(("strike", "dip"), [("N10E", 40), ("N-S", 40), (10, "40N")])
def test_a_dip_without_a_clear_side_gives_only_a_trend(strike, dip):
    rows, [warning] = read({"strike": [strike], "dip": [dip]})
    assert np.isnan(rows[0, 1])
    assert "only the trend counts" in warning


@pytest.mark.parametrize(
    ("field", "kinds", "kept"),
    [
        ("Type", ["bedding", "Joint", "overturned bedding", "cleavage"], [10, 30]),
        ("what", ["S0", "S1", "J2", "bedding-cleavage intersection"], [10]),
        ("STRUCTURE", ["foliation", "minor fault", None, "quartz vein"], [10, 30]),
        ("notes", ["near a fault", None, "", "weathered"], [10, 20, 30, 40]),
    ],
)
def test_other_structures_are_skipped_and_named(field, kinds, kept):
    rows, warnings = read({field: kinds, "strike": [10, 20, 30, 40], "dip": [40] * 4})
    assert rows[:, 0].tolist() == kept
    assert [field in warning for warning in warnings] == [True] * (len(kept) < 4)


def test_missing_values_are_skipped_and_named():
    strikes = [0, 0, 0, 0, -999, None, 999, -1, 120, 130]
    rows, warnings = read({"strike": strikes, "dip": [30] * 9 + [-99]})
    np.testing.assert_array_equal(rows, [[120, 30], [130, np.nan]])
    assert ["(4, 5, 6, 7)" in warnings[0], "(0, 1, 2, 3)" in warnings[1]] == [True, True]
    assert "(9)" in warnings[2]


@pytest.mark.parametrize("step", [1, 5, 10])
def test_real_zeros_and_signed_angles_are_kept(step):
    angles = step * np.round(np.random.default_rng(step).normal(0, 15, 300) / step)
    assert (angles == 0).sum() > 3
    for directions in angles, angles % 360:
        assert not np.any(missing_directions(directions))


def test_directions_are_from_true_north():
    # In the polar stereographic grid, the pole lies due left of a point on the x axis.
    rows, _ = read({"strike": [10]}, (1e6, 0.0), GIS.crs("EPSG:3413"))
    assert rows[0, 0] == pytest.approx(280, abs=0.01)


def test_a_line_gives_its_trend_all_along():
    line = np.array([[0.0, 0.0], [0.3, 0.3], [0.3, 0.3], [0.8, 0.3]])
    layer = ShapeLayer("BEDDING", [[line]], [1], {}, None)
    rows = read_bedding(layer, StructureOptions(), GIS, None, 1.0, Feedback())
    np.testing.assert_allclose(rows[:, 2], np.where(rows[:, 0] < 0.3, 45, 90))
    assert np.diff(rows[:, 0]).max() < 0.011
    assert np.isnan(rows[:, 3]).all()


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"azimuth": [1]}, {}, "Its fields are: azimuth"),
        ({"azimuth": [1]}, {"direction_field": "azimuth"}, "does not say whether"),
        ({"strike": [1]}, {"direction_field": "az"}, "has no field"),
        ({"strike": ["N30X"]}, {}, "“N30X” in strike, which is not understood"),
        ({"strike": [30], "dip": ["steep"]}, {}, "“steep” in dip"),
        ({"attitude": ["030/40"]}, {}, "does not say whether"),
        ({"strike": [1]}, {"convention": "british"}, "Give one of"),
    ],
)
def test_refusals(columns, options, words):
    with pytest.raises(CatfieldError, match=words):
        read(columns, **options)


def test_a_missing_strength_is_the_median_and_every_part_has_its_features():
    line, log = np.eye(2), Recorder(Feedback())
    columns = {"throw": [10, None, 30, -999]}
    layer = ShapeLayer("FAULTS", [[line, line], [line], [line], [line]], range(4), columns, None)
    options = StructureOptions(fault_strength_field="Throw", fault_exempt=" till; peat ;")
    faults = read_faults(layer, options, GIS, None, log)
    assert faults.strengths.tolist() == [10, 10, 20, 30, 20]
    assert faults.exempt == ["till", "peat"]
    assert "(1, 3)" in log.warnings[0]
