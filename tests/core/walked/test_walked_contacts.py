"""The automatic method follows walked contacts, and never takes them for tests."""

import pickle

import numpy as np
import pytest
from scipy import ndimage
from surveys import banded, bands, layer_cake

from catfield.core import (
    Auto,
    CatfieldError,
    Faults,
    NearestNeighbour,
    WalkedContacts,
    cross_validate,
)

SURVEY = banded(40, seed=3)
CELLS = np.indices((200, 200))[::-1].reshape(2, -1).T / 2 + 0.25


def contact(level, start, end):
    """A stretch of a true contact, walked eastwards, so that the upper class is on its left."""
    x = np.linspace(start, end, 60)
    return np.column_stack([x, level - 12 * np.sin(x / 14)])


LINES = [contact(35, 10, 50), contact(65, 45, 90)]
LEFT, RIGHT = ["sand", "silt"], ["clay", "sand"]
BOTH = WalkedContacts(LINES, LEFT, RIGHT)


def beside(offset):
    return np.vstack([np.add(line[1:-1], [0, side * offset]) for line in LINES for side in (1, -1)])


def fitted(contacts, **more):
    return Auto().fit(SURVEY.coords, SURVEY.labels, contacts=contacts, **more)


@pytest.fixture(scope="module")
def plain():
    return fitted(None)


@pytest.mark.parametrize(
    "contacts",
    [BOTH, WalkedContacts(LINES, LEFT), WalkedContacts(LINES, [None, "SILT"], ["clay", ""]), LINES],
)
def test_the_boundary_is_the_line_and_leaves_no_islands(plain, contacts):
    model = fitted(contacts)
    assert plain.score(beside(0.05), bands(beside(0.05))) < 0.6
    for offset in 0.05, 1, 3:
        assert model.score(beside(offset), bands(beside(offset))) == 1
    found = model.predict(CELLS)
    assert np.mean(found == bands(CELLS)) > plain.score(CELLS, bands(CELLS)) + 0.02
    for label in model.classes_:
        patches = ndimage.label((found == label).reshape(200, 200), np.ones((3, 3)))[0]
        assert (np.bincount(patches.ravel())[1:] > 3).sum() == 1
    np.testing.assert_allclose(model.predict_proba(CELLS[::7]).sum(axis=1), 1, atol=1e-5)
    assert model.score(SURVEY.coords, SURVEY.labels) == 1


def test_the_boundary_carries_on_from_the_ends_without_a_step():
    model, heights = fitted(BOTH), np.arange(15, 55, 0.05)
    tops = [
        heights[model.predict(np.column_stack([0 * heights + x, heights])) == "clay"].max()
        for x in np.arange(46, 58, 0.5)
    ]
    assert np.abs(np.diff(tops, 2)).max() < 0.3


def test_made_up_samples_neither_shorten_the_range_nor_are_tested(plain):
    np.testing.assert_array_equal(fitted(BOTH).kernel_.axes, plain.kernel_.axes)
    found = cross_validate(Auto(), *SURVEY[:2], contacts=BOTH, scheme="k-fold", folds=4)
    assert sorted(found.trial.rows) == list(range(40))


def test_a_fold_chooses_blank_sides_without_its_tests():
    def probabilities(labels):
        model = Auto()
        samples = model.prepare(SURVEY.coords, labels).with_contacts(LINES)
        kept = samples.coords[:, 1] > 45
        model.fit_samples(samples)._learnt = learnt  # a fold keeps the kernel of this alone
        return model.refit(samples.take(kept)).predict_proba(beside(1))

    learnt, other = fitted(None)._learnt, np.where(SURVEY.coords[:, 1] > 45, SURVEY.labels, "silt")
    other[SURVEY.coords[:, 1].argmin()] = "clay"
    np.testing.assert_array_equal(probabilities(SURVEY.labels), probabilities(other))


