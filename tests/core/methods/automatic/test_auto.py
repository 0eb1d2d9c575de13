"""The automatic method, against maps whose truth is known. ``test_contract`` holds the basics."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from surveys import banded, bands, layer_cake

from catfield.core import Auto, CatfieldError, Feedback, IndicatorKriging, NearestNeighbour

RNG = np.random.default_rng(0)
COORDS, POINTS = RNG.uniform(0, 100, (300, 2)), RNG.uniform(0, 100, (3000, 2))


def brier(model, points, truth):
    return ((model.predict_proba(points) - (truth[:, None] == model.classes_)) ** 2).sum(1).mean()


def elevation(coords):
    """Hills that are too small for the samples to trace."""
    return np.sin(coords[:, :1] / 2.1) + np.cos(coords[:, 1:] / 1.7)


def strata(coords):
    """Three dipping beds, where they crop out on those hills."""
    return np.digitize(elevation(coords)[:, 0] + coords[:, 0] / 50, [0.4, 1.6])


@pytest.fixture(scope="module")
def hills():
    return Auto().fit(COORDS, strata(COORDS), elevation(COORDS))


def test_jura_beats_the_published_methods_and_is_better_than_nearest_in_probability(jura):
    model = Auto().fit(jura.coords, jura.labels)
    assert model.score(jura.points, jura.truth) > 0.735
    assert brier(model, jura.points, jura.truth) < 0.385


def test_it_finds_the_direction_of_stripes():
    def stripes(coords):
        return (coords @ [np.cos(np.pi / 6), -np.sin(np.pi / 6)] // 9 % 3).astype(int)

    model = Auto().fit(COORDS, stripes(COORDS))
    assert dict(model.kernel_.rows())["Azimuth (degrees)"] == pytest.approx(30, abs=2)
    assert model.score(POINTS, stripes(POINTS)) > 0.93


def test_it_follows_a_direction_that_turns():
    def rings(coords):
        return (np.hypot(*(coords - 50).T) // 8 % 3).astype(int)

    auto, kriging = (
        method().fit(COORDS, rings(COORDS)).score(POINTS, rings(POINTS))
        for method in (Auto, IndicatorKriging)
    )
    assert auto > kriging + 0.04


@pytest.mark.parametrize("noise", [0.0, 0.3, 1.0])
def test_probabilities_mean_what_they_say(noise):
    rng = np.random.default_rng(1)
    coords = rng.uniform(0, 100, (1500, 2))
    labels, truth = (
        np.where(rng.random(len(x)) < noise, rng.permutation(bands(x)), bands(x))
        for x in (coords, POINTS)
    )
    model = Auto().fit(coords, labels)
    stated = model.predict_proba(POINTS).max(axis=1).mean()
    assert stated == pytest.approx(model.score(POINTS, truth), abs=0.05)
    assert (model.predict(coords) == labels).all()


def test_a_survey_too_large_to_solve_in_advance():
    coords, labels, points, truth = banded(12_000)
    assert Auto().fit(coords, labels).score(points, truth) > 0.99


def test_hundreds_of_classes():
    parcels = NearestNeighbour().fit(RNG.uniform(0, 100, (150, 2)), np.arange(150))
    coords = np.random.default_rng(2).uniform(0, 100, (700, 2))
    auto, nearest = (
        method().fit(coords, parcels.predict(coords)).score(POINTS, parcels.predict(POINTS))
        for method in (Auto, NearestNeighbour)
    )
    assert auto > nearest - 0.02


def test_it_finds_the_dip_of_layers():
    coords, labels, points, truth = layer_cake(holes=20)
    model = Auto(order=[sorted(set(labels))]).fit(coords, labels)
    found = dict(model.kernel_.rows())
    assert found["Dip (degrees)"] == pytest.approx(np.degrees(0.01), rel=0.15)
    assert found["Dip direction (degrees)"] == pytest.approx(90, abs=10)
    assert model.score(points, truth) > 0.98


def test_a_continuous_covariate_resolves_what_position_cannot(hills):
    assert Auto().fit(COORDS, strata(COORDS)).score(POINTS, strata(POINTS)) < 0.7
    assert hills.score(POINTS, strata(POINTS), elevation(POINTS)) > 0.93


def test_an_old_map_helps_whatever_its_codes():
    def old_map(coords):
        return np.array([70, 3, 41, 8, 55, 20])[2 * strata(coords) + (coords[:, 1] > 50)]

    model = Auto().fit(COORDS, strata(COORDS), old_map(COORDS), categorical=[0])
    assert model.score(POINTS, strata(POINTS), old_map(POINTS)) > 0.98
    unseen, unknown = (model.predict_proba(POINTS[:9], [code] * 9) for code in (4, np.nan))
    np.testing.assert_array_equal(unseen, unknown)


def test_useless_covariates_do_little_harm():
    rng = np.random.default_rng(3)
    junk, more_junk = (np.c_[rng.normal(size=(n, 5)), np.ones(n)] for n in (300, 3000))
    alone = Auto().fit(COORDS, bands(COORDS)).score(POINTS, bands(POINTS))
    assert (
        Auto().fit(COORDS, bands(COORDS), junk).score(POINTS, bands(POINTS), more_junk)
        > alone - 0.01
    )


def test_nodata_falls_back_on_position():
    gappy = np.where(COORDS[:, :1] < 30, np.nan, elevation(COORDS))
    model = Auto().fit(COORDS, strata(COORDS), gappy)
    alone = Auto().fit(COORDS, strata(COORDS)).predict_proba(POINTS)
    np.testing.assert_array_equal(model.predict_proba(POINTS, np.full(3000, np.nan)), alone)
    east = POINTS[POINTS[:, 0] > 30]
    assert model.score(east, strata(east), elevation(east)) > 0.9


def test_a_covariate_that_misses_the_samples_is_reported():
    class Listener(Feedback):
        def warn(self, message):
            self.heard = message

    listener, method = Listener(), Auto()
    method.fit_samples(method.prepare(COORDS, bands(COORDS), np.full(300, np.nan)), listener)
    assert "position alone" in listener.heard
    assert method.score(POINTS, bands(POINTS), np.ones(3000)) > 0.9


def test_tiles_and_threads_change_no_bit(hills):
    covariates = np.where(POINTS[:, 1:] < 20, np.nan, elevation(POINTS))
    cuts = [1, 2, 65, 700, 1999]
    with ThreadPoolExecutor(3) as pool:
        parts = pool.map(hills.predict_proba, np.split(POINTS, cuts), np.split(covariates, cuts))
    np.testing.assert_array_equal(np.vstack(list(parts)), hills.predict_proba(POINTS, covariates))


def test_origin_and_units_do_not_change_the_classes_with_covariates(hills):
    moved = Auto().fit(COORDS * 3.28 + 1e7, strata(COORDS), elevation(COORDS) * 100 + 500)
    np.testing.assert_array_equal(
        moved.predict(POINTS * 3.28 + 1e7, elevation(POINTS) * 100 + 500),
        hills.predict(POINTS, elevation(POINTS)),
    )


def test_origin_does_not_change_the_classes_of_samples_on_a_lattice():
    lattice = np.array([[x, y] for x in range(20) for y in range(20)]) * 5.1
    here, there = (Auto().fit(lattice + shift, bands(lattice)) for shift in (0, 1e7))
    np.testing.assert_array_equal(there.predict(POINTS + 1e7), here.predict(POINTS))


@pytest.mark.parametrize(
    "coords",
    [
        [[0, 0, z] for z in range(200)],
        [[x, 2 * x, 5] for x in range(200)],
        [[x, 0, z] for x in (0, 50) for z in range(100)],
    ],
    ids=["one borehole", "one level", "two boreholes"],
)
def test_flat_surveys_in_three_dimensions(coords):
    coords, labels = np.array(coords, float), np.arange(200) % 100 // 34
    model = Auto().fit(coords, labels, np.arange(200) % 7)
    assert model.score(coords + 0.01, labels, np.arange(200) % 7) > 0.9


def test_a_bad_seed_is_refused():
    with pytest.raises(CatfieldError, match="seed"):
        Auto(seed=-1).fit(COORDS, bands(COORDS))
