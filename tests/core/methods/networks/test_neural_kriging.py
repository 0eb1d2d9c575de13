"""Neural kriging against the paper's pseudocode and its nearest-neighbour special case."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from surveys import banded

from catfield.core import CatfieldError, Feedback, NeuralKriging
from catfield.core.base.feedback import Recorder
from catfield.core.methods.networks.counterpropagation import KohonenUnits, Training

SURVEY = banded()


def fit_with_warnings(model, coords=SURVEY.coords, labels=SURVEY.labels):
    feedback = Recorder(Feedback())
    model.fit_samples(model.prepare(coords, labels), feedback)
    return feedback.warnings


def pseudocode(units, samples, turns, alpha, passes, winners=None):
    """The paper's training loop, one sample at a time."""
    positions, outputs = units.positions.copy(), units.outputs.copy()
    for _ in range(passes):
        for row in np.argsort(turns):
            point = samples.positions[row]
            unit = cdist([point], positions).argmin() if winners is None else winners[row]
            positions[unit] += alpha * (point - positions[unit])
            outputs[unit] += 0.1 * (samples.outputs[row] - outputs[unit])
    return positions, outputs


@pytest.mark.parametrize(("alpha", "passes"), [(0.2, 1), (0.7, 9), (1.0, 3)])
def test_a_round_equals_the_passes_that_it_stands_for(alpha, passes):
    rng = np.random.default_rng(0)
    units = KohonenUnits(rng.random((12, 2)), rng.random((12, 3)))
    samples = KohonenUnits(rng.random((20, 2)), np.eye(3)[rng.integers(3, size=20)])
    winners, turns = rng.integers(10, size=20), rng.permutation(20)
    training = Training(alpha, 0.1, 1e-6, 1000, grow=False, keep_dead=True, sphere=False)
    found = training.learn(units, samples, winners, turns, passes)
    for ours, plain in zip(found, pseudocode(units, samples, turns, alpha, passes, winners)):
        np.testing.assert_allclose(ours, plain, atol=1e-12)


def test_training_on_clusters_ends_where_the_pseudocode_does():
    rng = np.random.default_rng(1)
    centres, cluster = np.array([[0.0, 0], [9, 0], [0, 9]]), np.arange(15) % 3
    samples = KohonenUnits(centres[cluster] + rng.random((15, 2)), np.eye(3)[cluster])
    units, turns = (
        KohonenUnits(centres + rng.normal(size=(3, 2)), rng.random((3, 3))),
        np.random.default_rng(7).permutation(15),
    )
    training = Training(0.2, 0.1, 1e-6, 1000, grow=False, keep_dead=True, sphere=False)
    found, outcome = training.run(units, samples, np.random.default_rng(7), Feedback())
    for ours, plain in zip(found, pseudocode(units, samples, turns, 0.2, outcome.passes)):
        np.testing.assert_allclose(ours, plain, atol=1e-12)
    assert outcome.error <= 1e-6


def test_units_at_the_samples_give_the_nearest_neighbour_map():
    model = NeuralKriging(networks=1, spread=0).fit(SURVEY.coords, SURVEY.labels)
    nearest = cdist(SURVEY.points, SURVEY.coords).argmin(axis=1)
    np.testing.assert_array_equal(model.predict(SURVEY.points), SURVEY.labels[nearest])
    assert 100 < model.outcomes_[0].passes < 135  # the paper: about 100, and 132


def test_on_the_sphere_the_largest_dot_product_wins():
    low, high = SURVEY.coords.min(axis=0), SURVEY.coords.max(axis=0)
    radius = 1.01 * np.hypot(*(high - low)) / 2

    def lift(points):
        points = points - (low + high) / 2
        return np.column_stack([points, np.sqrt(radius**2 - (points**2).sum(axis=1))])

    points = np.clip(SURVEY.points, low, high)
    model = NeuralKriging(networks=1, spread=0, distance="sphere").fit(SURVEY.coords, SURVEY.labels)
    winners = (lift(points) @ lift(SURVEY.coords).T).argmax(axis=1)
    np.testing.assert_array_equal(model.predict(points), SURVEY.labels[winners])
    assert np.isfinite(model.predict_proba([[1e6, 0]])).all()