def test_an_overshot_junction_and_a_dyke_thinner_than_the_stations_are_apart():
    lines = [[[0, 50], [50, 50]], [[50, 50], [100, 50]], [[50, 50.8], [50, 0]]]
    lines += [[[20, 60], [20, 95]], [[20.3, 60], [20.3, 95]]]
    contacts = WalkedContacts(lines, list("nnenw"), list("wewwn"))
    coords = np.random.default_rng(0).uniform(0, 100, (30, 2))

    def truth(points):
        x, y = points.T
        return np.select([(x > 20) & (x < 20.3) & (y > 60), y > 50, x > 50], list("wne"), "w")

    around = np.array([[x, y] for x in (47, 49.5, 50.5, 53) for y in (47, 49.5, 50.5, 53)])
    across = np.array([[x, y] for x in (18, 19.9, 20.15, 20.4, 22) for y in range(62, 94, 3)])
    points = np.vstack([around, across])
    assert Auto().fit(coords, truth(coords), contacts=contacts).score(points, truth(points)) == 1


def test_with_covariates_faults_and_doubt_the_line_still_holds():
    def shifted(points):
        return points[:, 1] + 12 * np.sin(points[:, 0] / 14 + 0.1)

    faults = Faults([[[70, 0], [75, 30]]], exempt=["silt"])
    confidence = np.where(np.arange(40) % 3, 1, 0.5)
    model = fitted(BOTH, covariates=shifted(SURVEY.coords), faults=faults, confidence=confidence)
    assert model.used_covariates()
    model = pickle.loads(pickle.dumps(model))
    for points in map(beside, (0.05, 1, 3)):
        assert model.score(points, bands(points), shifted(points)) == 1


def test_a_point_does_not_depend_on_the_others():
    model, points = fitted(LINES), beside(0.7)[::9]
    singly = np.vstack([model.predict_proba([point]) for point in [*points, [1e9, 0]]])
    np.testing.assert_array_equal(singly[:-1], model.predict_proba(points))


@pytest.mark.parametrize(
    ("contacts", "message"),
    [
        ([[[0, 0], [90, 90]], [[0, 90], [90, 0]]], r"Contact 0 crosses contact 1 at \(45, 45\)"),
        (WalkedContacts(LINES, ["sand", "slit"]), "class slit, .* side of contact 1.* clay, sand"),
        (WalkedContacts(LINES, LEFT, ["sand", None]), "same class is on both sides of contact 0"),
        (WalkedContacts([LINES[0], LINES[0][::-1]], ["sand"] * 2), "contacts 0, 1 lie on each"),
        (WalkedContacts(LINES, ["sand"]), "Give a list of 2"),
        ([[[1, 1], [1, 1]]], "Contact 0 has no length"),
        (LINES[0], "Contact 0 is not a line"),
    ],
)
def test_refusals(contacts, message):
    with pytest.raises(CatfieldError, match=message):
        fitted(contacts)


def test_a_line_may_be_given_twice_if_it_says_the_same():
    twice = WalkedContacts([*LINES, LINES[0][::-1]], [*LEFT, "clay"], [*RIGHT, "sand"])
    assert fitted(twice).score(beside(0.05), bands(beside(0.05))) == 1


def test_pieces_without_sides_are_one_line_whichever_way_they_run():
    pieces = [LINES[0][at : at + 4][:: 1 if at % 2 else -1] for at in range(0, 57, 3)]
    whole, split = fitted([LINES[0][:58]]), fitted([*pieces[7:], *pieces[:7]])
    assert np.mean(whole.predict(CELLS[::3]) == split.predict(CELLS[::3])) > 0.99
    assert split.describe()[-1].rows[0][:2] == ("Neither", 1)


def test_where_contacts_do_not_apply():
    with pytest.raises(CatfieldError, match="does not follow walked contacts"):
        NearestNeighbour().fit(*SURVEY[:2], contacts=LINES)
    with pytest.raises(CatfieldError, match="for a 2-D map"):
        Auto().fit(*layer_cake(3)[:2], contacts=LINES)
    with pytest.raises(CatfieldError, match="Every sample is clay"):
        Auto().fit(SURVEY.coords, ["clay"] * 40, contacts=LINES)
