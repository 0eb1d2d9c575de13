"""Every method in scikit-learn's own tools."""

import numpy as np
import pytest
from surveys import banded, layer_cake

from catfield.core import MCRF, QuantisedKriging
from catfield.core.methods import METHODS

pytest.importorskip("sklearn", minversion="1.6")

from sklearn.base import clone, is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import VotingClassifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

pytestmark = pytest.mark.filterwarnings("error")

SURVEY = banded(60)
FOLDS = KFold(2, shuffle=True, random_state=0)
QUICK = {"networks": 2, "max_steps": 20, "breaks": [0.5, 1.5], "hidden_units": 2}


@pytest.fixture(params=METHODS)
def case(request):
    """A method, with coordinates and labels. A method that cuts numbers gets 0, 1 and 2."""
    method = METHODS[request.param]()
    method.set_params(**{name: QUICK[name] for name in QUICK.keys() & method.get_params()})
    if request.param == "mann":
        method.neighbours = 2
    coords, labels = layer_cake(holes=5)[:2] if method.uses_ground else SURVEY[:2]
    if method.cuts_numbers:
        labels = np.unique(labels, return_inverse=True)[1]
    return method, coords, labels


def test_it_is_a_classifier_that_can_be_cloned_and_fitted(case):
    method, coords, labels = case
    assert is_classifier(method)
    with pytest.raises(NotFittedError):
        check_is_fitted(method)
    check_is_fitted(method.fit(coords, labels))
    assert method.n_features_in_ == coords.shape[1]
    assert clone(method).get_params() == method.get_params()
    with pytest.raises(NotFittedError):
        check_is_fitted(clone(method))


def test_cross_validation_equals_a_loop_over_the_folds(case):
    method, coords, labels = case
    scores = cross_val_score(method, coords, labels, cv=FOLDS, error_score="raise")
    probabilities = cross_val_predict(method, coords, labels, cv=FOLDS, method="predict_proba")
    for score, (train, test) in zip(scores, FOLDS.split(coords)):
        method.fit(coords[train], labels[train])
        assert score == method.score(coords[test], labels[test]) > 0.4
        np.testing.assert_array_equal(probabilities[test], method.predict_proba(coords[test]))


def test_a_grid_search_over_a_pipeline(case):
    method, coords, labels = case
    pipeline = make_pipeline(StandardScaler(), method)
    name, value = next(iter(method.get_params().items()))
    grid = {f"{pipeline.steps[-1][0]}__{name}": [value]}
    search = GridSearchCV(pipeline, grid, cv=FOLDS, error_score="raise").fit(coords, labels)
    assert np.mean(search.predict(coords) == labels) > 0.7


def test_voting_and_calibration(case):
    method, coords, labels = case
    voters = [("ours", method), ("theirs", KNeighborsClassifier(3))]
    vote = VotingClassifier(voters, voting="soft").fit(coords, labels)
    each = [clone(voter).fit(coords, labels).predict_proba(coords) for _, voter in voters]
    np.testing.assert_allclose(vote.predict_proba(coords), np.mean(each, axis=0))
    assert vote.set_params(voting="hard").score(coords, labels) > 0.7
    assert CalibratedClassifierCV(method, cv=FOLDS).fit(coords, labels).score(coords, labels) > 0.7


def test_a_grid_search_finds_the_better_option():
    search = GridSearchCV(MCRF(), {"range": [1e-3, 50]}, cv=FOLDS).fit(*SURVEY[:2])
    assert search.best_params_ == {"range": 50}


@pytest.mark.parametrize("names", [["unit 9", "unit 10", "unit 11"], ["clay", "Sand", "Sand"]])
def test_labels_that_catfield_orders_otherwise_are_scored_rightly(names):
    labels = np.array(names)[np.unique(SURVEY.labels, return_inverse=True)[1]]
    assert MCRF().fit(SURVEY.coords, labels).classes_.tolist() != np.unique(labels).tolist()
    named, coded = (
        cross_val_score(MCRF(), SURVEY.coords, given, cv=FOLDS, scoring="neg_log_loss")
        for given in (labels, np.unique(labels, return_inverse=True)[1])
    )
    np.testing.assert_array_equal(named, coded)
    calibrated = CalibratedClassifierCV(MCRF(), cv=FOLDS).fit(SURVEY.coords, labels)
    assert calibrated.score(SURVEY.coords, labels) > 0.8


def test_quantised_kriging_is_scored_on_the_classes_of_measured_numbers():
    method, north = QuantisedKriging(breaks=[30, 60]), SURVEY.coords[:, 1]
    assert cross_val_score(method, SURVEY.coords, north, cv=3).mean() > 0.8
    method.fit(SURVEY.coords, north)
    assert method.score(SURVEY.coords, north) == 1
    assert method.score(SURVEY.coords, method.predict(SURVEY.coords)) == 1
    assert method.score(SURVEY.coords, np.zeros(60)) == np.mean(north < 30)
