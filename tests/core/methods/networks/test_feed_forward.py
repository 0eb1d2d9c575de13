"""The feed-forward network: what it learns from, and when it stops."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from surveys import banded

from catfield.core import CatfieldError, FeedForward

SURVEY = banded()
RNG = np.random.default_rng(0)
COORDS, POINTS = RNG.uniform(0, 100, (2, 400, 2))


def test_jura_with_defaults(jura):
    assert FeedForward().fit(jura.coords, jura.labels).score(jura.points, jura.truth) >= 0.68


def test_the_plain_perceptron_learns_the_map_by_itself():
    model = FeedForward(from_vote=False).fit(SURVEY.coords, SURVEY.labels)
    assert model.score(SURVEY.points, SURVEY.truth) > 0.85


def test_without_training_the_map_is_the_inverse_distance_vote():
    coords, labels = SURVEY.coords[:9], SURVEY.labels[:9]
    model = FeedForward(neighbours=4).fit(coords, labels)
    distance = cdist(SURVEY.points, coords)
    weights = (distance <= np.sort(distance)[:, 3:4]) / distance**2
    indicators = labels[:, None] == model.classes_
    vote = weights @ indicators / weights.sum(axis=1, keepdims=True)
    expected = (vote + 0.1 * indicators.mean(axis=0)) / 1.1
    np.testing.assert_allclose(model.predict_proba(SURVEY.points), expected, atol=0.002)
    assert "the neighbours' vote" in model.describe()[-1].note


def test_a_continuous_covariate_is_used_in_any_unit_despite_gaps():
    known, wanted = np.random.default_rng(1).normal(size=(2, 400))
    labels = known > 0
    known[::10] = np.nan
    model = FeedForward().fit(COORDS, labels, known)
    assert model.score(POINTS, wanted > 0, wanted) > 0.93
    assert np.isfinite(model.predict_proba(POINTS, np.full(400, np.nan))).all()
    feet = FeedForward().fit(COORDS, labels, known * 3.28 + 900)
    expected = model.predict_proba(POINTS, wanted)
    np.testing.assert_allclose(feet.predict_proba(POINTS, wanted * 3.28 + 900), expected, atol=1e-6)


def test_a_categorical_covariate_has_no_order():
    known, wanted = np.random.default_rng(2).integers(12, size=(2, 400))
    model = FeedForward().fit(COORDS, known % 2, known, categorical=[0])
    assert model.score(POINTS, wanted % 2, wanted) > 0.97
    assert np.isfinite(model.predict_proba(POINTS[:2], [99, np.nan])).all()


@pytest.mark.parametrize("categorical", [[], [0, 1]])
def test_constant_and_unknown_covariates_do_no_harm(categorical):
    covariates = np.tile([7.0, np.nan], (120, 1))
    model = FeedForward().fit(SURVEY.coords, SURVEY.labels, covariates, categorical=categorical)
    assert model.score(SURVEY.points, SURVEY.truth, np.ones((600, 2))) > 0.85


def test_early_stopping_and_weight_decay_keep_noise_from_being_learnt():
    labels = np.random.default_rng(3).integers(2, size=150)

    def confidence(**options):
        model = FeedForward(from_vote=False, **options).fit(COORDS[:150], labels)
        return model.predict_proba(POINTS).max(axis=1).mean()

    assert confidence(weight_decay=0, early_stopping=False, max_steps=1600) > 0.8
    assert confidence(weight_decay=0) < 0.65
    assert confidence(weight_decay=10, early_stopping=False) < 0.65


def test_training_does_not_magnify_rounding_error():
    options = {"from_vote": False, "early_stopping": False}
    here = FeedForward(**options).fit(SURVEY.coords, SURVEY.labels)
    there = FeedForward(**options).fit(SURVEY.coords + 1e7, SURVEY.labels)
    expected = here.predict_proba(SURVEY.points)
    np.testing.assert_allclose(there.predict_proba(SURVEY.points + 1e7), expected, atol=1e-6)


def test_the_seed_matters():
    one, other = (FeedForward(seed=seed).fit(SURVEY.coords, SURVEY.labels) for seed in (1, 2))
    assert not np.allclose(one.predict_proba(SURVEY.points), other.predict_proba(SURVEY.points))


@pytest.mark.parametrize(
    "name", ["neighbours", "hidden_units", "weight_decay", "learning_rate", "max_steps", "seed"]
)
def test_bad_options_are_refused(name):
    with pytest.raises(CatfieldError, match="is -1"):
        FeedForward(**{name: -1}).fit(SURVEY.coords, SURVEY.labels)
