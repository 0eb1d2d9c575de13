"""MANN against scipy's Spearman coefficient, the paper's eq. 4 in loops, and its Table 3."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr
from surveys import banded, layer_cake

from catfield.core import MANN, MCRF, CatfieldError, Feedback
from catfield.core.methods.markov.interaction import Noise, correlations, train

SURVEY = banded()


@pytest.fixture(scope="module")
def model():
    return MANN(neighbours=6).fit(SURVEY.coords, SURVEY.labels)


def test_correlations_are_spearmans_among_the_samples_own_factors(model):
    codes = np.unique(SURVEY.labels, return_inverse=True)[1]
    factors = []
    for code, distance in zip(codes, cdist(SURVEY.coords, SURVEY.coords)):
        near = np.argsort(distance)[1:7]
        factors.append(model.transiogram_(distance[near])[range(6), code, codes[near]])
    expected = np.tril(spearmanr(factors)[0], -1)
    np.testing.assert_allclose(model.correlations_, expected, atol=1e-4)
    for rank, fed in enumerate(model.inputs_, start=1):
        assert fed == (expected[rank].argmax() if expected[rank].max() > 0.5 else rank)


def test_correlations_allow_for_ties_and_missing_neighbours():
    factors = np.random.default_rng(0).integers(5, size=(4, 40)) / 5
    factors[1] = 0.5
    factors[3, 25:] = np.nan
    found = correlations(factors)
    assert found[2, 0] == pytest.approx(spearmanr(factors[2], factors[0])[0])
    assert found[3, 2] == pytest.approx(spearmanr(factors[3, :25], factors[2, :25])[0])
    assert found[1, 0] == found[2, 1] == 0


def test_the_tables_give_equation_4_with_the_networks_themselves(model):
    codes = np.unique(SURVEY.labels, return_inverse=True)[1]
    points = SURVEY.points[:60]
    for distance, found in zip(cdist(points, SURVEY.coords), model.predict_proba(points)):
        near = np.argsort(distance)[:6]
        matrices = model.transiogram_(distance[near])
        given = np.array([matrices[j, :, codes[near[j]]] for j in model.inputs_])
        product = matrices[0, codes[near[0]]] * model.curves_(given).prod(axis=0)
        np.testing.assert_allclose(found, product / product.sum(), atol=5e-4)


@pytest.mark.parametrize("noise", [Noise(0, 0.1), Noise(-1, 0.5), Noise(-3, 0.1), Noise(1, 0)])
def test_a_network_learns_the_mean_of_its_noisy_target(noise):
    rng = np.random.default_rng(1)
    factors, given = rng.uniform(0.05, 0.95, (2, 4000)), np.linspace(0.2, 0.8, 7)
    (curves,) = train(factors, np.array([1]), [noise], 3, 0, Feedback())
    expected = np.minimum(given[:, None] * np.exp(rng.normal(*noise, 10**5)), 1).mean(axis=1)
    np.testing.assert_allclose(curves(given[None])[0], expected, rtol=0.08)
    targets = np.minimum(factors[1] * np.exp(rng.normal(*noise, 4000)), 1)
    error = np.sqrt(np.mean((curves(factors[1:])[0] - targets) ** 2))
    assert curves.errors[0] == pytest.approx(error, rel=0.1)


def test_fed_their_own_factors_the_networks_give_mcrf():
    ours, theirs = (
        method.fit(SURVEY.coords, SURVEY.labels).predict(SURVEY.points)
        for method in (MANN(threshold=1, noise_deviation=0), MCRF(neighbours=10))
    )
    assert np.mean(ours == theirs) > 0.98


def test_jura_reaches_the_published_accuracy(jura):
    assert MANN().fit(jura.coords, jura.labels).score(jura.points, jura.truth) >= 0.6512


@pytest.mark.parametrize("survey", [SURVEY, layer_cake(holes=4)], ids=["points", "boreholes"])
def test_the_search_trains_with_the_noise_that_scored_best(survey):
    searched = MANN(neighbours=3, search_noise=True).fit(survey.coords, survey.labels)
    assert searched.accuracies_[searched.noise_] == max(searched.accuracies_.values())
    assert 0.6 < searched.accuracies_[searched.noise_] < 1
    mean, deviation = searched.noise_
    direct = MANN(neighbours=3, noise_mean=mean, noise_deviation=deviation)
    expected = direct.fit(survey.coords, survey.labels).predict_proba(survey.points)
    np.testing.assert_array_equal(searched.predict_proba(survey.points), expected)
    assert "Search of the noise" in [table.title for table in searched.describe()]


def test_an_empty_quadrant_says_nothing():
    model = MANN(quadrants=True).fit(SURVEY.coords, SURVEY.labels)
    corner = [[-1.0, -1.0]]  # has one neighbour, so no network speaks
    expected = MCRF().fit(SURVEY.coords, SURVEY.labels).predict_proba(corner)
    np.testing.assert_allclose(model.predict_proba(corner), expected)


@pytest.mark.parametrize(
    "name", ["neighbours", "noise_mean", "noise_deviation", "hidden_units", "threshold", "seed"]
)
def test_bad_options_are_refused(name):
    with pytest.raises(CatfieldError, match="is -9"):
        MANN(**{name: -9}).fit(SURVEY.coords, SURVEY.labels)
