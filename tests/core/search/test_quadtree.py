"""The quadtree's leaves tile the square, and its interpolation is exact, continuous and steady."""

import numpy as np
import pytest

from catfield.core.search.quadtree import SIDE, Quadtree


@pytest.fixture(scope="module")
def tree():
    rng = np.random.default_rng(0)  # so that leaves of very different sizes meet
    return Quadtree(
        lambda low, side: (rng.random(low.shape[1]) < 0.6) & (side > SIDE // 128) | (side == SIDE)
    )


PLACES = np.random.default_rng(1).uniform(0, SIDE - 2, (2, 3000))


def interpolate(tree, function, places):
    leaves = tree.leaves_at(places)
    return tree.interpolate(function, leaves, tree.weights(places, leaves))


def wavy(places):
    return np.column_stack([np.sin(40 * places[0] / SIDE), np.cos(30 * places[1] / SIDE)])


def test_each_place_lies_in_its_leaf(tree):
    assert len(set(tree.sides)) > 4
    assert (tree.sides.astype(object) ** 2).sum() == SIDE**2
    leaves = tree.leaves_at(PLACES)
    within = (PLACES - tree.low[:, leaves]) / tree.sides[leaves]
    assert ((within >= 0) & (within < 1)).all()


def test_a_bilinear_function_is_reproduced(tree):
    def bilinear(places):
        x, y = places / SIDE
        return (1 + 2 * x - y + 3 * x * y)[:, None]

    np.testing.assert_allclose(interpolate(tree, bilinear, PLACES), bilinear(PLACES), rtol=1e-12)


@pytest.mark.parametrize("axis", [0, 1])
def test_there_is_no_step_between_leaves(tree, axis):
    places = PLACES.copy()
    places[axis] = tree.low[axis, tree.leaves_at(PLACES)].clip(1)
    before = places - 1e-3 * np.eye(2)[:, [axis]]
    assert np.mean(tree.sides[tree.leaves_at(before)] != tree.sides[tree.leaves_at(places)]) > 0.1
    np.testing.assert_allclose(
        interpolate(tree, wavy, before), interpolate(tree, wavy, places), atol=1e-8
    )


def test_a_place_gets_the_same_bits_in_any_company(tree):
    apart = [interpolate(tree, wavy, part) for part in np.split(PLACES, [1, 40, 700], axis=1)]
    np.testing.assert_array_equal(np.vstack(apart), interpolate(tree, wavy, PLACES))
