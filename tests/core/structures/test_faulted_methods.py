"""Every method that takes faults, on beds whose contacts step across one."""

import pickle

import numpy as np
import pytest

from catfield.core import (
    MCRF,
    Auto,
    CatfieldError,
    Faults,
    IndicatorKriging,
    Layers,
    NearestNeighbour,
    QuantisedKriging,
    cross_validate,
    simulate,
)

ORIGIN = np.array([612_000.0, 5_600_000.0])
FAULT = [ORIGIN + np.array([[50.0, -40.0], [50.0, 140.0]])]
RNG = np.random.default_rng(0)
COORDS = ORIGIN + RNG.uniform(0, 100, (150, 2))
GRID = ORIGIN + 1 + 2.0 * np.indices((50, 50)).reshape(2, -1).T
BESIDE = ORIGIN + np.array([[x, y] for x in (49.99, 50.01) for y in range(100)])
METHODS = [Auto, IndicatorKriging, NearestNeighbour]


def level(points):
    x, y = (points[:, :2] - ORIGIN).T
    return y + 25 * (x > 50)


def beds(points):
    return (level(points) // 25).astype(int)


def covered(points):
    return np.where(np.abs(points[:, 1] - ORIGIN[1] - 50) < 15, 9, beds(points))


@pytest.mark.parametrize("method", METHODS)
def test_contacts_end_on_a_fault_whose_weight_is_learnt(method):
    model = method().fit(COORDS, beds(COORDS), faults=FAULT)
    assert model.score(BESIDE, beds(BESIDE)) > 0.8
    assert method().fit(COORDS, beds(COORDS)).score(BESIDE, beds(BESIDE)) < 0.55
    whole = model.predict_proba(GRID)
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(copy.predict_proba(GRID[::-7]), whole[::-7])
    np.testing.assert_array_equal(model.predict(COORDS), beds(COORDS))


@pytest.mark.parametrize("method", METHODS)
def test_a_line_that_cuts_nothing_does_no_harm(method):
    labels, truth = ((points[:, 1] - ORIGIN[1]) // 25 for points in (COORDS, GRID))
    plain, faulted = (method().fit(COORDS, labels, faults=faults) for faults in (None, FAULT))
    assert faulted.score(GRID, truth) > plain.score(GRID, truth) - 0.005


def test_quantised_kriging_steps_by_the_throw():
    model = QuantisedKriging(breaks=[60]).fit(COORDS, level(COORDS), faults=FAULT)
    west, east = model.estimate(BESIDE)[0].reshape(2, -1)
    assert np.median(east - west) == pytest.approx(25, abs=3)
    with pytest.raises(CatfieldError, match="no class can be exempt"):
        model.fit(COORDS, level(COORDS), faults=Faults(FAULT, exempt=["≥ 60"]))


@pytest.mark.parametrize("method", METHODS)
def test_nothing_reaches_an_island_with_one_sample(method):
    shore = ORIGIN + np.array([[30, 30], [70, 30], [70, 70], [30, 70], [30, 30]])
    coords = np.vstack([COORDS[np.abs(COORDS - ORIGIN - 50).max(axis=1) > 20], ORIGIN + 33])
    labels = np.arange(len(coords)) == len(coords) - 1
    found = method().fit(coords, labels, faults=Faults([shore], barrier=True)).predict(GRID + 0.5)
    np.testing.assert_array_equal(found, np.abs(GRID + 0.5 - ORIGIN - 50).max(axis=1) < 20)


@pytest.mark.parametrize("method", METHODS)
def test_cover_lies_across_a_fault_that_cuts_the_rest(method):
    faults = Faults(FAULT, barrier=True, exempt=[9])
    model = method().fit(COORDS, covered(COORDS), faults=faults)
    found, plain = (m.predict_proba(BESIDE) for m in (model, method().fit(COORDS, covered(COORDS))))
    np.testing.assert_array_equal(found[:, -1], plain[:, -1])
    np.testing.assert_allclose(found.sum(axis=1), 1)
    assert model.score(BESIDE, covered(BESIDE)) > 0.8


def test_an_exempt_class_is_found_in_another_case_unless_it_has_its_own():
    faults = Faults(FAULT, exempt=["till", "Sand"])
    found = faults.exempt_among(np.array(["Sand", "Till", "sand"]))
    assert found.tolist() == [True, True, False]


def test_validation_uses_the_faults_and_the_cover():
    given = IndicatorKriging(), COORDS, covered(COORDS)
    plain = cross_validate(*given, scheme="k-fold", folds=3)
    faulted = cross_validate(*given, scheme="k-fold", folds=3, faults=Faults(FAULT, exempt=[9]))
    assert faulted.brier < plain.brier - 0.01


@pytest.mark.parametrize("method", [*METHODS, Layers])
def test_a_fault_is_a_wall_in_3d(method):
    def units(points):
        return np.digitize(points[:, 2] - 6 * (points[:, 0] > ORIGIN[0] + 50), [3.5, 8.5])

    coords = np.array([[*collar, z] for collar in COORDS[:24] for z in range(18)])
    beside = np.array([[*place, z] for place in BESIDE[::10] for z in range(18)])
    assert method().fit(coords, units(coords), faults=FAULT).score(beside, units(beside)) > 0.93
    assert method().fit(coords, units(coords)).score(beside, units(beside)) < 0.8


@pytest.mark.parametrize("method", [MCRF(), IndicatorKriging(kind="simple", nugget=0.0)])
def test_realisations_break_at_a_fault_and_cover_does_not(method):
    def breaks(**given):
        drawn = simulate(method, COORDS, covered(COORDS), GRID, realisations=3, **given)
        west, east = drawn.labels.reshape(3, 50, 50)[:, 24:26].swapaxes(0, 1)
        return (west != east)[(west != 9) & (east != 9)].mean(), ((west == 9) != (east == 9)).mean()

    bedrock, cover = breaks(faults=Faults(FAULT, exempt=[9]))
    assert bedrock > 0.7 > 0.5 > breaks()[0]
    assert cover < 0.15


def test_a_method_that_cannot_use_them_says_so():
    with pytest.raises(CatfieldError, match="does not use faults"):
        MCRF().fit(COORDS, beds(COORDS), faults=FAULT)
    with pytest.raises(CatfieldError, match="does not use bedding"):
        IndicatorKriging().fit(COORDS, beds(COORDS), bedding=[[*ORIGIN, 90, 30]])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [1, 2, 14])
def test_few_samples_in_a_line_and_faults_far_away(method, count):
    coords = ORIGIN + np.arange(count)[:, None] * [7.0, 0.0]
    for faults in FAULT, Faults(FAULT, barrier=True), [FAULT[0] + 1e7], []:
        model = method().fit(coords, np.arange(count) // 8, faults=faults)
        np.testing.assert_allclose(model.predict_proba(GRID[::50]).sum(axis=1), 1)
