"""The palette, judged by formulas that it was not made with: CIELAB, and Machado's eyes."""

import itertools

import numpy as np
import pytest

from catfield.benchmarks.palette import distances, lab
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
    colours = assigned_colours(np.full(count, 1 / count), beds, {})
    assert sorted(colours) == sorted(distinct_colours(count))
    assert distances(colours)[:3].min(axis=0).diagonal(1).min() > 15


def test_given_colours_stay_and_are_not_given_again():
    first = distinct_colours(1)[0]
    for shares in itertools.permutations([0.6, 0.3, 0.1]):
        colours = assigned_colours(np.array(shares), np.ones((3, 3)), {2: first})
        assert colours[2] == first
        assert len(set(colours)) == 3
