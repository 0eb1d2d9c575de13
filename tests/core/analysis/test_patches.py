"""Patches and the minimum mapping unit, against scipy's labelling and a plain loop."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from catfield.core import CatfieldError, find_patches
from catfield.core.analysis import patches

MAPS = arrays(
    np.int16,
    array_shapes(min_dims=2, max_dims=2, max_side=9),
    elements=st.integers(-1, 3),
    fill=st.nothing(),
).filter(lambda classes: (classes >= 0).any())


def plain_patches(classes):
    for value in np.unique(classes[classes >= 0]):
        numbered, count = ndimage.label(classes == value)
        yield from (numbered == number for number in range(1, count + 1))


def plain_merge(classes, minimum):
    """Change one patch at a time, the smallest first, with the same order among equals."""
    classes = classes.copy()
    turns = np.arange(classes.size).reshape(classes.shape) * 2_654_435_761 % 2**32
    run_starts = np.diff(classes, prepend=-99) != 0
    while True:
        waiting = []
        for patch in plain_patches(classes):
            outside = np.pad(np.where(patch, -1, classes), 1, constant_values=-1)
            sides = [outside[2:, 1:-1], outside[:-2, 1:-1], outside[1:-1, 2:], outside[1:-1, :-2]]
            border = Counter(value for side in sides for value in side[patch] if value >= 0)
            if border and patch.sum() < minimum:
                order = (patch.sum(), turns[patch & run_starts].min())
                waiting.append((order, patch, max(sorted(border), key=border.get)))
        if not waiting:
            return classes
        _, patch, value = min(waiting, key=lambda each: each[0])
        classes[patch] = value


@given(MAPS, st.integers(0, 12), st.sampled_from([1, 20, 2**20]))
def test_patches_are_those_of_merging_one_at_a_time(classes, minimum, cells_at_once):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(patches, "_CELLS_AT_ONCE", cells_at_once)
        found = find_patches(classes, minimum * 0.01, 0.01)
    expected = plain_merge(classes, minimum)
    np.testing.assert_array_equal(np.append(found.classes, -1)[found.index], expected)
    masks = list(plain_patches(expected))
    assert len(found) == len(masks)
    for mask in masks:
        (number,) = np.unique(found.index[mask])
        assert found.cells[number] == mask.sum()
        assert found.area[number] == pytest.approx(0.01 * mask.sum())


def test_the_minimum_is_an_area_where_cells_differ_in_size():
    classes = np.array([[0, 1, 0], [0, 0, 0], [0, 2, 0]])
    found = find_patches(classes, 3, np.repeat([[1.0], [2.0], [3.0]], 3, axis=1))
    assert dict(zip(found.classes, found.area)) == {0: 15, 2: 3}


def test_the_mean_probability_is_that_of_the_class_after_merging():
    first = np.array([[0.9, 0.8, 0.1, 0.7, np.nan, 0.3]])
    found = find_patches([[0, 0, 1, 0, -1, 1]], minimum_area=2)
    means = found.mean_probability(np.stack([first, 1 - first]))
    assert dict(zip(found.classes, means)) == pytest.approx({0: 2.5 / 4, 1: 0.7})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[0.5, 1.0]],), "whole numbers"),
        (([[-1, -1]],), "nodata"),
        (([[0, 1]], -1), "minimum area"),
        (([[0, 1]], 0, np.ones(3)), "cell area"),
        ((np.broadcast_to(np.int8(0), (8000, 8000)),), "limit for polygons is 50,000,000"),
        ((np.broadcast_to(np.arange(2600) % 2, (2000, 2600)),), "more than 5,000,000 times"),
    ],
)
def test_bad_and_oversized_maps_are_refused(arguments, words):
    with pytest.raises(CatfieldError, match=words):
        find_patches(*arguments)
