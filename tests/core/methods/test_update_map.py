import json
import pickle

import numpy as np
import pytest
from scipy import ndimage

from catfield.benchmarks.maps.faulted_maps import made_up
from catfield.benchmarks.maps.old_maps import spoilt
from catfield.core import Auto, CatfieldError, OldMap, UpdateMap, WalkedContacts, cross_validate
from catfield.core.methods.updating.quality import Quality
from catfield.core.samples import Samples

SIDE = 160
CELLS = np.indices((SIDE, SIDE))[::-1].reshape(2, -1).T * [1, -1] + [0.5, -0.5]
TRUTH = made_up(4, SIDE).classes.reshape(SIDE, SIDE)
STRIPES = np.tile(np.repeat([1, 2, 3, 4], SIDE // 4), (SIDE, 1))


def as_old(cells):
    return OldMap.from_labels(cells, 0, 0, 1, nodata=0)


def survey(truth, count, seed=0):
    rows = np.random.default_rng(seed).choice(truth.size, count, replace=False)
    return CELLS[rows], truth.ravel()[rows]


def updated(old, coords, labels):
    return UpdateMap().fit(coords, labels, old_map=as_old(old)).predict(CELLS).reshape(SIDE, SIDE)


def patches(cells):
    return sum(ndimage.label(cells == code)[1] for code in np.unique(cells))


@pytest.mark.parametrize(("kind", "gain"), [("good", 0), ("patchy", 0.04), ("useless", -0.01)])
def test_it_gains_on_the_better_of_map_and_samples(kind, gain):
    old, given = spoilt(TRUTH, kind, np.random.default_rng(0)), survey(TRUTH, 150)
    tests = CELLS[::7], TRUTH.ravel()[::7]
    better = max(np.mean(old.ravel()[::7] == tests[1]), Auto().fit(*given).score(*tests))
    model = UpdateMap().fit(*given, old_map=as_old(old))
    probabilities = model.predict_proba(tests[0])
    accuracy = model.score(*tests)
    assert accuracy >= better + gain
    assert probabilities.max(axis=1).mean() == pytest.approx(accuracy, abs=0.07)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)


def test_a_confirmed_map_keeps_even_thin_and_unsampled_units():
    old = STRIPES.copy()
    old[:, 60] = 7
    coords, labels = survey(old, 80)
    kept = ~np.isin(labels, (3, 7)) & (np.abs((coords[:, 0] + 20) % 40 - 20) > 4)
    np.testing.assert_array_equal(updated(old, coords[kept], labels[kept]), old)


def test_a_sample_just_across_a_boundary_bends_it_and_leaves_no_island():
    coords, labels = survey(STRIPES, 60)
    new = updated(STRIPES, [*coords, [81.6, -80.5]], [*labels, 2])
    assert new[80, 81] == 2
    assert patches(new) == 4
    assert np.mean(new != STRIPES) < 0.01


def test_a_mislabelled_polygon_is_relabelled_up_to_its_edges():
    truth = STRIPES.copy()
    truth[50:110, 20:90] = 5
    new = updated(np.where(truth == 5, 6, truth), *survey(truth, 100))
    assert np.mean(new[truth == 5] == 5) > 0.9
    assert np.mean(new[truth != 5] == truth[truth != 5]) > 0.99


def test_scattered_misfits_leave_no_speckle():
    coords, labels = survey(STRIPES, 400)
    rng = np.random.default_rng(1)
    labels = np.where(rng.random(400) < 0.25, rng.integers(1, 5, 400), labels)
    model = UpdateMap().fit(coords + 0.1, labels, old_map=as_old(STRIPES))
    assert model.score(CELLS, STRIPES.ravel()) > 0.98
    assert model.quality_.impurity == pytest.approx(0.25, abs=0.1)


def test_off_the_old_map_the_samples_alone_decide():
    given, off = survey(TRUTH, 60), CELLS[:, 0] > 100
    old = np.where(off.reshape(SIDE, SIDE), 0, TRUTH)
    model, alone = UpdateMap().fit(*given, old_map=as_old(old)), Auto().fit(*given)
    found = model.predict_proba(CELLS[off])[:, np.isin(model.classes_, alone.classes_)]
    np.testing.assert_array_equal(found, alone.predict_proba(CELLS[off]))


def test_a_point_does_not_depend_on_the_others_and_the_model_can_be_stored():
    old = as_old(spoilt(TRUTH, "patchy", np.random.default_rng(0)))
    model = UpdateMap().fit(*survey(TRUTH, 60), old_map=old)
    whole, copy = model.predict_proba(CELLS[:5000]), pickle.loads(pickle.dumps(model))
    np.testing.assert_allclose(copy.predict_proba(CELLS[:5000:97]), whole[::97], atol=1e-6)
    np.testing.assert_allclose(copy.predict_proba(CELLS[7:8]), whole[7:8], atol=1e-6)
    assert Quality(*json.loads(json.dumps(model.quality_))) == model.quality_


def test_a_fold_judges_the_old_map_without_its_tests():
    old = as_old(spoilt(TRUTH, "patchy", np.random.default_rng(0)))
    samples = Samples.from_arrays(*survey(TRUTH, 60)).with_old_map(old)
    part = samples.take(np.arange(0, 60, 2))
    whole = UpdateMap().fit_samples(samples)
    np.testing.assert_allclose(whole.refit(part).quality_, UpdateMap().fit_samples(part).quality_)
    assert whole.refit(part).quality_ != whole.quality_


def test_the_stated_accuracy_allows_for_ground_off_the_old_map():
    old, (coords, labels) = np.where(STRIPES > 2, 0, TRUTH), survey(TRUTH, 200)
    kept = (coords[:, 0] < 80) | (np.arange(200) % 3 == 0)
    trial = cross_validate(
        UpdateMap(), coords[kept], labels[kept], targets=CELLS, old_map=as_old(old), folds=5
    ).trial
    assert trial.weights @ (trial.samples.coords[trial.rows, 0] > 80) == pytest.approx(
        0.5, abs=0.07
    )


@pytest.mark.parametrize("coords", [[[5, -5]], [[-9, 9], [-5, 5]], [[5, -5], [-5, 5]]])
def test_it_works_with_one_sample_on_the_map_or_none(coords):
    assert np.mean(updated(STRIPES, coords, [1] * len(coords)) == STRIPES) > 0.99


def test_refusals():
    old, (coords, labels) = as_old(STRIPES), survey(STRIPES, 9)
    with pytest.raises(CatfieldError, match="no old map"):
        UpdateMap().fit(coords, labels)
    with pytest.raises(CatfieldError, match="updatemap"):
        Auto().fit(coords, labels, old_map=old)
    with pytest.raises(CatfieldError, match="share no class"):
        UpdateMap().fit(coords, labels.astype(str), old_map=old)
    with pytest.raises(CatfieldError, match="3-D"):
        UpdateMap().fit(np.c_[coords, labels], labels, old_map=old)


def test_a_walked_contact_moves_the_old_boundary_and_it_carries_on():
    walked = WalkedContacts([[[83, -100], [83, -60]]], left=[2], right=[3])
    model = UpdateMap().fit(*survey(STRIPES, 40), old_map=as_old(STRIPES), contacts=walked)
    new = model.predict(CELLS).reshape(SIDE, SIDE)
    assert (new[60:100, 80:83] == 2).all() and (new[60:100, 83:86] == 3).all()
    assert new[57, 80] == new[103, 80] == 2
    assert patches(new) == 4