@pytest.mark.parametrize("distance", ["euclidean", "sphere"])
@pytest.mark.parametrize("start", ["samples", "random"])
def test_realisations_differ_and_honour_the_samples(jura, start, distance):
    maps = []
    for seed in (1, 2):
        model = NeuralKriging(networks=1, start=start, distance=distance, seed=seed)
        assert not fit_with_warnings(model, jura.coords, jura.labels)
        assert model.score(jura.coords, jura.labels) == 1
        assert model.predict_proba(jura.points).max(axis=1).min() > 0.999
        maps.append(model.predict(jura.points))
    assert 0.02 < np.mean(maps[0] != maps[1]) < 0.3


def test_jura_with_defaults(jura):
    model = NeuralKriging().fit(jura.coords, jura.labels)
    assert model.score(jura.points, jura.truth) >= 0.73
    split = model.predict_proba(jura.points).max(axis=1) < 0.9
    wrong = model.predict(jura.points) != jura.truth
    assert split.mean() > 0.05
    assert wrong[split].mean() > 1.5 * wrong[~split].mean()


def test_frozen_units_give_better_probabilities_than_units_that_end_on_the_samples():
    def brier(freeze):
        model = NeuralKriging(freeze=freeze).fit(SURVEY.coords, SURVEY.labels)
        truth = SURVEY.truth[:, None] == model.classes_
        return np.mean((model.predict_proba(SURVEY.points) - truth) ** 2)

    assert brier(freeze=True) < 0.9 * brier(freeze=False)


def test_dead_units_spoil_the_map(jura):
    options = {"networks": 1, "start": "random", "units": 1500}
    dropped, kept = (
        NeuralKriging(keep_dead=keep, **options).fit(jura.coords, jura.labels)
        for keep in (False, True)
    )
    assert len(kept.networks_[0].outputs) == 1500
    assert kept.score(jura.points, jura.truth) < 0.5
    assert dropped.score(jura.points, jura.truth) > 0.7


def test_too_few_units_warn_with_the_count_of_samples_not_honoured():
    model = NeuralKriging(networks=1, units=5)
    (warning,) = fit_with_warnings(model)
    missed = np.sum(model.predict(SURVEY.coords) != SURVEY.labels)
    assert missed > 0
    assert f"does not honour {missed} of the 120 samples. Give more units" in warning


def test_too_few_passes_warn():
    assert "Allow more passes" in fit_with_warnings(NeuralKriging(max_passes=20))[0]


@pytest.mark.parametrize("distance", ["euclidean", "sphere"])
def test_resuming_changes_the_map_only_near_the_added_samples(distance):
    model = NeuralKriging(networks=1, distance=distance).fit(SURVEY.coords, SURVEY.labels)
    before = model.predict(SURVEY.points)
    added = np.array([[50.0, 50.0], [101.0, 40.0]])
    coords, labels = np.vstack([SURVEY.coords, added]), [*SURVEY.labels, "chalk", "chalk"]
    model.resume(coords, labels)
    assert model.score(coords, labels) == 1
    far = cdist(SURVEY.points, added).min(axis=1) > 25
    assert np.mean(model.predict(SURVEY.points)[far] == before[far]) > 0.995
    with pytest.raises(CatfieldError, match="give the old samples"):
        model.resume(added, ["chalk", "chalk"])


@pytest.mark.parametrize(
    "options",
    [
        {"networks": 0},
        {"start": "grid"},
        {"spread": -1},
        {"units": 2.5},
        {"distance": "city"},
        {"alpha": 0},
        {"beta": 2},
        {"tolerance": 0},
        {"max_passes": 0},
        {"seed": -1},
        {"networks": 1000, "units": 10**7},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(CatfieldError):
        NeuralKriging(**options).fit(SURVEY.coords, SURVEY.labels)
