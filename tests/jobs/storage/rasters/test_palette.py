"""The palette, judged by formulas that it was not made with: CIELAB, and Machado's eyes."""

import itertools

import numpy as np
import pytest

from catfield.benchmarks.maps.palette import distances, lab
from catfield.core.materials import COLOURS
from catfield.jobs.storage.rasters.legend import Legend
from catfield.jobs.storage.rasters.palette import assigned_colours, distinct_colours


def test_no_class_is_grey_black_or_white():
    light, *hue = lab(distinct_colours(200))[0].T
    assert np.hypot(*hue).min() > 12
    assert 25 < light.min() < light.max() < 96


@pytest.mark.parametrize(("count", "least"), [(5, 15), (8, 10), (13, 6), (30, 4)])
def test_colours_differ_to_colour_blind_readers(count, least):
    apart = distances(distinct_colours(count))[:3].min(axis=0)
    assert apart[np.triu_indices(count, 1)].min() > least


def test_classes_that_adjoin_get_colours_far_apart():
    count = 20
    beds = np.eye(count, k=1)  # each lies on the next
    colours = assigned_colours(["x"] * count, np.full(count, 1 / count), beds, {})
    assert sorted(colours) == sorted(distinct_colours(count))
    assert distances(colours)[:3].min(axis=0).diagonal(1).min() > 15


def test_given_colours_stay_and_are_not_given_again():
    first = distinct_colours(1)[0]
    for shares in itertools.permutations([0.6, 0.3, 0.1]):
        colours = assigned_colours("abc", np.array(shares), np.ones((3, 3)), {2: first})
        assert colours[2] == first
        assert len(set(colours)) == 3


def colours_of(labels, **more):
    return dict(zip(labels, Legend.of(labels, **more).colours))


def test_materials_differ_from_each_other():
    apart = distances(list(COLOURS.values()))[0]
    assert apart[np.triu_indices(len(apart), 1)].min() > 10


def test_a_material_looks_as_a_geologist_expects_among_any_others():
    few = colours_of(["COAL", "Made Ground", "sand"])
    assert few.items() <= colours_of(["A", "Sandy CLAY", "Silty SAND", *few, "Fill"]).items()
    coal, fill, sand = lab(list(few.values()))[0]
    assert coal[0] < 30 and np.hypot(*fill[1:]) < 5 and sand[2] > 45 > 4 * abs(sand[1])
    assert colours_of(["102", "806"], field_name="GEOL_LEG")["806"] != colours_of(["806"])["806"]


def test_units_of_one_material_are_alike_but_distinct():
    clays = ["Clay", "London Clay", "Sandy CLAY", "Upper clay", "Lower clay", "Soft silty clay"]
    apart = distances([*colours_of(clays).values(), COLOURS["Sand"]])[0]
    assert apart[np.triu_indices(len(apart), 1)].min() > 6
    assert (apart[:-1, 0] < apart[:-1, -1]).all()


def test_other_samples_leave_a_few_classes_their_colours():
    random, names = np.random.default_rng(0), [f"Unit {k}" for k in range(9)]
    drawn = [assigned_colours(names, random.random(9), random.random((9, 9)), {}) for _ in range(3)]
    assert drawn[0] == drawn[1] == drawn[2]
    assert len(set(drawn[0])) == 9
