"""What every method promises."""

import pickle

import numpy as np
import pytest
from surveys import banded, layer_cake

from catfield.core import Cancelled, CatfieldError, Feedback, QuantisedKriging
from catfield.core.methods import METHODS

SURVEY = banded()
RNG = np.random.default_rng(5)
LATTICE = np.array([[x, y] for x in range(0, 100, 10) for y in range(0, 100, 10)], float)
AWKWARD = {
    "one sample": ([[5, 5]], "a"),
    "two samples": ([[5, 5], [60, 70]], "ab"),
    "three samples": ([[5, 5], [60, 70], [80, 10]], "abc"),
    "one class": (SURVEY.coords[:20], "a" * 20),
    "classes of one sample": (SURVEY.coords[:30], "a" * 14 + "b" * 13 + "cde"),
    "collinear": ([[i, 2 * i] for i in range(30)], "a" * 10 + "b" * 12 + "c" * 8),
    "on an axis": ([[i, 0] for i in range(30)], "a" * 10 + "b" * 12 + "c" * 8),
    "one location": ([[5, 5]] * 3, "abc"),
    "a micrometre apart": (np.vstack([SURVEY.coords[:20], SURVEY.coords[:20] + 1e-6]), "abcd" * 10),
    "a lattice": (LATTICE, "a" * 35 + "b" * 40 + "c" * 25),
    "no structure": (SURVEY.coords, RNG.choice(list("abc"), 120)),
}


def fitted(method, coords, labels):
    """Fit with defaults. Quantised kriging gets the classes as the numbers 0, 1, 2..."""
    labels = list(labels)
    if method is not QuantisedKriging:
        return method().fit(coords, labels)
    classes, values = np.unique(labels, return_inverse=True)
    return method(breaks=np.arange(max(1, len(classes) - 1)) + 0.5).fit(coords, values)


def best(model, points):
    return model.predict_proba(points).astype(np.float32).argmax(axis=1)


def assert_valid(model, points):
    probabilities = model.predict_proba(points)
    assert probabilities.shape == (len(points), len(model.classes_))
    assert ((probabilities >= 0) & (probabilities <= 1)).all()
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-6)


@pytest.fixture(scope="module", params=[n for n in METHODS if not METHODS[n].needs_boreholes])
def method(request):
    return METHODS[request.param]


@pytest.fixture(scope="module")
def model(method):
    return fitted(method, SURVEY.coords, SURVEY.labels)


def test_probabilities_are_valid_near_and_far(model):
    assert_valid(model, np.vstack([SURVEY.points, SURVEY.coords, [[1e6, -1e6]]]))
    assert model.predict_proba(np.empty((0, 2))).shape == (0, 3)


def test_the_map_is_sensible(model):
    assert np.mean(np.unique(SURVEY.labels)[best(model, SURVEY.points)] == SURVEY.truth) > 0.8


def test_a_run_repeats_whatever_the_order_of_the_rows(method, model):
    order = np.random.default_rng(1).permutation(120)
    rows = np.concatenate([order, order[:9]])
    again = fitted(method, SURVEY.coords[rows], SURVEY.labels[rows])
    expected = model.predict_proba(SURVEY.points)
    np.testing.assert_array_equal(again.predict_proba(SURVEY.points), expected)


@pytest.mark.parametrize(("scale", "shift"), [(1, 1e7), (1000, 0), (0.3048e-3, 0)])
def test_origin_and_unit_do_not_change_the_classes(method, model, scale, shift):
    moved = fitted(method, SURVEY.coords * scale + shift, SURVEY.labels)
    expected = best(model, SURVEY.points)
    np.testing.assert_array_equal(best(moved, SURVEY.points * scale + shift), expected)


def test_a_point_does_not_depend_on_the_other_points(model):
    together = model.predict_proba(SURVEY.points)
    apart = [model.predict_proba(part) for part in np.split(SURVEY.points, [1, 70, 333])]
    np.testing.assert_allclose(np.vstack(apart), together, atol=1e-9, rtol=0)


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_samples_give_a_whole_map(method, case):
    coords, labels = AWKWARD[case]
    model = fitted(method, coords, labels)
    assert_valid(model, np.vstack([SURVEY.points[:100], coords, LATTICE + 5]))
    assert all(table.lines() for table in model.describe())


def test_a_fold_may_lack_a_class(model):
    labels = SURVEY.labels
    if isinstance(model, QuantisedKriging):
        labels = np.unique(labels, return_inverse=True)[1]
    samples = model.prepare(SURVEY.coords, labels)
    before = model.predict_proba(SURVEY.points)
    fold = model.refit(samples.take(samples.codes != 2))
    assert_valid(fold, SURVEY.points)
    assert (best(fold, SURVEY.points) != 2).all()
    np.testing.assert_array_equal(model.predict_proba(SURVEY.points), before)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_layers_are_recovered_from_boreholes(method):
    coords, labels, points, truth = layer_cake()
    model = fitted(method, coords, labels)
    assert_valid(model, points)
    assert np.mean(np.unique(labels)[best(model, points)] == truth) > 0.85


def test_a_fitted_method_can_be_sent_to_a_worker(model):
    copy = pickle.loads(pickle.dumps(model))
    expected = model.predict_proba(SURVEY.points)
    np.testing.assert_array_equal(copy.predict_proba(SURVEY.points), expected)


def test_fitting_can_be_cancelled(method):
    class Stop(Feedback):
        def cancelled(self):
            return True

    with pytest.raises(Cancelled):
        method().fit_samples(method().prepare(SURVEY.coords, np.arange(120) % 3), Stop())


def test_options_follow_scikit_learn(method):
    assert repr(method()) == f"{method.__name__}()"
    assert method().clone().get_params() == method().get_params()
    with pytest.raises(CatfieldError, match="has no option"):
        method().set_params(colour="red")
    with pytest.raises(CatfieldError, match="not fitted"):
        method().predict([[0, 0]])


@pytest.mark.parametrize("name", ["nearest", "multiquadric", "indicatorkriging"])
def test_exact_at_the_samples(name):
    model = METHODS[name]().fit(SURVEY.coords, SURVEY.labels)
    expected = SURVEY.labels[:, None] == model.classes_
    np.testing.assert_allclose(model.predict_proba(SURVEY.coords), expected, atol=1e-7)
