"""Multiquadric and nearest neighbour against scipy."""

import numpy as np
import pytest
import scipy.interpolate
from surveys import banded

from catfield.core import Multiquadric, NearestNeighbour

needs_rbf = pytest.mark.skipif(
    not hasattr(scipy.interpolate, "RBFInterpolator"), reason="the oracle came with scipy 1.7"
)


@needs_rbf
@pytest.mark.filterwarnings("ignore:`degree` should not be below")
@pytest.mark.parametrize(
    ("options", "kernel"),
    [
        ({}, "linear"),
        ({"kernel": "cubic"}, "cubic"),
        ({"kernel": "thinplate"}, "thin_plate_spline"),
        ({"kernel": "multiquadric"}, "multiquadric"),
        ({"kernel": "multiquadric", "exponent": -1}, "inverse_multiquadric"),
        ({"kernel": "gaussian"}, "gaussian"),
    ],
)
def test_weights_are_scipys_then_corrected_as_rao_and_journel_say(options, kernel):
    coords, labels, points, _ = banded(60)
    order = np.lexsort(coords.T[::-1])
    coords, labels = coords[order], labels[order]
    model = Multiquadric(neighbours=12, **options).fit(coords, labels)
    expected = scipy.interpolate.RBFInterpolator(
        coords, np.eye(60), neighbors=12, kernel=kernel, degree=0, epsilon=1 / model.spacing_
    )(points)
    tolerance = 1e-8 if kernel == "linear" else 1e-3
    raw = model.kriging_.estimate(points - model.centre_, np.eye(60))
    np.testing.assert_allclose(raw, expected, atol=tolerance, rtol=tolerance)

    corrected = (expected - expected.min(axis=1, keepdims=True)) * (expected != 0)
    corrected /= corrected.sum(axis=1, keepdims=True)
    indicators = labels[:, None] == model.classes_
    np.testing.assert_allclose(model.predict_proba(points), corrected @ indicators, atol=tolerance)


def test_short_quadrants_use_just_the_samples_that_they_have():
    coords = np.array([[0, 0], [4, 1], [1, 5], [6, 6], [9, 2], [20, 20]], float)
    corner = [[-1.0, -2.0]]
    model = Multiquadric().fit(coords, list("abcabc"))
    nearest_three = Multiquadric(neighbours=3).fit(coords[:3], list("abc"))
    np.testing.assert_allclose(model.predict_proba(corner), nearest_three.predict_proba(corner))


def test_nearest_neighbour_is_scipys(jura):
    model = NearestNeighbour().fit(jura.coords, jura.labels)
    oracle = scipy.interpolate.NearestNDInterpolator(jura.coords, np.arange(359))
    points = jura.points + 1e-5 * np.pi  # off the exact ties, which scipy settles by chance
    np.testing.assert_array_equal(model.predict(points), jura.labels[oracle(points).astype(int)])


def test_anisotropy_stretches_along_the_azimuth():
    coords, labels = [[0, 3], [4, 0]], ["north", "east"]
    assert NearestNeighbour().fit(coords, labels).predict([[0, 0]]) == ["north"]
    assert NearestNeighbour(azimuth=90, ratio=0.5).fit(coords, labels).predict([[0, 0]]) == ["east"]


def test_jura_with_defaults(jura):
    assert Multiquadric().fit(jura.coords, jura.labels).score(jura.points, jura.truth) >= 0.73
